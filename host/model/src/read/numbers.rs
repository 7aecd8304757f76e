//! Numbers as people and spreadsheets write them.

use super::error::{Fault, Result, quoted};

/// The value of the digits that `text` starts with, and what follows. Up to 15 are taken, as so many
/// are exact in an `f64`.
#[inline]
fn leading_digits(text: &[u8]) -> Option<(u64, &[u8])> {
    let (mut value, mut len) = (0, 0);
    while len < 15 && len < text.len() && text[len].is_ascii_digit() {
        value = value * 10 + u64::from(text[len] - b'0');
        len += 1;
    }
    (len > 0).then_some((value, &text[len..]))
}

fn digits(token: &[u8]) -> Option<u64> {
    leading_digits(token).and_then(|(value, rest)| rest.is_empty().then_some(value))
}

/// A line of three integers between single spaces, as large files consist of, and its length.
#[inline]
pub(super) fn plain_triple(text: &[u8]) -> Option<((u64, u64, f64), usize)> {
    let (i, [b' ', rest @ ..]) = leading_digits(text)? else {
        return None;
    };
    let (j, [b' ', rest @ ..]) = leading_digits(rest)? else {
        return None;
    };
    let negative = *rest.first()? == b'-';
    let (magnitude, rest) = leading_digits(&rest[usize::from(negative)..])?;
    let ([b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..]) = rest else {
        return None;
    };
    let value = if negative {
        -(magnitude as i64)
    } else {
        magnitude as i64
    };
    Some(((i, j, value as f64), text.len() - rest.len()))
}

/// Any spelling of a number, NaN and infinity included. A comma is a decimal mark.
pub(super) fn any(token: &[u8]) -> Option<f64> {
    let text = str::from_utf8(token).ok()?;
    text.parse().ok().or_else(|| {
        // The typographic minus sign, and Fortran's exponent letter.
        let plain = text.replace(',', ".").replace('\u{2212}', "-");
        plain.replace(['d', 'D'], "e").parse().ok()
    })
}

pub(super) fn is_number(token: &[u8]) -> bool {
    any(token).is_some()
}

/// A count or an index: `12`, `12.0` or `1.2e1`. Saturates, so that limits can refuse it.
pub(super) fn whole(token: &[u8]) -> Option<u64> {
    digits(token).or_else(|| {
        let value = any(token).filter(|value| *value >= 0.0 && value.fract() == 0.0)?;
        let grouped = could_be_grouped(token, b'.') || could_be_grouped(token, b',');
        (!grouped).then_some(value as u64)
    })
}

/// Whether `mark` could be a thousands separator here, as in `12,345`.
fn could_be_grouped(token: &[u8], mark: u8) -> bool {
    let start = token.iter().position(u8::is_ascii_digit).unwrap_or(0);
    match &token[start..] {
        [leading @ .., separator, a, b, c] if *separator == mark => {
            matches!(leading, [b'1'..=b'9', ..])
                && leading.len() <= 3
                && [a, b, c].iter().all(|digit| digit.is_ascii_digit())
        }
        _ => false,
    }
}

/// Reads one file's coefficients, and checks that they agree on the decimal mark.
#[derive(Default)]
pub(super) struct Numbers {
    has_point: bool,
    has_comma: bool,
    comma_is_decimal: bool,
    /// The first number like `1,234`, which only the rest of the file can explain.
    doubtful: Option<(u64, String)>,
}

impl Numbers {
    /// Semicolons separate fields where the comma is the decimal mark.
    pub fn saw_semicolon(&mut self) {
        self.comma_is_decimal = true;
    }

    pub fn coefficient(&mut self, token: &[u8], line: u64) -> Result<f64> {
        let (sign, unsigned) = match token {
            [b'-', rest @ ..] => (-1.0, rest),
            _ => (1.0, token),
        };
        if let Some(value) = digits(unsigned) {
            return Ok(sign * value as f64);
        }
        let refuse = |why: &str| Err(Fault::at(line, format!("{} {why}", quoted(token))));
        let value = match any(token) {
            Some(value) if value.is_finite() => value,
            Some(_) => return refuse("is not a finite number"),
            None if token.is_empty() => return Err(Fault::at(line, "a number is missing")),
            None => return refuse("is not a number; write it like -1234.5 or 1.2e-3"),
        };
        self.has_point |= token.contains(&b'.');
        if token.contains(&b',') {
            self.has_comma = true;
            if could_be_grouped(token, b',') {
                self.doubtful.get_or_insert_with(|| (line, quoted(token)));
            } else {
                self.comma_is_decimal = true;
            }
        }
        if self.has_point && self.has_comma {
            return refuse(
                "and an earlier number mix points and commas; \
                 use one decimal mark and no thousands separators",
            );
        }
        Ok(value)
    }

    pub fn finish(self) -> Result<()> {
        match self.doubtful {
            Some((line, token)) if !self.comma_is_decimal => Err(Fault::at(
                line,
                format!(
                    "the comma in {token} could mark decimals or thousands; \
                     use a decimal point and no thousands separators"
                ),
            )),
            _ => Ok(()),
        }
    }
}
