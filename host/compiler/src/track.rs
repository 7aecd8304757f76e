//! A hyper-parameter that changes along the run.

use serde::{Deserialize, Serialize};
use std::str::FromStr;

/// A value at the start, the middle and the end of the run, with straight lines between.
///
/// It is written `A` (constant), `A,B` (one line) or `A,B,C`; in JSON, a number or a list.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Written")]
pub struct Track(pub(crate) [f64; 3]);

impl Track {
    /// The track through three values.
    pub const fn new(start: f64, middle: f64, end: f64) -> Self {
        Self([start, middle, end])
    }

    /// The value at `t`, from 0 to 1.
    pub(crate) fn at(self, t: f64) -> f64 {
        let [start, middle, end] = self.0;
        let outer = if t < 0.5 { start } else { end };
        middle + (outer - middle) * (2.0 * t - 1.0).abs()
    }

    pub(crate) fn is_constant(self) -> bool {
        self.0.iter().all(|&value| value == self.0[0])
    }

    fn from_values(values: &[f64]) -> Result<Self, String> {
        match *values {
            [value] => Ok(value.into()),
            [start, end] => Ok(Self::new(start, start.midpoint(end), end)),
            [start, middle, end] => Ok(Self::new(start, middle, end)),
            _ => Err("give one value, or START,END, or START,MIDDLE,END".into()),
        }
    }
}

impl From<f64> for Track {
    fn from(value: f64) -> Self {
        Self([value; 3])
    }
}

impl FromStr for Track {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |part: &str| {
            part.trim()
                .parse()
                .map_err(|_| format!("`{part}` is not a number"))
        };
        Self::from_values(&text.split(',').map(number).collect::<Result<Vec<_>, _>>()?)
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a number, or a list of two or three")]
enum Written {
    Number(f64),
    List(Vec<f64>),
}

impl TryFrom<Written> for Track {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        match written {
            Written::Number(value) => Ok(value.into()),
            Written::List(values) => Self::from_values(&values),
        }
    }
}
