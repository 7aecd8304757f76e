//! Counter-based random numbers: a replica's draws do not depend on the batch that it runs in,
//! and a loop over replicas vectorises.

fn mix(mut bits: u32) -> u32 {
    bits = (bits ^ (bits >> 16)).wrapping_mul(0x7feb_352d);
    bits = (bits ^ (bits >> 15)).wrapping_mul(0x846c_a68b);
    bits ^ (bits >> 16)
}

/// A key from which numbers and further keys are drawn.
#[derive(Clone, Copy)]
pub struct Key(u32);

impl Key {
    pub fn new(seed: u64) -> Self {
        Self(0x9e37_79b9)
            .child(seed as u32)
            .child((seed >> 32) as u32)
    }

    pub fn child(self, index: u32) -> Self {
        Self(mix(self.0.wrapping_add(mix(index))))
    }

    /// Uniform in (−1, 1), never zero.
    pub fn uniform(self) -> f32 {
        ((self.0 as i32 >> 8) as f32 + 0.5) / (1 << 23) as f32
    }

    /// Mean 0, variance 1 and close to Gaussian: the sum of four uniform bytes.
    pub fn bell(self, other: Self) -> f32 {
        const DEVIATION: f32 = 147.8;
        let bits = mix(self.0 ^ other.0);
        let pairs = (bits & 0x00ff_00ff) + ((bits >> 8) & 0x00ff_00ff);
        let sum = (pairs & 0xffff) + (pairs >> 16);
        (sum as i32 - 510) as f32 * (1.0 / DEVIATION)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_have_the_stated_moments() {
        let key = Key::new(1);
        let moments = |draw: &dyn Fn(Key) -> f32| {
            let draws = (0..100_000).map(|index| f64::from(draw(key.child(index))));
            draws.fold((0.0, 0.0), |(m, v), x| (m + x / 1e5, v + x * x / 1e5))
        };
        let (mean, variance) = moments(&Key::uniform);
        assert!(mean.abs() < 0.01 && (variance - 1.0 / 3.0).abs() < 0.01);
        let (mean, variance) = moments(&|other| key.bell(other));
        assert!(mean.abs() < 0.02 && (variance - 1.0).abs() < 0.02);
    }
}
