//! The unquantised couplings, row by row, for the descent.

use lqa_model::Ising;

/// From this share of nonzero entries on, the plain matrix is the quicker form.
const DENSE_FROM: f64 = 0.125;

pub(crate) enum Rows {
    /// The whole matrix, where its entries are small integers and it is mostly full.
    Dense { len: usize, entries: Vec<i16> },
    /// Compressed rows.
    Sparse {
        starts: Vec<usize>,
        columns: Vec<u32>,
        values: Vec<f64>,
    },
}

impl Rows {
    pub fn of(ising: &Ising) -> Self {
        Self::dense(ising).unwrap_or_else(|| Self::sparse(ising))
    }

    fn dense(ising: &Ising) -> Option<Self> {
        let (len, couplings) = (ising.len(), ising.couplings());
        let full_enough = 2.0 * couplings.len() as f64 > DENSE_FROM * (len as f64).powi(2);
        // With fewer than 2¹⁶ entries of 16 bits, a row's sum fits 32 bits.
        let small = |value: f64| f64::from(value as i16) == value;
        if !full_enough || len > usize::from(u16::MAX) || !couplings.iter().all(|c| small(c.2)) {
            return None;
        }
        let mut entries = vec![0; len * len];
        for &(i, j, value) in couplings {
            entries[i as usize * len + j as usize] = value as i16;
            entries[j as usize * len + i as usize] = value as i16;
        }
        Some(Self::Dense { len, entries })
    }

    fn sparse(ising: &Ising) -> Self {
        let mut starts = vec![0; ising.len() + 1];
        for &(i, j, _) in ising.couplings() {
            starts[i as usize + 1] += 1;
            starts[j as usize + 1] += 1;
        }
        for row in 0..ising.len() {
            starts[row + 1] += starts[row];
        }
        let entries = 2 * ising.couplings().len();
        let (mut columns, mut values) = (vec![0; entries], vec![0.0; entries]);
        let mut next = starts.clone();
        for &(i, j, value) in ising.couplings() {
            for (row, column) in [(i as usize, j), (j as usize, i)] {
                columns[next[row]] = column;
                values[next[row]] = value;
                next[row] += 1;
            }
        }
        Self::Sparse {
            starts,
            columns,
            values,
        }
    }

    /// Adds J·s to `fields`.
    pub fn add_product(&self, spins: &[i8], fields: &mut [f64]) {
        match self {
            Self::Dense { len, entries } => {
                let spins: Vec<i16> = spins.iter().map(|&spin| spin.into()).collect();
                for (field, row) in fields.iter_mut().zip(entries.chunks_exact(*len)) {
                    let terms = (row.iter().zip(&spins))
                        .map(|(&c, &s)| i32::from(c).wrapping_mul(s.into()));
                    *field += f64::from(terms.fold(0, i32::wrapping_add));
                }
            }
            Self::Sparse {
                starts,
                columns,
                values,
            } => {
                for (field, row) in fields.iter_mut().zip(starts.windows(2)) {
                    let row = row[0]..row[1];
                    *field += (columns[row.clone()].iter().zip(&values[row]))
                        .map(|(&j, value)| value * f64::from(spins[j as usize]))
                        .sum::<f64>();
                }
            }
        }
    }

    /// Adds `factor` times row `i` to `fields`.
    pub fn add_row(&self, i: usize, factor: f64, fields: &mut [f64]) {
        match self {
            Self::Dense { len, entries } => {
                for (field, &entry) in fields.iter_mut().zip(&entries[i * len..]) {
                    *field += factor * f64::from(entry);
                }
            }
            Self::Sparse {
                starts,
                columns,
                values,
            } => {
                let row = starts[i]..starts[i + 1];
                for (&j, value) in columns[row.clone()].iter().zip(&values[row]) {
                    fields[j as usize] += factor * value;
                }
            }
        }
    }
}
