//! Every way in which the arithmetic drops bits.
//!
//! Shifts round to nearest with ties toward +∞, and narrowing saturates.

/// `value` / 2^`shift`, rounded. `value` must be below 2⁶² in magnitude.
#[inline]
pub(crate) const fn round_shift(value: i64, shift: u32) -> i64 {
    (value + ((1 << shift) >> 1)) >> shift
}

#[inline]
pub(crate) fn saturate_i32(value: i64) -> i32 {
    value.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}

#[inline]
pub(crate) fn saturate_i16(value: i32) -> i16 {
    value.clamp(i16::MIN.into(), i16::MAX.into()) as i16
}

/// `a`·`b` / 2¹⁵, rounded, and cut to 16 bits: only −32768 · −32768 wraps, to −32768.
#[inline]
pub(crate) const fn mul_q15(a: i16, b: i16) -> i16 {
    ((a as i32 * b as i32 + (1 << 14)) >> 15) as i16
}

/// The odd level of `z_bits` bits for `value`, which has `fraction_bits` ≥ `z_bits`.
///
/// [−1, 1) is cut into 2^`z_bits` equal bins, with levels −(2^`z_bits` − 1), …, −1, 1, …; the
/// outer bins take all that lies beyond. There is no zero level, so small states still grow.
#[inline]
pub(crate) fn odd_level(value: i32, fraction_bits: u32, z_bits: u8) -> i16 {
    let top = top_level(z_bits);
    ((value >> (fraction_bits - u32::from(z_bits))) | 1).clamp(-top, top) as i16
}

/// The largest level of z.
#[inline]
pub(crate) const fn top_level(z_bits: u8) -> i32 {
    (1 << z_bits) - 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_round_upward() {
        assert_eq!([-3, -1, 1, 3].map(|v| round_shift(v, 1)), [-1, 0, 1, 2]);
        assert_eq!(round_shift(-7, 0), -7);
        assert_eq!([-3, 3].map(|v| mul_q15(v, 1 << 14)), [-1, 2]);
    }

    #[test]
    fn two_bits_give_four_equal_bins() {
        let levels = [-99, -9, -8, -1, 0, 7, 8, 99].map(|sixteenths| odd_level(sixteenths, 4, 2));
        assert_eq!(levels, [-3, -3, -1, -1, 1, 1, 3, 3]);
    }
}
