//! Rows of cells, with the separator found from the first lines.

use std::io::Read;

use csv_core::{ReadFieldResult, ReaderBuilder, Terminator};

use crate::limits::MAX_LINE_BYTES;
use crate::read::error::{Fault, Result, quoted};
use crate::read::lines::Lines;
use crate::read::numbers::is_number;

/// Stands for any run of white space.
const SPACES: u8 = b' ';
const SEPARATORS: [u8; 5] = [SPACES, b'|', b',', b';', b'\t'];

/// A row's cells, trimmed, without the empty ones at its end.
#[derive(Clone, Default)]
pub(super) struct Row {
    pub line: u64,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Row {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// A cell; empty if the row is shorter.
    pub fn cell(&self, column: usize) -> &[u8] {
        let start = column
            .checked_sub(1)
            .and_then(|before| self.ends.get(before));
        (self.ends.get(column)).map_or(&[], |&end| &self.bytes[*start.unwrap_or(&0)..end])
    }

    pub fn cells(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|column| self.cell(column))
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        Fault::at(self.line, cause)
    }

    fn push(&mut self, cell: &[u8]) {
        self.bytes.extend_from_slice(cell);
        self.ends.push(self.bytes.len());
    }
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
}

/// The separator that one line suggests.
fn vote(line: &[u8]) -> Option<u8> {
    let unquoted: Vec<u8> = line
        .split(|&byte| byte == b'"')
        .step_by(2)
        .flatten()
        .copied()
        .collect();
    let line = unquoted.trim_ascii();
    let words: Vec<_> = words(line).collect();
    let is_value =
        |word: &[u8]| is_number(word) && !word.ends_with(b",") && !word.starts_with(b",");
    let commas = line.iter().filter(|&&byte| byte == b',').count();
    // In `0,5 1,5` and `a b 1,5` the commas are decimal marks.
    let spaced = words.len() > 1 && words.iter().all(|word| is_value(word))
        || matches!(words[..], [_, _, last] if is_value(last) && commas == usize::from(last.contains(&b',')));
    let has_tab = line
        .windows(2)
        .any(|pair| pair[1] == b'\t' && !b",;\t".contains(&pair[0]));
    if has_tab && !(spaced && line.contains(&b' ')) {
        Some(b'\t')
    } else if line.contains(&b';') {
        Some(b';')
    } else if spaced {
        Some(SPACES)
    } else {
        [b',', b'|']
            .into_iter()
            .find(|separator| line.contains(separator))
    }
}

/// Excel's way of naming the separator on the first line.
fn declared_separator(line: &[u8]) -> Option<u8> {
    match line.strip_prefix(b"sep=") {
        Some(&[separator]) => Some(separator),
        _ => None,
    }
}

fn is_comment(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    [&b"#"[..], b"%", b"//", b"```"]
        .iter()
        .any(|mark| line.starts_with(mark))
}

pub(super) fn separator(head: &[u8]) -> Result<u8> {
    let mut lines = Lines::new(head);
    let mut votes = Vec::new();
    while votes.len() < 32 && lines.advance()? {
        if let Some(separator) = declared_separator(lines.text()) {
            return Ok(separator);
        }
        if !is_comment(lines.text()) {
            votes.extend(vote(lines.text()));
        }
    }
    let support = |separator: &u8| votes.iter().filter(|vote| *vote == separator).count();
    let winner = SEPARATORS.into_iter().max_by_key(support);
    Ok(winner.filter(|_| !votes.is_empty()).unwrap_or(SPACES))
}

pub(super) struct Rows<'a> {
    lines: Lines<'a>,
    separator: u8,
    parser: csv_core::Reader,
    cell: Vec<u8>,
}

impl<'a> Rows<'a> {
    pub fn new(input: impl Read + 'a, separator: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        builder
            .delimiter(separator)
            .terminator(Terminator::Any(b'\n'));
        Self {
            lines: Lines::new(input),
            separator,
            parser: builder.build(),
            cell: Vec::new(),
        }
    }

    /// Fills `row` with the next row that has content, if there is one.
    pub fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.lines.advance()? {
            let text = self.lines.text();
            row.line = self.lines.number();
            row.bytes.clear();
            row.ends.clear();
            if is_comment(text) {
                self.check_comment(row)?;
            } else if text.trim_ascii().is_empty() || declared_separator(text).is_some() {
                continue;
            } else if self.separator == SPACES {
                words(text).for_each(|word| row.push(unquoted(word)));
            } else {
                self.split(row)?;
            }
            while row.len() > 0 && row.cell(row.len() - 1).is_empty() {
                row.ends.pop();
            }
            if row.len() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Refuses a line like `#tag,b,1`, which could be an edge as well as a comment.
    fn check_comment(&self, row: &Row) -> Result<()> {
        let text = self.lines.text().trim_ascii();
        let cells: Vec<_> = text.split(|&byte| byte == self.separator).take(4).collect();
        let is_edge = match cells[..] {
            [_, second] => second.trim_ascii().first() == text.first(),
            [_, _, weight] => is_number(weight.trim_ascii()),
            _ => false,
        };
        if is_edge && text.get(1).is_some_and(u8::is_ascii_alphanumeric) {
            return Err(row.fault(format!(
                "{} could be a comment or an edge; put a space after the mark of a comment, \
                 or quotes around a label",
                quoted(text)
            )));
        }
        Ok(())
    }

    /// Splits the current line, and the following ones while a quote is open.
    fn split(&mut self, row: &mut Row) -> Result<()> {
        self.cell.clear();
        let mut consumed = 0;
        loop {
            let mut input = self.lines.text();
            consumed += input.len() + 1;
            while !input.is_empty() {
                input = &input[feed(&mut self.parser, input, &mut self.cell, row).0..];
            }
            if feed(&mut self.parser, b"\n", &mut self.cell, row).1 {
                return Ok(());
            }
            if consumed > MAX_LINE_BYTES || !self.lines.advance()? {
                return Err(row.fault("a quote opens here and never closes"));
            }
        }
    }
}

/// Parses up to one cell. Returns the bytes used, and whether the row has ended.
fn feed(
    parser: &mut csv_core::Reader,
    input: &[u8],
    cell: &mut Vec<u8>,
    row: &mut Row,
) -> (usize, bool) {
    let mut output = [0; 64];
    let (result, used, written) = parser.read_field(input, &mut output);
    cell.extend_from_slice(&output[..written]);
    let ReadFieldResult::Field { record_end } = result else {
        return (used, false);
    };
    // The parser takes a quote after a space, as in `a, "b"`, for part of the cell.
    row.push(if cell.starts_with(b" ") {
        unquoted(cell.trim_ascii())
    } else {
        cell.trim_ascii()
    });
    cell.clear();
    (used, record_end)
}

fn unquoted(cell: &[u8]) -> &[u8] {
    match cell {
        [b'"', inside @ .., b'"'] => inside,
        _ => cell,
    }
}
