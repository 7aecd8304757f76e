//! An appliance: the firmware builds a problem and solves it, with no host.
//!
//! Ten radios share two channels, and fifteen pairs of them disturb each other when they are on
//! the same one. That is a Max-Cut problem, here on the Petersen graph, where at best three pairs
//! still clash. Twice a second the appliance anneals one more replica, and prints its best plan.

#![no_std]
#![no_main]

use core::fmt::Write;
use embedded_hal::delay::DelayNs;
use embedded_hal_nb::serial;
use lqa_core::{Buffers, Job, JobError, Program, Rule, Run, Spin, Terms, Triangle, Walled, Width};
use lqa_soc::{Timer, Uart};

const RADIOS: usize = 10;
const STEPS: u32 = 50;
const WIDTH: Width = match Width::new(2) {
    Ok(width) => width,
    Err(_) => panic!("two bits are a valid width"),
};

/// The pairs that disturb each other. A real appliance would measure them.
fn neighbours() -> impl Iterator<Item = (u32, u32)> {
    (0..5).flat_map(|i| [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)])
}

/// Returns the pairs that clash, and each radio's channel.
fn plan_channels(replica: u32) -> Result<(i64, [char; RADIOS]), JobError> {
    // A coupling of +1 costs 1 if its two spins agree, and gains 1 if they differ.
    let mut packed = [0; Triangle::byte_len(RADIOS as u32, WIDTH) as usize];
    for (i, j) in neighbours() {
        Triangle::set(&mut packed, WIDTH, i, j, 1)?;
    }
    let mut couplings = Triangle::new(RADIOS as u32, WIDTH, &packed)?;

    let (mut state, mut z, mut fields) = ([Spin::default(); RADIOS], [0; RADIOS], [0; RADIOS]);
    let row_bound = couplings.row_bound(&mut fields)?;
    let terms = [Terms::for_row_bound(0, row_bound); RADIOS];
    let program = Program::new(0, Rule::Walled(Walled::basic(STEPS)));
    let job = Job::new(&program, &terms, row_bound)?;

    let mut buffers = Buffers::new(&mut state, &mut z, &mut fields)?;
    let mut run = Run::start(&job, replica, buffers.state)?;
    while !run.is_finished(&job) {
        let Ok(()) = run.step(&job, &mut couplings, &mut buffers);
    }
    let Ok(energy) = job.measure(&mut couplings, &mut buffers);
    let clashes = (energy + neighbours().count() as i64) / 2;
    Ok((
        clashes,
        state.map(|spin| if spin.sign() > 0 { 'A' } else { 'B' }),
    ))
}

#[riscv_rt::entry]
#[allow(dead_code, reason = "checked for the host, nothing calls it")]
fn main() -> ! {
    let console: &mut dyn serial::Write<u8, Error = _> = &mut Uart;
    let (mut best, mut replica) = ((i64::MAX, ['A'; RADIOS]), 0u32);
    loop {
        best = best.min(plan_channels(replica).expect("the job is valid"));
        let (clashes, channels) = best;
        // With no one to tell of a failed UART, carry on.
        let _ = (channels
            .iter()
            .try_for_each(|&name| console.write_char(name)))
        .and_then(|()| write!(console, ": {clashes} pairs clash\r\n"));
        replica = replica.wrapping_add(1);
        Timer.delay_ms(500);
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    lqa_soc::reset()
}
