//! Dense matrices, with or without labels above the columns and before the rows.

use std::collections::{HashMap, HashSet};

use super::rows::Row;
use super::{Table, label};
use crate::read::error::{Fault, Result, counted};
use crate::read::numbers::{self, is_number, whole};
use crate::read::{Context, entries};
use crate::{Kind, Label, Model};

/// Whether the row is `0, 1, 2...` or `1, 2, 3...`, as pandas heads unnamed columns.
pub(super) fn counts_up(row: &Row) -> bool {
    let counts_from = |start: u64| {
        row.cells()
            .zip(start..)
            .all(|(cell, n)| whole(cell) == Some(n))
    };
    counts_from(0) || counts_from(1)
}

/// Whether each row starts with a label: under an empty corner, or repeating the column names.
pub(super) fn has_row_labels(sample: &[Row]) -> bool {
    let [header, rows @ ..] = sample else {
        return false;
    };
    let Some(corner) = rows
        .first()
        .and_then(|row| (header.len() + 1).checked_sub(row.len()))
    else {
        return false;
    };
    let repeats_names = || {
        rows.iter()
            .enumerate()
            .all(|(k, row)| row.cell(0) == header.cell(k + corner))
            && header.cells().collect::<HashSet<_>>().len() == header.len()
            && (corner == 0 || !is_number(header.cell(0)))
            && rows.iter().all(|row| row.cells().skip(1).all(is_number))
    };
    // A narrow table such as `a,1,2` over `1,2,5` is an edge list that repeats labels by chance.
    let is_no_edge_list =
        header.len() > 3 || rows.len() + corner == header.len() && !header.cells().any(is_number);
    corner == 1 && header.cell(0).is_empty() || corner <= 1 && is_no_edge_list && repeats_names()
}

/// Whether a small square of numbers is an ordinary matrix for this kind of problem.
pub(super) fn is_plausible(rows: &[Row], kind: Kind) -> bool {
    let entry = |i: usize, j: usize| numbers::any(rows[i].cell(j)).unwrap_or(0.0);
    let is_edge = |i, j| entry(i, j) == entry(j, i) || entry(i, j) == 0.0 || entry(j, i) == 0.0;
    kind != Kind::MaxCut
        || (0..rows.len()).all(|i| entry(i, i) == 0.0 && (0..i).all(|j| is_edge(i, j)))
}

pub(super) fn read(table: &mut Table, kind: Kind, context: &mut Context) -> Result<Model> {
    let sample = table.sample.make_contiguous();
    let first = sample[0].clone();
    let has_header = has_row_labels(sample) || !first.cells().any(is_number) && sample.len() > 1;
    let first_data = &sample[usize::from(has_header)];
    // A lone word in the corner of the numbers is a damaged entry, not a row label.
    let labelled_rows = has_row_labels(sample)
        || first_data.len() > 1
            && sample[usize::from(has_header)..]
                .iter()
                .all(|row| !is_number(row.cell(0)));
    let (skip, width, first_line) = (
        usize::from(labelled_rows),
        first_data.len(),
        first_data.line,
    );
    let len = width - skip;
    let mut names = None;
    if has_header {
        if !(len..=width).contains(&first.len()) {
            let (names, columns) = (counted(first.len(), "name"), counted(len, "column"));
            return Err(first.fault(format!(
                "the header has {names}, but the matrix has {columns}"
            )));
        }
        let labels = (first.len() - len..first.len()).map(|column| label(&first, column));
        names = Some(labels.collect::<Result<Vec<_>>>()?);
        table.sample.pop_front();
    }

    // Whether `0,1,2...` heads the matrix or belongs to it shows only in the number of rows.
    let most_rows = len + usize::from(!has_header && !labelled_rows && counts_up(&first));
    let (mut terms, mut row_names) = (Vec::new(), Vec::new());
    let (mut row, mut rows, mut last_line) = (Row::default(), 0, first.line);
    while table.next(&mut row)? {
        if row.len() != width {
            let found = counted(row.len(), "cell");
            return Err(row.fault(format!(
                "the row has {found}, but line {first_line} has {width}"
            )));
        }
        if rows == most_rows {
            return Err(row.fault(format!(
                "the matrix has more rows than its {}; it must be square \
                 (an edge list this wide needs a header with `source`, `target` and `weight`)",
                counted(len, "column")
            )));
        }
        if labelled_rows {
            row_names.push(label(&row, 0)?);
        }
        for column in 0..len {
            let value = table.coefficient(&row, column + skip)?;
            entries::push_nonzero(&mut terms, (rows as u32, column as u32, value))?;
        }
        (rows, last_line) = (rows + 1, row.line);
    }
    if rows < len {
        let cause = format!(
            "the file ends after {} of a matrix with {len} columns; it is truncated, or not square",
            counted(rows, "row")
        );
        return Err(Fault::at(last_line, cause));
    }
    if rows > len {
        terms.retain(|term| term.0 > 0);
        terms.iter_mut().for_each(|term| term.0 -= 1);
        names = Some(
            (0..len)
                .map(|column| label(&first, column))
                .collect::<Result<_>>()?,
        );
    }
    if let Some(names) = &names
        && let Some(positions) = row_positions(names, &row_names)?
    {
        terms
            .iter_mut()
            .for_each(|term| term.0 = positions[term.0 as usize]);
    }
    let labels = names.or(labelled_rows.then_some(row_names));
    context.note(format!("read a {len} by {len} matrix"));
    entries::matrix(
        kind,
        labels.unwrap_or_else(|| crate::label::numbered(0, len)),
        terms,
        context,
    )
}

/// The column that has each row's label, unless the rows are named differently altogether.
fn row_positions(columns: &[Label], rows: &[Label]) -> Result<Option<Vec<u32>>> {
    let mut unused: HashMap<&Label, u32> = columns.iter().zip(0..).collect();
    let positions: Vec<u32> = rows.iter().filter_map(|name| unused.remove(name)).collect();
    match positions.len() {
        0 => Ok(None),
        matched if matched == rows.len() => Ok(Some(positions)),
        _ => Err(Fault::new(
            "the labels of the rows and of the columns differ; make them the same",
        )),
    }
}
