//! Estimates with 95% confidence intervals.

use serde::{Deserialize, Serialize};

/// The standard normal's 97.5% point.
const Z: f64 = 1.959_964;

/// An estimate and its 95% confidence interval. `None` is an unbounded or unknown value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate itself.
    pub value: Option<f64>,
    /// The interval's lower end.
    pub low: Option<f64>,
    /// The interval's upper end.
    pub high: Option<f64>,
}

impl Estimate {
    fn new(value: f64, low: f64, high: f64) -> Self {
        let [value, low, high] = [value, low, high].map(|x| x.is_finite().then_some(x));
        Self { value, low, high }
    }

    /// The mean, with Student's interval.
    pub(crate) fn mean(samples: &[f64]) -> Self {
        let mean = mean(samples);
        let error = deviation(samples) / (samples.len() as f64).sqrt();
        let margin = student_point(samples.len().saturating_sub(1)) * error;
        Self::new(mean, mean - margin, mean + margin)
    }

    /// A probability, with Wilson's score interval.
    pub(crate) fn probability(successes: usize, trials: usize) -> Self {
        let (hits, n) = (successes as f64, trials as f64);
        let centre = (hits + Z * Z / 2.0) / (n + Z * Z);
        let margin = Z * (hits * (n - hits) / n + Z * Z / 4.0).sqrt() / (n + Z * Z);
        let low = if successes == 0 { 0.0 } else { centre - margin };
        let high = if hits == n { 1.0 } else { centre + margin };
        Self::new(hits / n, low, high)
    }

    /// The time to succeed once with 99% confidence, repeating trials that take `seconds` and
    /// succeed with this probability: t·ln(0.01)/ln(1 − p), but at least one trial.
    pub(crate) fn time_to_succeed(&self, seconds: f64) -> Self {
        let time = |probability: Option<f64>| match probability {
            Some(p) if p > 0.0 => seconds * (0.01_f64.ln() / (1.0 - p).ln()).max(1.0),
            _ => f64::INFINITY,
        };
        Self::new(time(self.value), time(self.high), time(self.low))
    }
}

pub(crate) fn mean(samples: &[f64]) -> f64 {
    samples.iter().sum::<f64>() / samples.len() as f64
}

/// The sample standard deviation; 0 for a single sample.
pub(crate) fn deviation(samples: &[f64]) -> f64 {
    let mean = mean(samples);
    let squares: f64 = samples.iter().map(|sample| (sample - mean).powi(2)).sum();
    (squares / (samples.len().max(2) - 1) as f64).sqrt()
}

/// The 97.5% point of Student's t: tabulated for few degrees of freedom, else Fisher's expansion.
fn student_point(freedom: usize) -> f64 {
    const FIRST: [f64; 7] = [f64::NAN, 12.706, 4.303, 3.182, 2.776, 2.571, 2.447];
    FIRST.get(freedom).copied().unwrap_or_else(|| {
        let n = freedom as f64;
        Z + 2.372_27 / n + 2.822_5 / n.powi(2) + 2.555_8 / n.powi(3)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(estimate: Estimate, expected: [f64; 3]) {
        let found = [estimate.value, estimate.low, estimate.high];
        for (found, expected) in found.into_iter().zip(expected) {
            assert!(
                (found.unwrap() / expected - 1.0).abs() < 1e-3,
                "{estimate:?}"
            );
        }
    }

    // The expected intervals are SciPy's.
    #[test]
    fn intervals_match_scipy() {
        assert_close(Estimate::mean(&[1.0, 2.0, 6.0]), [3.0, -3.5724, 9.5724]);
        let ramp: Vec<f64> = (0..16).map(f64::from).collect();
        assert_close(Estimate::mean(&ramp), [7.5, 4.9631, 10.0369]);
        assert_close(Estimate::probability(3, 16), [0.1875, 0.065916, 0.430089]);
    }

    #[test]
    fn time_to_target_matches_the_published_figure_of_statica() {
        let time = Estimate::probability(77, 100).time_to_succeed(0.48);
        assert!((time.value.unwrap() - 1.50).abs() < 0.005);
        assert!(time.low < time.value && time.value < time.high);
    }

    #[test]
    fn extremes_are_unbounded_rather_than_wrong() {
        let never = Estimate::probability(0, 16).time_to_succeed(1.0);
        assert!(never.value.is_none() && never.high.is_none() && never.low > Some(1.0));
        let always = Estimate::probability(16, 16).time_to_succeed(1.0);
        assert!(always.value == Some(1.0) && always.high > Some(1.0));
        assert_eq!(Estimate::mean(&[5.0]).low, None);
    }
}
