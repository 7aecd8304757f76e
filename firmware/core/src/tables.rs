//! Look-up tables for tanh, sin and cos, read with linear interpolation.
//!
//! Each table has 256 intervals of [`I2F30`] values. The compiler builds them from the series
//! below in integers, so they are the same on every machine.

use fixed::types::{I2F30, I8F24};

/// The largest error of [`tanh`], over all inputs: 1e-4.
pub const TANH_ERROR: I2F30 = I2F30::lit("0.0001");
/// The largest error of [`sin_half_pi`] and [`cos_half_pi`] on [-1, 1]: 5e-6.
pub const SIN_COS_ERROR: I2F30 = I2F30::lit("0.000005");

const INTERVALS: usize = 256;
const ONE: u32 = 1 << 30;

/// tanh(k/32), covering [0, 8].
static TANH: [i32; INTERVALS + 1] = tanh_table();
/// sin(π/2 · k/256), covering a quarter turn.
static SINE: [i32; INTERVALS + 1] = sine_table();

/// tanh(w), within [`TANH_ERROR`]. Odd, and never decreasing.
pub fn tanh(w: I8F24) -> I2F30 {
    let magnitude = interpolate(&TANH, w.to_bits().unsigned_abs(), 19);
    if w < 0 { -magnitude } else { magnitude }
}

/// sin(π/2 · t), within [`SIN_COS_ERROR`]; `t` is clamped to [-1, 1].
pub fn sin_half_pi(t: I2F30) -> I2F30 {
    let magnitude = interpolate(&SINE, t.to_bits().unsigned_abs(), 22);
    if t < 0 { -magnitude } else { magnitude }
}

/// cos(π/2 · t), within [`SIN_COS_ERROR`]; `t` is clamped to [-1, 1].
pub fn cos_half_pi(t: I2F30) -> I2F30 {
    interpolate(&SINE, ONE.saturating_sub(t.to_bits().unsigned_abs()), 22)
}

/// Reads `table` at `position`, of which the low `fraction_bits` lie between two entries.
fn interpolate(table: &[i32; INTERVALS + 1], position: u32, fraction_bits: u32) -> I2F30 {
    let index = (position >> fraction_bits) as usize;
    if index >= INTERVALS {
        return I2F30::from_bits(table[INTERVALS]);
    }
    let rise = i64::from(table[index + 1] - table[index]);
    let fraction = i64::from(position & ((1 << fraction_bits) - 1));
    I2F30::from_bits(table[index] + ((rise * fraction) >> fraction_bits) as i32)
}

/// The series are summed with 60 fraction bits and rounded to 30.
const SERIES_ONE: i128 = 1 << 60;
const HALF_PI: i128 = fixed::types::I4F60::FRAC_PI_2.to_bits() as i128;

const fn table_entry(series: i128) -> i32 {
    ((series + (1 << 29)) >> 30) as i32
}

const fn tanh_table() -> [i32; INTERVALS + 1] {
    // tanh w = (1 - d)/(1 + d) with d = exp(-2w), so d shrinks by exp(-1/16) an entry.
    let (mut ratio, mut term, mut order) = (0, SERIES_ONE, 1);
    while term != 0 {
        ratio += term;
        term /= -16 * order;
        order += 1;
    }
    let mut table = [0; INTERVALS + 1];
    let (mut decay, mut k) = (SERIES_ONE, 0);
    while k <= INTERVALS {
        table[k] = table_entry((SERIES_ONE - decay) * SERIES_ONE / (SERIES_ONE + decay));
        decay = decay * ratio / SERIES_ONE;
        k += 1;
    }
    table
}

const fn sine_table() -> [i32; INTERVALS + 1] {
    let mut table = [0; INTERVALS + 1];
    let mut k = 0;
    while k <= INTERVALS {
        let angle = HALF_PI * k as i128 / INTERVALS as i128;
        let square = angle * angle / SERIES_ONE;
        let (mut sum, mut term, mut order) = (0, angle, 1);
        while term != 0 {
            sum += term;
            term = -(term * square / SERIES_ONE) / ((order + 1) * (order + 2));
            order += 2;
        }
        table[k] = table_entry(sum);
        k += 1;
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;
    use core::f64::consts::FRAC_PI_2;

    #[test]
    fn tanh_keeps_its_bound_and_never_decreases() {
        let mut previous = I2F30::MIN;
        for bits in (i32::MIN..=i32::MAX).step_by(4099).chain([i32::MAX]) {
            let w = I8F24::from_bits(bits);
            let error = tanh(w).to_num::<f64>() - w.to_num::<f64>().tanh();
            assert!(error.abs() <= TANH_ERROR, "tanh({w}) is off by {error}");
            assert!(tanh(w) >= previous);
            previous = tanh(w);
        }
    }

    #[test]
    fn sine_and_cosine_keep_their_bound() {
        for bits in (i32::MIN..=i32::MAX).step_by(4099).chain([0, 1 << 30]) {
            let t = I2F30::from_bits(bits);
            let angle = FRAC_PI_2 * t.to_num::<f64>().clamp(-1.0, 1.0);
            assert!((sin_half_pi(t).to_num::<f64>() - angle.sin()).abs() <= SIN_COS_ERROR);
            assert!((cos_half_pi(t).to_num::<f64>() - angle.cos()).abs() <= SIN_COS_ERROR);
        }
    }
}
