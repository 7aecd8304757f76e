//! The extreme eigenvalues that GbSB takes its coupling strength and time step from.

use crate::noise::Key;

const LANCZOS_STEPS: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Spectrum {
    pub lowest: f32,
    pub highest: f32,
}

/// Lanczos iteration on the symmetric operator `multiply`.
pub fn estimate(size: usize, multiply: impl Fn(&[f32], &mut [f32])) -> Spectrum {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let key = Key::new(0);
    let mut next: Vec<f32> = (0..size as u32).map(|i| key.child(i).uniform()).collect();
    let mut current = vec![0.0; size];
    let mut tridiagonal: Vec<(f32, f32)> = Vec::new();
    for _ in 0..LANCZOS_STEPS.min(size) {
        let norm = dot(&next, &next).sqrt();
        if norm < 1e-5 {
            break;
        }
        let previous = std::mem::replace(&mut current, next.iter().map(|x| x / norm).collect());
        multiply(&current, &mut next);
        let diagonal = dot(&current, &next);
        for ((next, current), previous) in next.iter_mut().zip(&current).zip(previous) {
            *next -= diagonal * current + norm * previous;
        }
        let beside = if tridiagonal.is_empty() { 0.0 } else { norm };
        tridiagonal.push((diagonal, beside));
    }
    Spectrum {
        lowest: -largest_eigenvalue(&tridiagonal, -1.0),
        highest: largest_eigenvalue(&tridiagonal, 1.0),
    }
}

/// Bisects for the least shift that makes `shift − sign·T` positive definite.
fn largest_eigenvalue(tridiagonal: &[(f32, f32)], sign: f32) -> f32 {
    let exceeds = |shift: f32| {
        let mut pivot = 1.0;
        tridiagonal.iter().all(|&(diagonal, beside)| {
            pivot = shift - sign * diagonal - beside * beside / pivot;
            pivot > 0.0
        })
    };
    let mut high: f32 = tridiagonal.iter().map(|(d, b)| d.abs() + 2.0 * b).sum();
    let mut low = -high;
    for _ in 0..40 {
        let middle = (low + high) / 2.0;
        *(if exceeds(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_complete_graph_has_eigenvalues_minus_one_and_its_degree() {
        let spectrum = super::estimate(30, |x, out| {
            let total: f32 = x.iter().sum();
            out.iter_mut().zip(x).for_each(|(out, x)| *out = total - x);
        });
        assert!((spectrum.lowest + 1.0).abs() < 1e-3, "{spectrum:?}");
        assert!((spectrum.highest - 29.0).abs() < 1e-3, "{spectrum:?}");
    }
}
