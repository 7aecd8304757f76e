//! Decodes a program in place.
//!
//! `postcard::from_bytes` gives the same result, but each level of the type returns its two
//! kilobytes by value, which takes 12 kB of stack.

use lqa_core::{Program, Rule, Schedule, Shape, Walled};
use serde::Deserialize;

/// A program with no steps, to be overwritten.
#[inline(always)]
pub const fn empty() -> Program {
    let shape = Shape::new([0; _], [0; _]);
    Program::new(0, Rule::Walled(Walled::new(shape, Schedule::EMPTY)))
}

/// Overwrites `program`, which is left unfinished if the bytes are wrong. It is not validated.
#[inline(never)]
pub fn decode(mut bytes: &[u8], program: &mut Program) -> Option<()> {
    let bytes = &mut bytes;
    *program = empty();
    program.seed = take(bytes)?;
    match (take::<u8>(bytes)?, &mut program.rule) {
        (0, Rule::Walled(rule)) => {
            for entry in (rule.shape.slope.iter_mut()).chain(&mut rule.shape.restoring) {
                *entry = take(bytes)?;
            }
            for _ in 0..take::<u32>(bytes)? {
                rule.schedule.push_stage(take(bytes)?).ok()?;
            }
            for _ in 0..take::<u32>(bytes)? {
                rule.schedule.push_ramps(take(bytes)?).ok()?;
            }
            rule.spread = take(bytes)?;
        }
        (1, rule) => *rule = Rule::Paper(take(bytes)?),
        _ => return None,
    }
    bytes.is_empty().then_some(())
}

fn take<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> Option<T> {
    let value;
    (value, *bytes) = postcard::take_from_bytes(bytes).ok()?;
    Some(value)
}

#[cfg(test)]
mod tests {
    use super::*;
    use lqa_core::{Optimiser, Paper, fixed::types::I2F30};

    #[test]
    fn it_reads_what_serde_writes_and_nothing_shorter_or_longer() {
        let paper = Paper::new(300, Optimiser::Momentum { mu: I2F30::ONE });
        let mut decoded = empty();
        for rule in [Rule::Walled(Walled::basic(300)), Rule::Paper(paper)] {
            let (program, mut bytes) = (Program::new(u64::MAX, rule), [0; 400]);
            let length = postcard::to_slice(&program, &mut bytes).unwrap().len();
            for wrong in (0..length).chain([length + 1]) {
                assert_eq!(decode(&bytes[..wrong], &mut decoded), None);
            }
            assert_eq!(decode(&bytes[..length], &mut decoded), Some(()));
            assert_eq!(decoded, program);
        }
    }
}
