//! The lqa firmware for the project's SoC. One image serves every board: it reads the clock, the
//! size of the RAM and the accelerator's abilities from registers.

#![no_std]
#![no_main]

mod crash;
mod log;
mod memory;

use lqa_app::{Activity, App, Board, Identity, LOG_BYTES, LogFormat};
use lqa_soc::{AcceleratorBus, BusyLamp, Uart, event};

/// With this many cycles for each byte, the processor takes an upload as fast as it arrives.
const CYCLES_TO_KEEP_PACE: u32 = 200;

struct Soc {
    crash: crash::Report,
}

impl Board for Soc {
    fn identity(&self) -> Identity<'_> {
        let window_bytes = match Uart::cycles_a_byte() {
            CYCLES_TO_KEEP_PACE.. => u32::MAX,
            _ => Uart::fifo_bytes(),
        };
        let mut identity = Identity::new("lqa SoC", env!("LQA_BUILD"), window_bytes);
        identity.clock_hz = lqa_soc::clock_hz();
        identity.logs = LogFormat::Defmt;
        identity.restart = self.crash.restart();
        identity
    }

    fn cycles(&mut self) -> u32 {
        lqa_soc::cycles()
    }

    fn sleep(&mut self, activity: Activity) {
        let transmitter = u32::from(activity.awaits_transmitter) * event::TRANSMIT_ROOM;
        let accelerator = u32::from(activity.awaits_accelerator) * event::ACCELERATOR;
        lqa_soc::sleep_until(event::RECEIVED | transmitter | accelerator);
    }

    fn take_log(&mut self, buffer: &mut [u8; LOG_BYTES]) -> usize {
        log::take(buffer)
    }

    fn stack(&self) -> (u32, u32) {
        memory::stack_use()
    }
}

#[riscv_rt::entry]
#[allow(dead_code, reason = "checked for the host, nothing calls it")]
fn main() -> ! {
    memory::paint_stack();
    let soc = Soc {
        crash: crash::Report::take(),
    };
    // SAFETY: this is the only call, and `main` runs once after each reset.
    let memory = unsafe { memory::for_jobs() };
    App::new(Uart, soc, AcceleratorBus::find(), memory).serve(&mut BusyLamp)
}
