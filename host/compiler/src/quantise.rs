//! From real coefficients to a job's integers.

use crate::CompileError;
use crate::settings::refuse;
use lqa_device::Couplings;
use lqa_model::Ising;

/// Two coefficients are in an exact ratio if they miss it by less than this share of the larger.
/// It is far above the error of reading decimals into f64, and far below a 32-bit step.
const TOLERANCE: f64 = 1e-12;

/// A problem in integers.
pub(crate) struct Quantised {
    pub(crate) couplings: Couplings,
    pub(crate) biases: Vec<i32>,
    pub(crate) scale: f64,
    pub(crate) exact: bool,
    pub(crate) warnings: Vec<String>,
}

/// Integers of at most `bits` bits whose fields fit 32 bits with a z of `z_bits`.
///
/// If all coefficients are small enough multiples of one unit, they become those multiples.
pub(crate) fn quantise(
    problem: &Ising,
    bits: Option<u8>,
    z_bits: u8,
) -> Result<Quantised, CompileError> {
    let sizes = Sizes::of(problem)?;
    let bits = bits.unwrap_or(16);
    if bits == 1 && problem.couplings().len() != problem.len() * problem.len().saturating_sub(1) / 2
    {
        let cause =
            "1 holds only +1 and -1, and this problem has pairs with no coupling; use 2 or more";
        return Err(refuse("coupling-bits", cause.into()));
    }
    let most = f64::from(((1u16 << (bits - 1)) - 1).max(1));
    let room = f64::from(i32::MAX / ((1 << z_bits) - 1));

    let exact_unit = common_unit(problem, &sizes, most, room);
    let unit = exact_unit.unwrap_or_else(|| rounding_unit(problem, &sizes, most, room));
    let coupling = |value: f64| match bits {
        1 => value.signum() as i16,
        _ => nearest(value / unit).clamp(-most, most) as i16,
    };
    let pairs = problem
        .couplings()
        .iter()
        .map(|&(i, j, value)| (i, j, coupling(value)));
    let couplings = Couplings::from_pairs(problem.len(), pairs)?;

    let bias_limit = room - f64::from(couplings.row_bound());
    let bias = |(&value, &row_sum): (&f64, &f64)| {
        // A linear term that outweighs all of its spin's couplings decides it, so its sign stays.
        let least = if value.abs() > row_sum { 1.0 } else { 0.0 };
        nearest(value.abs() / unit)
            .min(bias_limit)
            .max(least)
            .copysign(value) as i32
    };
    let biases: Vec<_> = problem
        .linear()
        .iter()
        .zip(&sizes.row_sums)
        .map(bias)
        .collect();

    let erased_biases = problem
        .linear()
        .iter()
        .zip(&biases)
        .filter(|&(&real, &whole)| real != 0.0 && whole == 0);
    let erased = [
        problem.couplings().len() - couplings.entries() / 2,
        erased_biases.count(),
    ];
    let mut warnings = Vec::new();
    if erased != [0, 0] {
        warnings.push(format!(
            "quantisation to {bits} bits erased {} of {} couplings and {} linear terms, too small beside the \
             largest; the annealer does not see them, but scores and the final descent do",
            erased[0], problem.couplings().len(), erased[1],
        ));
    }
    Ok(Quantised {
        couplings,
        biases,
        scale: 1.0 / unit,
        exact: exact_unit.is_some(),
        warnings,
    })
}

/// `f64::round` is a library call on baseline x86-64, and there are millions to round.
#[inline]
fn nearest(value: f64) -> f64 {
    (value + 0.5f64.copysign(value)) as i64 as f64
}

struct Sizes {
    /// Σⱼ|Jᵢⱼ|.
    row_sums: Vec<f64>,
    row_sum: f64,
    coupling: f64,
    bias: f64,
}

impl Sizes {
    fn of(problem: &Ising) -> Result<Self, CompileError> {
        let mut row_sums = vec![0.0; problem.len()];
        let mut coupling = 0f64;
        for &(i, j, value) in problem.couplings() {
            row_sums[i as usize] += value.abs();
            row_sums[j as usize] += value.abs();
            coupling = coupling.max(value.abs());
        }
        if !row_sums
            .iter()
            .zip(problem.linear())
            .all(|(sum, bias)| (2.0 * sum + bias.abs()).is_finite())
        {
            return Err(CompileError::Overflow);
        }
        let largest = |values: &[f64]| {
            values
                .iter()
                .fold(0f64, |most, value| most.max(value.abs()))
        };
        Ok(Self {
            row_sum: largest(&row_sums),
            bias: largest(problem.linear()),
            coupling,
            row_sums,
        })
    }
}

/// The largest unit of which every coefficient is a multiple, if those multiples fit.
fn common_unit(problem: &Ising, sizes: &Sizes, most: f64, room: f64) -> Option<f64> {
    let least =
        (sizes.coupling / most).max((sizes.row_sum + sizes.bias) / room) * (1.0 - TOLERANCE);
    let couplings = problem.couplings().iter().map(|pair| pair.2);
    let (mut unit, mut base, mut parts) = (1.0, None, 1.0);
    for value in couplings
        .chain(problem.linear().iter().copied())
        .filter(|&value| value != 0.0)
    {
        let base: f64 = *base.get_or_insert(value.abs());
        // Always one division away from a coefficient, so that errors do not pile up.
        parts *= denominator(value.abs() / (base / parts), base / parts / least)?;
        unit = base / parts;
    }
    (unit >= least && unit.is_normal()).then_some(unit)
}

/// The least whole number up to `limit` whose product with `ratio` is whole, by continued fractions.
#[inline]
fn denominator(ratio: f64, limit: f64) -> Option<f64> {
    let (mut before, mut candidate, mut rest) = (0.0, 1.0, ratio);
    while candidate <= limit && candidate.is_finite() {
        let product = ratio * candidate;
        if product >= 0.5 && (product - nearest(product)).abs() <= TOLERANCE * product {
            return Some(candidate);
        }
        rest = 1.0 / rest.fract();
        (before, candidate) = (candidate, rest.trunc() * candidate + before);
    }
    None
}

/// The unit that loses least when the coefficients must be rounded.
fn rounding_unit(problem: &Ising, sizes: &Sizes, most: f64, room: f64) -> f64 {
    if problem.couplings().is_empty() {
        return (sizes.bias / room).max(f64::MIN_POSITIVE);
    }
    // Room for the couplings, for their rounding upward, and for a linear term that outweighs them.
    let finest = (sizes.row_sum / room * 4.0).max(f64::MIN_POSITIVE);
    let unclipped = sizes.coupling / most;
    let error = |unit: f64| -> f64 {
        let miss =
            |value: f64| (value - unit * nearest(value / unit).clamp(-most, most)) / sizes.coupling;
        problem
            .couplings()
            .iter()
            .map(|pair| miss(pair.2) * miss(pair.2))
            .sum()
    };
    // With few bits, clipping the largest couplings leaves more levels for the rest.
    let tries = if most < 100.0 { 12 } else { 1 };
    let units = std::iter::successors(Some(unclipped), |unit| Some(unit * 0.85)).take(tries);
    let best = units
        .map(|unit| unit.max(finest))
        .map(|unit| (error(unit), unit))
        .min_by(|a, b| a.0.total_cmp(&b.0));
    best.map_or(finest, |(_, unit)| unit)
}
