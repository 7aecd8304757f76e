//! The starting contents of an ECP5's block RAMs, where the firmware replaces a placeholder.

use std::collections::HashMap;

use lqa_gates::BLOCK_RAM_WORDS;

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
pub fn words(design: &str) -> Vec<u16> {
    let mut sections: Vec<_> = (design.split("\n."))
        .filter_map(|section| section.strip_prefix("bram_init ")?.split_once('\n'))
        .collect();
    sections.sort_unstable();
    (sections
        .iter()
        .flat_map(|(_, words)| words.split_whitespace()))
    .filter_map(|word| u16::from_str_radix(word, 16).ok())
    .collect()
}

/// Whether as many bits changed between `before` and `after` as swapping these images should change.
pub fn swap_is_whole(before: &[u16], after: &[u16], old: &[u8], new: &[u8]) -> bool {
    let padded = new.iter().chain(std::iter::repeat(&0));
    let due: u32 = (old.iter().zip(padded))
        .map(|(a, b)| (a ^ b).count_ones())
        .sum();
    let changed: u32 = (before.iter().zip(after))
        .map(|(a, b)| (a ^ b).count_ones())
        .sum();
    changed == due
}

/// Makes in `rams` the change that took the routed design from `before` to `after`.
pub fn repeat_swap<'a>(rams: impl Iterator<Item = &'a mut [u16]>, before: &[u16], after: &[u16]) {
    let (before, after) = (
        before.chunks(BLOCK_RAM_WORDS),
        after.chunks(BLOCK_RAM_WORDS),
    );
    let swaps: HashMap<_, _> = before.zip(after).collect();
    for ram in rams {
        if let Some(new) = swaps.get(&*ram) {
            ram.copy_from_slice(new);
        }
    }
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
        let rams = |words: [u16; 2]| words.map(|word| [word; BLOCK_RAM_WORDS]);
        let mut netlist = rams([5, 3]);
        let (before, after) = (rams([3, 4]).concat(), rams([7, 8]).concat());
        repeat_swap(netlist.iter_mut().map(|ram| &mut ram[..]), &before, &after);
        assert_eq!(netlist, rams([5, 7]));
    }
}
