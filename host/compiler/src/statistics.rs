//! What the presets may know of a problem.

use crate::quantise::Quantised;

pub(crate) struct Statistics {
    pub(crate) spins: usize,
    pub(crate) entries: usize,
    /// The mean over coupled spins of (ΣJ²)²/ΣJ⁴: the neighbours that count, if some are weak.
    pub(crate) degree: f64,
    /// The mean number of couplings of a coupled spin.
    pub(crate) neighbours: f64,
    /// √(Σhᵢ² / ΣJᵢⱼ²), which is about 1 for a QUBO of random signs.
    pub(crate) bias_ratio: f64,
    /// Σⱼ Jᵢⱼ² of each spin.
    pub(crate) squares: Vec<f64>,
}

impl Statistics {
    pub(crate) fn of(problem: &Quantised) -> Self {
        let spins = problem.couplings.spins();
        let (mut squares, mut degrees, mut coupled) = (Vec::with_capacity(spins), 0.0, 0.0);
        for i in 0..spins {
            let row = problem
                .couplings
                .row(i)
                .1
                .iter()
                .map(|&value| f64::from(i32::from(value).pow(2)));
            let (square, fourth) = row.fold((0.0, 0.0), |sums, square| {
                (sums.0 + square, sums.1 + square * square)
            });
            squares.push(square);
            if square > 0.0 {
                degrees += square * square / fourth;
                coupled += 1.0;
            }
        }
        let bias_squares: f64 = problem
            .biases
            .iter()
            .map(|&bias| f64::from(bias) * f64::from(bias))
            .sum();
        Self {
            spins,
            entries: problem.couplings.entries(),
            degree: degrees / f64::max(coupled, 1.0),
            neighbours: problem.couplings.entries() as f64 / f64::max(coupled, 1.0),
            bias_ratio: (bias_squares / squares.iter().sum::<f64>().max(1.0)).sqrt(),
            squares,
        }
    }
}
