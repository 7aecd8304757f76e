//! Edge lists: two labels and a coefficient in each row.

use super::rows::Row;
use super::{Table, label};
use crate::read::Context;
use crate::read::entries::LabelledTerms;
use crate::read::error::{Fault, Result, counted};
use crate::read::numbers::{is_number, whole};
use crate::{Kind, Model};

/// Names of the two label columns, in lower case and without punctuation.
const END_NAMES: [[&str; 2]; 14] = [
    ["source", "target"],
    ["source", "destination"],
    ["src", "dst"],
    ["from", "to"],
    ["fromnodeid", "tonodeid"],
    ["head", "tail"],
    ["row", "col"],
    ["row", "column"],
    ["node1", "node2"],
    ["nodea", "nodeb"],
    ["vertex1", "vertex2"],
    ["var1", "var2"],
    ["i", "j"],
    ["u", "v"],
];
const WEIGHT_NAMES: [&str; 9] = [
    "weight",
    "w",
    "value",
    "bias",
    "coefficient",
    "coupling",
    "cost",
    "q",
    "val",
];
/// What programs write for a missing number.
const MISSING: [&str; 5] = ["na", "null", "none", "nil", "missing"];

fn plain(cell: &[u8]) -> String {
    let letters = cell.iter().filter(|byte| byte.is_ascii_alphanumeric());
    letters
        .map(|byte| char::from(byte.to_ascii_lowercase()))
        .collect()
}

/// Where a row holds what.
struct Columns {
    ends: [usize; 2],
    weight: Option<usize>,
    count: usize,
}

impl Columns {
    fn in_order(count: usize) -> Self {
        Self {
            ends: [0, 1],
            weight: (count > 2).then_some(2),
            count,
        }
    }

    fn named_by(header: &Row) -> Option<Self> {
        if header.cells().any(is_number) {
            return None;
        }
        let names: Vec<String> = header.cells().map(plain).collect();
        let find = |name: &str| names.iter().position(|found| found == name);
        let ends = END_NAMES
            .iter()
            .find_map(|[a, b]| Some([find(a)?, find(b)?]))?;
        let named_weight = WEIGHT_NAMES.iter().find_map(|name| find(name));
        let mut others = (0..names.len())
            .filter(|column| !ends.contains(column) && !header.cell(*column).is_empty());
        // Single letters name the columns of matrices too.
        if names[ends[0]].len() == 1
            && (names.len() > 4 || names.len() > 2 && named_weight.is_none())
        {
            return None;
        }
        let weight = named_weight.or_else(|| others.next_back());
        Some(Self {
            ends,
            weight,
            count: names.len(),
        })
    }
}

pub(super) fn names_its_columns(row: &Row) -> bool {
    Columns::named_by(row).is_some()
}

/// Whether the first two cells of each row could be node numbers.
pub(super) fn have_indices(rows: &[Row]) -> bool {
    rows.iter()
        .all(|row| whole(row.cell(0)).and(whole(row.cell(1))).is_some())
}

/// Whether these rows of numbers make an ordinary edge list: no pair twice, and no loop in a graph.
pub(super) fn are_plausible(rows: &[Row], kind: Kind) -> bool {
    let pair = |row: &Row| {
        let (a, b) = (whole(row.cell(0)), whole(row.cell(1)));
        (a.min(b), a.max(b))
    };
    let pairs: Vec<_> = rows.iter().map(pair).collect();
    let is_simple = match kind {
        Kind::MaxCut => pairs.iter().all(|(a, b)| a != b),
        Kind::Qubo | Kind::Ising => rows.iter().all(|row| row.len() == 3),
    };
    is_simple && have_indices(rows) && (0..pairs.len()).all(|k| !pairs[..k].contains(&pairs[k]))
}

/// Whether the first row holds column names of the user's own, rather than an edge.
fn is_other_header(first: &Row, others: &[Row]) -> bool {
    let recurs = |cell: &[u8]| {
        others
            .iter()
            .any(|row| row.cell(0) == cell || row.cell(1) == cell)
    };
    if others.is_empty() || first.cells().any(|cell| is_number(cell) || recurs(cell)) {
        return false;
    }
    let third = first.cell(2);
    let is_word = |cell: &[u8]| !cell.starts_with(b"#") && !cell.iter().any(u8::is_ascii_digit);
    have_indices(others)
        || !third.is_empty() && is_word(third) && !MISSING.contains(&&*plain(third))
}

fn columns(table: &mut Table, context: &mut Context) -> Result<Columns> {
    let sample = table.sample.make_contiguous();
    let (first, others) = (&sample[0], &sample[1..]);
    let line = first.line;
    let reused = |column: usize| {
        others
            .iter()
            .any(|row| row.cells().any(|cell| cell == first.cell(column)))
    };
    // `u,v` is an edge if those labels come again.
    if let Some(columns) =
        Columns::named_by(first).filter(|_| first.len() > 2 || !reused(0) && !reused(1))
    {
        let is_named = |column| WEIGHT_NAMES.contains(&&*plain(first.cell(column)));
        let named_columns = first.cells().filter(|cell| !cell.is_empty()).count();
        if named_columns > 3 && !columns.weight.is_some_and(is_named) {
            return Err(
                first.fault("cannot tell which column holds the coefficients; name it `weight`")
            );
        }
        table.sample.pop_front();
        return Ok(columns);
    }
    if !(2..=3).contains(&first.len()) {
        return Err(first.fault(format!(
            "an edge list has 2 or 3 columns, not {}, unless a header names `source`, `target` and `weight`",
            first.len()
        )));
    }
    let columns = Columns::in_order(first.len());
    if is_other_header(first, others) {
        context.note(format!("took line {line} for column names"));
        table.sample.pop_front();
    }
    Ok(columns)
}

pub(super) fn read(table: &mut Table, kind: Kind, context: &mut Context) -> Result<Model> {
    let first = table.sample[0].clone();
    let columns = columns(table, context)?;
    if columns.weight.is_none() && kind != Kind::MaxCut {
        return Err(first.fault(format!(
            "a {kind} edge list needs a third column, of coefficients"
        )));
    }
    let needed = columns
        .ends
        .into_iter()
        .chain(columns.weight)
        .max()
        .unwrap_or(0)
        + 1;
    let (mut terms, mut row) = (LabelledTerms::default(), Row::default());
    while table.next(&mut row)? {
        if !(needed..=columns.count).contains(&row.len()) {
            let found = counted(row.len(), "cell");
            return Err(row.fault(format!(
                "the row has {found}, but line {} has {}",
                first.line, columns.count
            )));
        }
        let weight = match columns.weight {
            Some(column) => table.coefficient(&row, column)?,
            None => 1.0,
        };
        terms.push(
            label(&row, columns.ends[0])?,
            label(&row, columns.ends[1])?,
            weight,
        )?;
    }
    let listed = terms.len();
    if listed == 0 {
        return Err(Fault::at(
            first.line,
            "the table has column names but no rows",
        ));
    }
    context.note(format!("read an edge list of {}", counted(listed, "row")));
    let model = terms.into_model(kind, context)?;
    let could_be_counts = first.len() == 2
        && whole(first.cell(1)) == Some(listed as u64 - 1)
        && whole(first.cell(0)).is_some_and(|nodes| nodes >= model.len() as u64 - 1);
    if could_be_counts && context.options.layout.is_none() {
        return Err(first.fault(
            "this row could be an edge, or a header `nodes edges`; \
             delete it if it is a header, or give --layout edges",
        ));
    }
    Ok(model)
}
