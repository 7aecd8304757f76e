//! Scales and their ticks.

/// Maps values to 0..=1, and knows where round numbers fall.
#[derive(Clone)]
pub struct Axis {
    pub label: String,
    low: f64,
    high: f64,
    scale: Scale,
}

#[derive(Clone, Copy)]
enum Scale {
    Linear { least_step: f64 },
    Logarithmic,
}

/// The least and greatest finite value, or 0 and 0.
pub fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or_default()
}

impl Axis {
    /// Spans exactly `low..=high`, or some room around them if they are all but equal.
    pub fn exact(label: &str, (low, high): (f64, f64)) -> Self {
        let whole = low.fract() == 0.0 && high.fract() == 0.0;
        let size = low.abs().max(high.abs());
        let room = match high - low > size * 1e-9 {
            true => 0.0,
            false if whole => (size * 1e-4).ceil().max(2.0),
            false => size * 0.01,
        };
        Self {
            label: label.to_owned(),
            low: low - room,
            high: high + room,
            scale: Scale::Linear {
                least_step: if whole && size > 1.0 { 1.0 } else { 0.0 },
            },
        }
    }

    /// Spans the values with a margin.
    pub fn linear(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let mut axis = Self::exact(label, extent(values));
        let margin = axis.high * 0.04 - axis.low * 0.04;
        axis.low -= margin;
        axis.high += margin;
        axis
    }

    /// Spans the positive values in whole decades. Other values sit on the lower edge.
    pub fn logarithmic(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values.into_iter().map(f64::log10));
        Self {
            label: label.to_owned(),
            low: low.floor(),
            high: (high + 0.05).max(low.floor() + 1.0),
            scale: Scale::Logarithmic,
        }
    }

    /// Where `value` lies along the axis, clamped to its ends.
    pub fn fraction(&self, value: f64) -> f64 {
        let position = match self.scale {
            Scale::Linear { .. } => value,
            Scale::Logarithmic => value.log10(),
        };
        // Halved, so that the widest spans do not overflow.
        let fraction = (position / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0);
        if fraction.is_nan() {
            0.0
        } else {
            fraction.clamp(0.0, 1.0)
        }
    }

    /// Round values and their labels, no more than about `most`.
    pub fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        let Scale::Linear { least_step } = self.scale else {
            let decades = (self.low as i32..=self.high.floor() as i32).map(|n| 10_f64.powi(n));
            return decades.map(|value| (value, label(value, value))).collect();
        };
        let rough = (self.high / most - self.low / most).max(least_step);
        let decade = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * decade);
        let first = (self.low / step).ceil();
        (0..=most as u32)
            .map(|index| (first + f64::from(index)) * step)
            .take_while(|&value| value <= self.high + step * 1e-9)
            .map(|value| (value, label(value, step)))
            .collect()
    }
}

/// Writes `value` to the precision of `step`.
fn label(value: f64, step: f64) -> String {
    let place = |number: f64| (number.abs().log10() + 1e-9).floor();
    if value == 0.0 {
        "0".to_owned()
    } else if value.abs() >= 1e10 || step < 1e-6 {
        let digits = (place(value) - place(step)).clamp(0.0, 12.0) as usize;
        format!("{value:.digits$e}")
    } else {
        let decimals = (-place(step)).max(0.0) as usize;
        format!("{value:.decimals$}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis) -> Vec<String> {
        axis.ticks(5.0).into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        let linear = |low, high| labels(&Axis::linear("", [low, high]));
        assert_eq!(linear(33_090.0, 33_337.0), ["33100", "33200", "33300"]);
        assert_eq!(linear(-0.25, 0.31), ["-0.2", "0", "0.2"]);
        assert_eq!(linear(7.0, 7.0), ["5", "6", "7", "8", "9"]);
        assert_eq!(linear(1e20, 1.25e20), ["1.0e20", "1.1e20", "1.2e20"]);
        let decades = Axis::logarithmic("", [0.0, 0.03, 20.0]);
        assert_eq!(labels(&decades), ["0.01", "0.1", "1", "10"]);
    }
}
