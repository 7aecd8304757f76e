//! Checks the real image on the virtual SoC, and prints its figures. `cargo xtask` runs it:
//!
//!     soc DEVICE ELF SPINS...

use lqa_core::{Program, Rule, Walled};
use lqa_device::testing::{Recipe, RuleKind};
use lqa_device::{Device, Job, run_to_end};
use lqa_serial::SerialDevice;
use std::error::Error;
use std::sync::Arc;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The cycles of one replica of `job`, whose bits must be the core's.
fn cycles(board: &mut SerialDevice, job: Job) -> Result<u64> {
    let job = Arc::new(job);
    board.load(&job)?;
    let outcome = run_to_end(board, 0..1)?.remove(0);
    assert_eq!(outcome.digest(), job.reference(0, u32::MAX).0.digest());
    Ok(outcome.cycles.ok_or("the board counts no cycles")?)
}

/// The difference between runs of two steps and of one, on a complete graph of ±1 with 2-bit z.
fn cycles_a_step(board: &mut SerialDevice, spins: usize) -> Result<u64> {
    let problem = Recipe::new(spins, 1).job(0);
    let mut run = |steps| {
        let program = Program::new(0, Rule::Walled(Walled::basic(steps)));
        let (couplings, terms) = (problem.couplings().clone(), problem.terms().to_vec());
        cycles(board, Job::new(couplings, terms, program)?)
    };
    let one = run(1)?;
    Ok(run(2)? - one)
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [device, elf, sizes @ ..] = &arguments[..] else {
        return Err("usage: soc DEVICE ELF SPINS...".into());
    };
    let open = |options: &str| lqa_serial::open(&format!("{device},timeout=60,{options}"));

    for spins in sizes {
        let mut slower = u64::MAX;
        for mode in ["software", "accelerator", "engine"] {
            let cycles = cycles_a_step(&mut open(&format!("mode={mode}"))?, spins.parse()?)?;
            println!("{spins} spins, {mode}: {cycles} cycles a step");
            assert!(cycles < slower, "each mode is faster than the one before");
            slower = cycles;
        }
    }

    let this_program = std::env::current_exe()?;
    let refusal = open(&format!("logs={}", this_program.display())).err();
    assert!(refusal.is_some_and(|error| error.to_string().contains("no defmt log")));

    let mut board = open(&format!("logs={elf}"))?;
    let mut adam = Recipe::new(3, 4);
    (adam.rule, adam.steps) = (RuleKind::Adam, 2);
    cycles(&mut board, adam.job(0))?;
    let health = board.health()?;
    let (peak, size) = (health.stack_peak_bytes, health.stack_bytes);
    println!("stack: at most {peak} of {size} bytes");
    assert!(peak > 0 && peak + 256 <= size, "the stack needs a margin");
    assert_eq!((health.damaged_frames, health.line_errors), (0, 0));

    let crash = board.provoke_panic()?.ok_or("no panic was reported")?;
    assert!(crash.contains("app/src/server.rs:"), "{crash}");
    let again = run_to_end(&mut board, 1..2)?.remove(0);
    assert_eq!(again.digest(), adam.job(0).reference(1, 2).0.digest());
    Ok(())
}
