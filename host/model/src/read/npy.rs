//! NumPy `.npy`: a square array of booleans, integers or floats, in either byte order.
//!
//! The array is streamed and only its non-zero entries are kept, so a header's claims cost nothing.

use std::io::{BufReader, ErrorKind, Read};

use super::error::{Fault, Result, quoted};
use super::stream::Stream;
use super::{Context, entries};
use crate::limits::{MAX_FILE_BYTES, MAX_VARIABLES};
use crate::{Model, label};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy itself refuses headers of over 10,000 bytes.
const LONGEST_HEADER: usize = 1 << 16;

struct Element {
    size: usize,
    big_endian: bool,
    /// From the element's bits, in the low end of the word, to its value.
    value: fn(u64) -> f64,
}

impl Element {
    fn parse(descr: &str) -> Option<Self> {
        let (size, value): (usize, fn(u64) -> f64) =
            match descr.strip_prefix(['<', '>', '|', '='])? {
                "b1" | "u1" => (1, |bits| bits as f64),
                "u2" => (2, |bits| bits as f64),
                "u4" => (4, |bits| bits as f64),
                "u8" => (8, |bits| bits as f64),
                "i1" => (1, |bits| f64::from(bits as i8)),
                "i2" => (2, |bits| f64::from(bits as i16)),
                "i4" => (4, |bits| f64::from(bits as i32)),
                "i8" => (8, |bits| bits as i64 as f64),
                "f2" => (2, half_float),
                "f4" => (4, |bits| f32::from_bits(bits as u32).into()),
                "f8" => (8, f64::from_bits),
                _ => return None,
            };
        Some(Self {
            size,
            big_endian: descr.starts_with('>'),
            value,
        })
    }

    fn decode(&self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        (self.value)(if self.big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rfold(0, append)
        })
    }
}

/// IEEE binary16: a sign, 5 bits of exponent and 10 of fraction.
fn half_float(bits: u64) -> f64 {
    let (exponent, fraction) = (bits >> 10 & 31, bits & 1023);
    let in_smallest_steps = match exponent {
        0 => fraction as f64,
        31 => f64::NAN,
        _ => ((1024 + fraction) << (exponent - 1)) as f64,
    };
    let sign = if bits >> 15 == 1 { -1.0 } else { 1.0 };
    sign * in_smallest_steps / f64::from(1 << 24)
}

fn fill(input: &mut impl Read, bytes: &mut [u8], place: impl Fn() -> String) -> Result<()> {
    input.read_exact(bytes).map_err(|error| match error.kind() {
        ErrorKind::UnexpectedEof => Fault::new(format!("the file is truncated in {}", place())),
        _ => error.into(),
    })
}

/// The header: a Python dictionary, here without its spaces and with one kind of quote.
fn header(input: &mut impl Read) -> Result<String> {
    let place = || "its header".to_owned();
    let mut start = [0; 8];
    fill(input, &mut start, place)?;
    let mut len = [0; 4];
    match start.strip_prefix(MAGIC) {
        Some([1, _]) => fill(input, &mut len[..2], place)?,
        Some([2 | 3, _]) => fill(input, &mut len, place)?,
        _ => return Err(Fault::new("this is not a .npy file of version 1, 2 or 3")),
    }
    let len = u32::from_le_bytes(len) as usize;
    if len > LONGEST_HEADER {
        return Err(Fault::new(format!(
            "the header claims {len} bytes; the file is damaged"
        )));
    }
    let mut text = vec![0; len];
    fill(input, &mut text, place)?;
    Ok(String::from_utf8_lossy(&text)
        .replace(' ', "")
        .replace('"', "'"))
}

fn between<'a>(text: &'a str, before: &str, after: char) -> Option<&'a str> {
    Some(text.split_once(before)?.1.split_once(after)?.0)
}

fn side(header: &str, element: &Element) -> Result<usize> {
    let shape = between(header, "'shape':(", ')').unwrap_or_default();
    let sides: Vec<_> = (shape.split_terminator(','))
        .map(|side| side.trim_end_matches('L').parse::<u64>().ok())
        .collect();
    let problem = match sides[..] {
        [Some(rows), Some(columns)] if rows == columns => {
            if rows <= MAX_VARIABLES as u64 && rows * rows * element.size as u64 <= MAX_FILE_BYTES {
                return Ok(rows as usize);
            }
            format!(
                "that is more than the limit of {} GiB",
                MAX_FILE_BYTES >> 30
            )
        }
        _ => "it must be a square matrix".to_owned(),
    };
    Err(Fault::new(format!(
        "the array's shape is {}; {problem}",
        quoted(shape)
    )))
}

pub(super) fn read(stream: Stream, context: &mut Context) -> Result<Model> {
    let mut input = BufReader::new(stream);
    let header = header(&mut input)?;
    let descr = between(&header, "'descr':'", '\'').unwrap_or("structured");
    let element = Element::parse(descr).ok_or_else(|| {
        let dtype = quoted(descr);
        Fault::new(format!(
            "cannot read the dtype {dtype}; save the array with .astype(float)"
        ))
    })?;
    let len = side(&header, &element)?;
    let kind = context.kind(None, "a matrix")?;
    let by_columns = header.contains("'fortran_order':True");

    let mut terms = Vec::new();
    let mut bytes = vec![0; len * element.size];
    for outer in 0..len as u32 {
        fill(&mut input, &mut bytes, || format!("row {outer} of {len}"))?;
        for (inner, bytes) in (0..).zip(bytes.chunks_exact(element.size)) {
            let (row, column) = if by_columns {
                (inner, outer)
            } else {
                (outer, inner)
            };
            let value = element.decode(bytes);
            if !value.is_finite() {
                return Err(Fault::new(format!(
                    "entry [{row}, {column}] is not a finite number"
                )));
            }
            entries::push_nonzero(&mut terms, (row, column, value))?;
        }
    }
    if input.read(&mut [0])? != 0 {
        return Err(Fault::new(format!(
            "there is more data than the {len} by {len} array"
        )));
    }
    entries::matrix(kind, label::numbered(0, len), terms, context)
}
