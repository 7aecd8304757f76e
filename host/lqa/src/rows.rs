//! The unquantised couplings, row by row, for the descent.

use lqa_model::Ising;

use crate::planes::Planes;

pub(crate) enum Rows {
    Dense(Planes),
    /// Compressed rows.
    Sparse {
        starts: Vec<usize>,
        columns: Vec<u32>,
        values: Vec<f64>,
    },
}

impl Rows {
    pub fn of(ising: &Ising) -> Self {
        Planes::of(ising).map_or_else(|| Self::sparse(ising), Self::Dense)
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
            Self::Dense(planes) => planes.add_product(spins, fields),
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
    pub fn add_row(&self, i: usize, factor: i8, fields: &mut [f64]) {
        match self {
            Self::Dense(planes) => planes.add_row(i, factor.into(), fields),
            Self::Sparse {
                starts,
                columns,
                values,
            } => {
                let row = starts[i]..starts[i + 1];
                for (&j, value) in columns[row.clone()].iter().zip(&values[row]) {
                    fields[j as usize] += f64::from(factor) * value;
                }
            }
        }
    }
}
