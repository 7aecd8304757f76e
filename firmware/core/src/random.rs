//! The initial state's randomness: a pure function of (seed, replica, spin).
//!
//! Threefry (Salmon et al., SC 2011) only adds, rotates and XORs, so it costs an FPGA no
//! multipliers, and any spin of any replica can be drawn without the ones before it.

use fixed::types::I1F15;

const ROTATIONS: [u32; 8] = [13, 15, 26, 6, 17, 29, 16, 24];
const KEY_PARITY: u32 = 0x1bd1_1bda;
const ROUNDS: usize = 13;

/// One Threefry round on two words.
pub(crate) const fn mix([a, b]: [u32; 2], round: usize) -> [u32; 2] {
    let sum = a.wrapping_add(b);
    [sum, b.rotate_left(ROTATIONS[round % 8]) ^ sum]
}

/// Threefry-2x32 with 13 rounds.
fn threefry(key: [u32; 2], counter: [u32; 2]) -> [u32; 2] {
    let keys = [key[0], key[1], key[0] ^ key[1] ^ KEY_PARITY];
    let inject = |[a, b]: [u32; 2], count: usize| {
        let b = b.wrapping_add(keys[(count + 1) % 3]);
        [
            a.wrapping_add(keys[count % 3]),
            b.wrapping_add(count as u32),
        ]
    };
    let mut words = inject(counter, 0);
    for round in 0..ROUNDS {
        words = mix(words, round);
        if round % 4 == 3 {
            words = inject(words, round / 4 + 1);
        }
    }
    words
}

/// Uniform values in [-1, 1) for the four spins from `4 * group` on.
///
/// The key is (low, high) of the seed and the counter (group, replica). The spins take the
/// low and the high half of the first word, then those of the second.
pub(crate) fn uniform(seed: u64, replica: u32, group: u32) -> [I1F15; 4] {
    let [first, second] = threefry([seed as u32, (seed >> 32) as u32], [group, replica]);
    [first, first >> 16, second, second >> 16].map(|half| I1F15::from_bits(half as i16))
}

#[cfg(test)]
mod tests {
    use super::threefry;

    /// The known answers published with Random123.
    #[test]
    fn threefry_gives_the_published_answers() {
        assert_eq!(threefry([0, 0], [0, 0]), [0x9d1c_5ec6, 0x8bd5_0731]);
        assert_eq!(threefry([!0, !0], [!0, !0]), [0xfd36_d048, 0x2d17_272c]);
        assert_eq!(
            threefry([0x1319_8a2e, 0x0370_7344], [0x243f_6a88, 0x85a3_08d3]),
            [0xba3e_4725, 0xf27d_669e]
        );
    }
}
