//! The packed form of J, as stored on small devices and sent over links.
//!
//! J is symmetric with a zero diagonal, so only the strict lower triangle is kept: row by row,
//! (1,0), (2,0), (2,1), (3,0)…, with no padding and the least significant bit first.

use crate::{JobError, Matvec};
use core::convert::Infallible;
use core::ops::Range;

/// The bits of one coupling, from 1 to 16.
///
/// One bit stands for +1 (clear) or −1 (set). Wider couplings are two's complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Width(u8);

impl Width {
    /// Couplings of ±1.
    pub const MIN: Self = Self(1);
    /// Couplings of 16 bits.
    pub const MAX: Self = Self(16);

    /// Checks that `bits` is from 1 to 16.
    pub const fn new(bits: u8) -> Result<Self, JobError> {
        match bits {
            1..=16 => Ok(Self(bits)),
            _ => Err(JobError::CouplingWidth),
        }
    }

    /// The number of bits.
    pub const fn bits(self) -> u8 {
        self.0
    }

    /// Whether `value` has a code of this width.
    pub const fn holds(self, value: i16) -> bool {
        self.decode(self.encode(value)) == value
    }

    /// The code of a value that this width [holds](Self::holds).
    pub const fn encode(self, value: i16) -> u16 {
        match self.0 {
            1 => (value < 0) as u16,
            bits => value as u16 & (u16::MAX >> (16 - bits)),
        }
    }

    /// The value of the low bits of `code`.
    pub const fn decode(self, code: u16) -> i16 {
        match self.0 {
            1 => 1 - 2 * (code & 1) as i16,
            bits => ((code << (16 - bits)) as i16) >> (16 - bits),
        }
    }
}

/// A packed triangle of couplings, and the plain software [`Matvec`] over it.
#[derive(Clone, Copy, Debug)]
pub struct Triangle<'a> {
    spins: u32,
    width: Width,
    bytes: &'a [u8],
}

impl<'a> Triangle<'a> {
    /// Views `bytes`, which must be [`byte_len`](Self::byte_len) long.
    pub fn new(spins: u32, width: Width, bytes: &'a [u8]) -> Result<Self, JobError> {
        if bytes.len() as u64 != Self::byte_len(spins, width) {
            return Err(JobError::BufferLength);
        }
        Ok(Self {
            spins,
            width,
            bytes,
        })
    }

    /// The packed size of a problem, saturating at `u64::MAX / 8`, which no memory holds.
    pub const fn byte_len(spins: u32, width: Width) -> u64 {
        entries_above(spins)
            .saturating_mul(width.0 as u64)
            .div_ceil(8)
    }

    /// Writes Jᵢⱼ = Jⱼᵢ = `value` into packed `bytes`.
    pub fn set(bytes: &mut [u8], width: Width, i: u32, j: u32, value: i16) -> Result<(), JobError> {
        if i == j || !width.holds(value) {
            return Err(JobError::Coupling);
        }
        let (start, shift) = locate(entries_above(i.max(j)) + u64::from(i.min(j)), width);
        let touched = bytes
            .get_mut(start..)
            .and_then(|rest| rest.get_mut(..(shift + width.0).div_ceil(8).into()))
            .ok_or(JobError::BufferLength)?;
        let mask = (((1u32 << width.0) - 1) << shift).to_le_bytes();
        let code = (u32::from(width.encode(value)) << shift).to_le_bytes();
        for ((byte, mask), code) in touched.iter_mut().zip(mask).zip(code) {
            *byte = *byte & !mask | code;
        }
        Ok(())
    }

    /// The couplings in their packed order.
    pub fn values(&self) -> impl Iterator<Item = i16> + 'a {
        let count = usize::try_from(entries_above(self.spins)).unwrap_or(usize::MAX);
        let mut reader = self.reader(0);
        (0..count).map(move |_| reader.next())
    }

    /// The largest Σⱼ|Jᵢⱼ| of any row, saturating; `scratch` needs one entry a spin.
    pub fn row_bound(&self, scratch: &mut [i32]) -> Result<u32, JobError> {
        let sums = scratch
            .get_mut(..self.spins as usize)
            .ok_or(JobError::BufferLength)?;
        sums.fill(0);
        let mut reader = self.reader(0);
        for i in 0..sums.len() {
            for j in 0..i {
                let magnitude = i32::from(reader.next()).abs();
                sums[i] = sums[i].saturating_add(magnitude);
                sums[j] = sums[j].saturating_add(magnitude);
            }
        }
        Ok(sums.iter().max().map_or(0, |&sum| sum as u32))
    }

    /// The share of [`Matvec::multiply`] that reads `rows` of the triangle.
    ///
    /// Calls that cover all rows in rising order give the whole product, so firmware can do
    /// other work between them.
    pub fn multiply_rows(&self, rows: Range<usize>, z: &[i16], fields: &mut [i32]) {
        let end = rows.end.min(z.len()).min(fields.len());
        let mut reader = self.reader(rows.start.min(end) as u32);
        for i in rows.start..end {
            let mut sum = 0i32;
            for (field, &other) in fields[..i].iter_mut().zip(z) {
                let coupling = i32::from(reader.next());
                // A valid job never wraps; a wrong row bound must not panic the firmware.
                sum = sum.wrapping_add(coupling * i32::from(other));
                *field = field.wrapping_add(coupling * i32::from(z[i]));
            }
            fields[i] = sum;
        }
    }

    fn reader(&self, row: u32) -> Reader<'a> {
        let (bytes, skipped) = locate(entries_above(row), self.width);
        let mut bytes = self.bytes.get(bytes..).unwrap_or_default().iter();
        let window = u32::from(*bytes.next().unwrap_or(&0)) >> skipped;
        Reader {
            bytes,
            width: self.width,
            window,
            filled: 8 - skipped,
        }
    }
}

impl Matvec for Triangle<'_> {
    type Error = Infallible;

    fn multiply(&mut self, z: &[i16], _z_bits: u8, fields: &mut [i32]) -> Result<(), Infallible> {
        self.multiply_rows(0..z.len(), z, fields);
        Ok(())
    }
}

/// The byte, and the bit within it, at which coupling number `entry` starts.
fn locate(entry: u64, width: Width) -> (usize, u8) {
    let bit = entry.saturating_mul(width.0.into());
    (
        usize::try_from(bit / 8).unwrap_or(usize::MAX),
        (bit % 8) as u8,
    )
}

/// The number of packed couplings before row `row`.
const fn entries_above(row: u32) -> u64 {
    row as u64 * row.saturating_sub(1) as u64 / 2
}

struct Reader<'a> {
    bytes: core::slice::Iter<'a, u8>,
    width: Width,
    window: u32,
    filled: u8,
}

impl Reader<'_> {
    #[inline]
    fn next(&mut self) -> i16 {
        while self.filled < self.width.0 {
            self.window |= u32::from(*self.bytes.next().unwrap_or(&0)) << self.filled;
            self.filled += 8;
        }
        let value = self.width.decode(self.window as u16);
        self.window >>= self.width.0;
        self.filled -= self.width.0;
        value
    }
}
