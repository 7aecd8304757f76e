//! Delimited text: a dense matrix or an edge list, told apart by its first rows.

mod edges;
mod matrix;
mod rows;

use std::collections::VecDeque;

use unicode_normalization::UnicodeNormalization;

use super::Context;
use super::error::{Fault, Result, quoted};
use super::numbers::{self, Numbers, is_number};
use super::stream::Stream;
use crate::{Kind, Label, Layout, Model};
use rows::{Row, Rows};

/// Rows held while the layout is decided. Only a table of up to four rows can be in doubt.
const SAMPLE_ROWS: usize = 16;

/// The rows of the table, after any title.
struct Table<'a> {
    sample: VecDeque<Row>,
    rest: Rows<'a>,
    numbers: Numbers,
}

impl Table<'_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        match self.sample.pop_front() {
            Some(first) => *row = first,
            None => return self.rest.next(row),
        }
        Ok(true)
    }

    fn coefficient(&mut self, row: &Row, column: usize) -> Result<f64> {
        self.numbers.coefficient(row.cell(column), row.line)
    }
}

pub(super) fn read(stream: Stream, context: &mut Context) -> Result<Model> {
    let kind = context.kind(None, "a bare matrix or edge list")?;
    let separator = rows::separator(stream.head())?;
    let mut rest = Rows::new(stream, separator);
    let (mut sample, mut row) = (Vec::new(), Row::default());
    while sample.len() < SAMPLE_ROWS && rest.next(&mut row)? {
        sample.push(row.clone());
    }
    for title in sample.drain(..title_rows(&sample)) {
        context.note(format!("skipped line {} as a title", title.line));
    }
    if sample.is_empty() {
        return Err(Fault::new("the table has no rows"));
    }
    let layout = match context.options.layout {
        Some(layout) => layout,
        None => layout(&sample, kind)?,
    };
    let mut table = Table {
        sample: sample.into(),
        rest,
        numbers: Numbers::default(),
    };
    if separator == b';' {
        table.numbers.saw_semicolon();
    }
    let model = match layout {
        Layout::Matrix => matrix::read(&mut table, kind, context)?,
        Layout::Edges => edges::read(&mut table, kind, context)?,
    };
    table.numbers.finish()?;
    Ok(model)
}

/// Counts the rows above the table. A row that could be a damaged edge is never among them.
fn title_rows(sample: &[Row]) -> usize {
    let starts_with_text = |row: &Row| !is_number(row.cell(0));
    if let Some(header) = sample.iter().position(edges::names_its_columns)
        && sample[..header].iter().all(|row| {
            starts_with_text(row)
                && (row.len() != sample[header].len() || !row.cells().any(is_number))
        })
    {
        return header;
    }
    let Some(last) = sample.last() else { return 0 };
    let is_title = |row: &&Row| {
        let could_name_columns =
            row.len() == last.len() || row.len() + 1 == last.len() && starts_with_text(last);
        starts_with_text(row)
            && !row.cell(0).is_empty()
            && (row.len() == 1 && last.len() > 1 || !could_name_columns && !starts_with_text(last))
    };
    sample.iter().take_while(is_title).count()
}

fn layout(sample: &[Row], kind: Kind) -> Result<Layout> {
    let first = &sample[0];
    if edges::names_its_columns(first) {
        return Ok(Layout::Edges);
    }
    if !(2..=3).contains(&first.len()) || matrix::has_row_labels(sample) {
        return Ok(Layout::Matrix);
    }
    let has_names = !first.cells().any(is_number) && sample.len() > 1;
    let body = &sample[usize::from(has_names)..];
    if body.iter().flat_map(ends).any(|cell| !is_number(cell)) {
        return match damaged_entry(body).filter(|_| body.len() == first.len()) {
            None => Ok(Layout::Edges),
            Some((row, cell)) => Err(row.fault(format!(
                "{} is not a number; if it is a label, give --layout edges",
                quoted(cell)
            ))),
        };
    }
    let has_numbered_columns = body.len() == first.len() + 1 && matrix::counts_up(first);
    let square = &body[usize::from(has_numbered_columns)..];
    let could_be_edges = edges::are_plausible(body, kind);
    if square.len() != first.len() {
        // Too few rows of numbers that are no labels: a truncated matrix, and refused as one.
        let is_truncated = square.len() < first.len() && !has_names && !edges::have_indices(body);
        return Ok(if is_truncated {
            Layout::Matrix
        } else {
            Layout::Edges
        });
    }
    match (matrix::is_plausible(square, kind), could_be_edges) {
        (true, false) => Ok(Layout::Matrix),
        (false, true) => Ok(Layout::Edges),
        (false, false) if !edges::have_indices(body) => Ok(Layout::Matrix),
        _ => Err(first.fault(format!(
            "this could be a {0} by {0} matrix or a list of {1} edges; \
             give --layout matrix or --layout edges",
            square.len(),
            body.len()
        ))),
    }
}

/// The cells that are labels if the row is an edge.
fn ends(row: &Row) -> [&[u8]; 2] {
    [row.cell(0), row.cell(1)]
}

/// Text among numbers that is more likely a matrix entry gone wrong, like `n/a`, than a label.
fn damaged_entry(rows: &[Row]) -> Option<(&Row, &[u8])> {
    let cells = rows
        .iter()
        .flat_map(|row| ends(row).map(|cell| (row, cell)));
    let (numbers, words): (Vec<_>, Vec<_>) = cells.partition(|(_, cell)| is_number(cell));
    let are_labels = numbers.is_empty()
        || words.len() > 1
            && numbers
                .iter()
                .all(|(_, cell)| numbers::whole(cell).is_some())
            && words
                .iter()
                .all(|(_, cell)| cell.first().is_some_and(u8::is_ascii_alphabetic));
    words.first().copied().filter(|_| !are_labels)
}

/// A cell as a label. `3` and `3.0` are one label, and so are the two encodings of an accent.
fn label(row: &Row, column: usize) -> Result<Label> {
    let cell = row.cell(column);
    let Ok(text) = str::from_utf8(cell) else {
        return Err(row.fault(format!(
            "the label in column {} is not UTF-8; save the file as UTF-8",
            column + 1
        )));
    };
    if text.is_empty() {
        return Err(row.fault(format!("the label in column {} is missing", column + 1)));
    }
    if text.contains('.')
        && let Some(number) =
            numbers::any(cell).filter(|number| number.fract() == 0.0 && number.abs() < 1e15)
    {
        return Ok(Label::Integer(number as i64));
    }
    Ok(if text.is_ascii() {
        Label::from_token(text)
    } else {
        Label::Text(text.nfc().collect())
    })
}
