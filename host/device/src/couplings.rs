//! Integer couplings on the host.

use lqa_core::{JobError, Matvec, Triangle, Width};
use std::convert::Infallible;

/// A symmetric integer matrix with a zero diagonal, stored by rows without its zeros.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Couplings {
    row_starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<i16>,
    width: Width,
    row_bound: u32,
}

impl Couplings {
    /// Builds J from pairs (i, j, Jᵢⱼ) with i < j, sorted and not repeated; zeros are dropped.
    ///
    /// The width is the least that holds every entry.
    pub fn from_pairs<I>(spins: usize, pairs: I) -> Result<Self, JobError>
    where
        I: IntoIterator<Item = (u32, u32, i16)> + Clone,
    {
        let mut row_starts = vec![0; spins + 1];
        let mut previous = None;
        for (i, j, value) in pairs.clone() {
            if i >= j || j as usize >= spins || previous >= Some((i, j)) {
                return Err(JobError::Coupling);
            }
            previous = Some((i, j));
            row_starts[i as usize + 1] += usize::from(value != 0);
            row_starts[j as usize + 1] += usize::from(value != 0);
        }
        for row in 0..spins {
            row_starts[row + 1] += row_starts[row];
        }
        let (mut columns, mut values) = (vec![0; row_starts[spins]], vec![0; row_starts[spins]]);
        let mut next = row_starts.clone();
        for (i, j, value) in pairs.into_iter().filter(|pair| pair.2 != 0) {
            for (row, column) in [(i, j), (j, i)] {
                let slot = &mut next[row as usize];
                (columns[*slot], values[*slot]) = (column, value);
                *slot += 1;
            }
        }
        let row_sums = row_starts.windows(2).map(|ends| {
            values[ends[0]..ends[1]]
                .iter()
                .map(|value| u64::from(value.unsigned_abs()))
                .sum()
        });
        let row_bound: u64 = row_sums.max().unwrap_or(0);
        let row_bound = u32::try_from(row_bound).map_err(|_| JobError::FieldOverflow)?;
        let width = least_width(spins, &values)?;
        Ok(Self {
            row_starts,
            columns,
            values,
            width,
            row_bound,
        })
    }

    /// The number of spins.
    pub fn spins(&self) -> usize {
        self.row_starts.len() - 1
    }

    /// The number of entries that are not zero, counting Jᵢⱼ and Jⱼᵢ.
    pub fn entries(&self) -> usize {
        self.values.len()
    }

    /// The least width that holds every entry off the diagonal, zeros included.
    pub fn width(&self) -> Width {
        self.width
    }

    /// The largest Σⱼ|Jᵢⱼ|.
    pub fn row_bound(&self) -> u32 {
        self.row_bound
    }

    /// The rising columns of row `i` that are not zero, and their values.
    #[inline]
    pub fn row(&self, i: usize) -> (&[u32], &[i16]) {
        let span = self.row_starts[i]..self.row_starts[i + 1];
        (&self.columns[span.clone()], &self.values[span])
    }

    /// The size of [`Self::pack`], which grows with the square of the spins: check it first.
    pub fn packed_len(&self) -> u64 {
        Triangle::byte_len(self.spins() as u32, self.width)
    }

    /// The bytes of the [`Triangle`] at [`Self::width`].
    pub fn pack(&self) -> Vec<u8> {
        let mut bytes = vec![0; self.packed_len() as usize];
        for i in 0..self.spins() as u32 {
            let (columns, values) = self.row(i as usize);
            for (&j, &value) in columns.iter().zip(values).take_while(|&(&j, _)| j < i) {
                Triangle::set(&mut bytes, self.width, i, j, value).expect("the width holds J");
            }
        }
        bytes
    }
}

fn least_width(spins: usize, values: &[i16]) -> Result<Width, JobError> {
    let complete = values.len() == spins * spins.saturating_sub(1);
    if complete && values.iter().all(|value| value.unsigned_abs() == 1) {
        return Ok(Width::MIN);
    }
    let magnitudes = values
        .iter()
        .fold(1, |all, &value| all | (value ^ (value >> 15)));
    Width::new(17 - magnitudes.leading_zeros() as u8)
}

/// The plain product, row by row.
impl Matvec for &Couplings {
    type Error = Infallible;

    fn multiply(&mut self, z: &[i16], _z_bits: u8, fields: &mut [i32]) -> Result<(), Infallible> {
        for (i, field) in fields.iter_mut().enumerate() {
            let (columns, values) = self.row(i);
            let products = columns.iter().zip(values);
            *field = products
                .map(|(&j, &value)| i32::from(value) * i32::from(z[j as usize]))
                .sum();
        }
        Ok(())
    }
}
