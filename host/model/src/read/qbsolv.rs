//! qbsolv: `p qubo topology maxNodes nDiagonals nCouplers`, then 0-based `i j value`, counted once.

use super::error::{Fault, Result};
use super::records::Records;
use super::{Context, entries};
use crate::{Kind, Model, label};

const HEADER: &str = "p qubo topology maxNodes nDiagonals nCouplers";

pub(super) fn is_header(line: &Records) -> bool {
    line.field_is(0, "p") && line.field_is(1, "qubo")
}

pub(super) fn read(records: &mut Records, context: &mut Context) -> Result<Model> {
    records.find_header(HEADER, is_header)?;
    records.expect(6, &format!("the header `{HEADER}`"))?;
    let header_line = records.line();
    let len = records.variable_count(3)?;
    let (diagonals, couplers) = (records.term_count(4)?, records.term_count(5)?);
    let promised = diagonals + couplers;
    let mut terms = Vec::new();
    for done in 0..promised {
        terms.push(records.next_triple(done, promised, &(0..len as u64))?);
    }
    records.expect_end(promised)?;
    let found = terms.iter().filter(|term| term.0 == term.1).count();
    if found != diagonals {
        let cause = format!(
            "the header counts {diagonals} diagonal entries and {couplers} couplers, \
             but the file has {found} and {}",
            promised - found
        );
        return Err(Fault::at(header_line, cause));
    }
    entries::list(Kind::Qubo, label::numbered(0, len), terms, context)
}
