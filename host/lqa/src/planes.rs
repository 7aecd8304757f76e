//! A dense matrix of small integers as bit planes, so that J·s is AND and popcount.

use lqa_model::Ising;

/// From this share of nonzero entries on, planes are quicker than compressed rows.
const DENSE_FROM: f64 = 0.125;

pub(crate) struct Planes {
    /// The words of one plane of one row.
    words: usize,
    /// What a bit of each plane is worth: two's complement, so the last is negative.
    weights: Vec<i64>,
    /// By row, then plane, then word.
    bits: Vec<u64>,
    row_sums: Vec<i64>,
}

impl Planes {
    /// The couplings, if they fill enough of the matrix and are integers of up to 16 bits.
    pub fn of(ising: &Ising) -> Option<Self> {
        let (len, couplings) = (ising.len(), ising.couplings());
        if 2.0 * couplings.len() as f64 <= DENSE_FROM * (len as f64).powi(2) {
            return None;
        }
        let magnitudes = couplings.iter().try_fold(0, |seen, &(_, _, value)| {
            let integer = value as i16;
            (f64::from(integer) == value).then_some(seen | integer.max(!integer))
        })?;
        let width = (i16::BITS + 1 - magnitudes.leading_zeros()) as usize;
        let mut weights: Vec<i64> = (0..width).map(|plane| 1 << plane).collect();
        weights[width - 1] *= -1;

        let words = len.div_ceil(64);
        let (mut bits, mut row_sums) = (vec![0; len * width * words], vec![0; len]);
        for &(i, j, value) in couplings {
            let value = value as i64;
            for (row, column) in [(i as usize, j as usize), (j as usize, i as usize)] {
                row_sums[row] += value;
                for plane in 0..width {
                    let bit = (value >> plane & 1) as u64;
                    bits[(row * width + plane) * words + column / 64] |= bit << (column % 64);
                }
            }
        }
        Some(Self {
            words,
            weights,
            bits,
            row_sums,
        })
    }

    /// The planes of row `i`, each with its weight.
    fn row(&self, i: usize) -> impl Iterator<Item = (&i64, &[u64])> {
        let rest = &self.bits[i * self.weights.len() * self.words..];
        self.weights.iter().zip(rest.chunks_exact(self.words))
    }

    /// Adds J·s to `fields`.
    pub fn add_product(&self, spins: &[i8], fields: &mut [f64]) {
        let mut up = vec![0_u64; self.words];
        for (j, &spin) in spins.iter().enumerate() {
            up[j / 64] |= u64::from(spin > 0) << (j % 64);
        }
        for (i, field) in fields.iter_mut().enumerate() {
            let mut up_sum = 0;
            for (weight, plane) in self.row(i) {
                let ones = plane.iter().zip(&up).map(|(a, b)| (a & b).count_ones());
                up_sum += weight * i64::from(ones.sum::<u32>());
            }
            *field += (2 * up_sum - self.row_sums[i]) as f64;
        }
    }

    /// Adds `factor` times row `i` to `fields`.
    pub fn add_row(&self, i: usize, factor: i64, fields: &mut [f64]) {
        for (word, fields) in fields.chunks_mut(64).enumerate() {
            // Whole entries first: adding plane by plane would round a field many times over.
            let mut entries = [0; 64];
            for (weight, plane) in self.row(i) {
                let mut bits = plane[word];
                while bits != 0 {
                    entries[bits.trailing_zeros() as usize] += weight;
                    bits &= bits - 1;
                }
            }
            for (field, entry) in fields.iter_mut().zip(entries) {
                *field += (factor * entry) as f64;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use lqa_model::{Kind, Model};

    use super::*;

    #[test]
    fn products_and_rows_are_those_of_the_plain_matrix() {
        let palettes: [&[i16]; 4] = [&[-1], &[1, -1], &[2, 0, -3, 4], &[i16::MIN, i16::MAX, 5]];
        for (palette, len) in palettes.into_iter().zip([2, 64, 65, 130]) {
            let entry = |i: usize, j: usize| match i == j {
                true => 0.0,
                false => f64::from(palette[(i * j + i + j) % palette.len()]),
            };
            let pairs = (0..len).flat_map(|j| (0..j).map(move |i| (i, j)));
            let terms = pairs.map(|(i, j)| (i as u32, j as u32, entry(i, j)));
            let model = Model::from_terms(Kind::Ising, len, terms.collect()).unwrap();
            let planes = Planes::of(&model.to_ising()).unwrap();

            let spins: Vec<i8> = (0..len).map(|j| [1, -1, -1, 1, 1][j % 5]).collect();
            let mut fields = vec![0.5; len];
            planes.add_product(&spins, &mut fields);
            planes.add_row(len - 1, -2, &mut fields);
            for (i, field) in fields.into_iter().enumerate() {
                let product: f64 = (0..len).map(|j| entry(i, j) * f64::from(spins[j])).sum();
                assert_eq!(field, 0.5 + product - 2.0 * entry(len - 1, i));
            }
        }
    }
}
