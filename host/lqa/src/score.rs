//! Scoring spins on the model's own coefficients, after a 1-flip descent on them.

use lqa_model::{Ising, Model};

use crate::rows::Rows;

/// Below this total magnitude, sums of integers and of their quarters are exact in an `f64`.
const EXACT_BELOW: f64 = (1_u64 << 48) as f64;
/// Where sums round, a flip must gain this share of its row's magnitude, or it could be noise.
const NOISE: f64 = 1e-13;
/// Rounding in a long descent could make it cycle; real descents take a few dozen rounds at most.
const MAX_ROUNDS: usize = 10_000;

/// Spins with their objective.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scored {
    pub spins: Vec<i8>,
    pub objective: f64,
}

pub(crate) struct Scorer<'a> {
    model: &'a Model,
    ising: &'a Ising,
    rows: Rows,
    /// For each spin, the least gain that counts as one.
    thresholds: Vec<f64>,
    exact: bool,
    polish: bool,
}

impl<'a> Scorer<'a> {
    pub fn new(model: &'a Model, ising: &'a Ising, polish: bool) -> Self {
        let mut magnitudes: Vec<f64> = ising.linear().iter().map(|h| h.abs()).collect();
        let whole = |value: f64| value as i64 as f64 == value;
        let mut integers = whole(model.offset()) && model.linear().iter().all(|&a| whole(a));
        for &(i, j, coupling) in ising.couplings() {
            magnitudes[i as usize] += coupling.abs();
            magnitudes[j as usize] += coupling.abs();
            integers &= whole(coupling);
        }
        let exact = integers && magnitudes.iter().sum::<f64>() + model.offset().abs() < EXACT_BELOW;
        let noise = if exact { 0.0 } else { NOISE };
        Self {
            model,
            ising,
            rows: Rows::of(ising),
            thresholds: magnitudes.iter().map(|sum| sum * noise).collect(),
            exact,
            polish,
        }
    }

    /// Whether objectives carry no rounding error.
    pub fn is_exact(&self) -> bool {
        self.exact
    }

    /// Polishes `spins`, if that was asked for, and scores them.
    pub fn score(&self, mut spins: Vec<i8>) -> Scored {
        let mut fields = self.ising.linear().to_vec();
        if self.polish || self.exact {
            self.rows.add_product(&spins, &mut fields);
        }
        if self.polish {
            self.descend(&mut spins, &mut fields);
        }
        let objective = if self.exact {
            // The same number as below, without another pass over the couplings.
            let shares = (spins.iter().zip(&fields).zip(self.ising.linear()))
                .map(|((&spin, field), h)| f64::from(spin) * (field + h));
            self.ising.objective(shares.sum::<f64>() / 2.0)
        } else {
            self.model.objective(&spins)
        };
        // Adding zero turns −0 into 0.
        let objective = objective + 0.0;
        Scored { spins, objective }
    }

    /// Flips spins, the largest gain first, until no single flip helps. `fields` is h + J·s.
    fn descend(&self, spins: &mut [i8], fields: &mut [f64]) {
        for _ in 0..MAX_ROUNDS {
            let gain = |i: usize| f64::from(spins[i]) * fields[i];
            let mut movers: Vec<_> = (0..spins.len())
                .filter(|&i| gain(i) > self.thresholds[i])
                .collect();
            if movers.is_empty() {
                return;
            }
            movers.sort_by(|&a, &b| gain(b).total_cmp(&gain(a)));
            for i in movers {
                if f64::from(spins[i]) * fields[i] > self.thresholds[i] {
                    spins[i] = -spins[i];
                    self.rows.add_row(i, 2 * spins[i], fields);
                }
            }
        }
    }
}
