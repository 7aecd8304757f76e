//! The starting contents of an ECP5's block RAMs, where the firmware replaces a placeholder.

use std::collections::HashMap;

/// The 9-bit words in each of a cell's `INITVAL` parameters.
const WORDS_PER_PARAMETER: usize = 32;
const LITERAL_PREFIX: &str = "320'h";
const LITERAL_DIGITS: usize = 80;

/// Noise (xorshift64), in which ecpbram can tell every block RAM's bits from every other's.
pub fn placeholder(bytes: usize) -> Vec<u8> {
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    let mut next = || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 32) as u8
    };
    (0..bytes).map(|_| next()).collect()
}

/// The 9-bit words of all `.bram_init` sections of a routed design, in the order of their numbers.
pub fn words(design: &str) -> Vec<u32> {
    let mut sections: Vec<_> = (design.split("\n."))
        .filter_map(|section| section.strip_prefix("bram_init ")?.split_once('\n'))
        .collect();
    sections.sort_unstable();
    (sections
        .iter()
        .flat_map(|(_, words)| words.split_whitespace()))
    .filter_map(|word| u32::from_str_radix(word, 16).ok())
    .collect()
}

/// Whether as many bits changed between `before` and `after` as swapping these images should change.
pub fn swap_is_whole(before: &[u32], after: &[u32], old: &[u8], new: &[u8]) -> bool {
    let padded = new.iter().chain(std::iter::repeat(&0));
    let due: u32 = (old.iter().zip(padded))
        .map(|(a, b)| (a ^ b).count_ones())
        .sum();
    let changed: u32 = (before.iter().zip(after))
        .map(|(a, b)| (a ^ b).count_ones())
        .sum();
    changed == due
}

/// Makes in a Verilog netlist the change that took the routed design from `before` to `after`.
pub fn swap_in_netlist(netlist: &str, before: &[u32], after: &[u32]) -> String {
    let literals = |words: &[u32]| Vec::from_iter(words.chunks(WORDS_PER_PARAMETER).map(literal));
    let swaps: HashMap<_, _> = literals(before).into_iter().zip(literals(after)).collect();
    let pieces = netlist.split(LITERAL_PREFIX).map(|piece| {
        match piece.get(..LITERAL_DIGITS).and_then(|old| swaps.get(old)) {
            Some(new) => format!("{new}{}", &piece[LITERAL_DIGITS..]),
            None => piece.to_owned(),
        }
    });
    Vec::from_iter(pieces).join(LITERAL_PREFIX)
}

/// Each pair of words takes five digits, and the first pair comes last.
fn literal(words: &[u32]) -> String {
    let (pairs, _) = words.as_chunks();
    (pairs.iter().rev())
        .map(|[low, high]| format!("{:05x}", high << 9 | low))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_block_ram_contents_are_read() {
        let design = ".device x\n\n.bram_init 7\n003 100\n00f\n\n.tile a\nword: b 111\n";
        assert_eq!(words(design), [3, 256, 15]);
    }

    #[test]
    fn a_swap_that_leaves_some_of_the_placeholder_is_noticed() {
        assert!(swap_is_whole(&[7, 9], &[1, 0], &[7, 9], &[1]));
        assert!(!swap_is_whole(&[7, 9], &[1, 9], &[7, 9], &[1]));
    }

    #[test]
    fn a_netlist_follows_the_swap() {
        let netlist = |last: &str| format!(".INITVAL_00(320'h{}{last}),", "0".repeat(75));
        let (mut before, mut after) = ([0; 32], [0; 32]);
        (before[0], after[1]) = (0x1ff, 0x001);
        assert_eq!(
            swap_in_netlist(&netlist("001ff"), &before, &after),
            netlist("00200")
        );
    }
}
