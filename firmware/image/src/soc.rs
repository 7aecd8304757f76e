//! The peripherals of the project's SoC, behind `embedded-hal` traits.

#![no_std]

use core::convert::Infallible;
use embedded_hal::{delay::DelayNs, digital};
use embedded_hal_nb::{nb, serial};

const PERIPHERALS: usize = 0x4000_0000;
const ACCELERATOR: usize = 0x8000_0000;
const ACCELERATOR_ADDRESS_MASK: u32 = 0x00ff_fffc;

/// A register, by its offset.
#[derive(Clone, Copy)]
enum Register {
    RamBytes = 0x00,
    ClockHz = 0x04,
    Baud = 0x08,
    Features = 0x0c,
    Receive = 0x10,
    Transmit = 0x14,
    Status = 0x18,
    Sleep = 0x1c,
    Cycles = 0x20,
    Alarm = 0x24,
    Leds = 0x28,
    Reset = 0x2c,
}

impl Register {
    #[inline(always)]
    fn read(self) -> u32 {
        // SAFETY: every SoC has this aligned register, and it is no Rust object's memory.
        unsafe { ((PERIPHERALS + self as usize) as *const u32).read_volatile() }
    }

    #[inline(always)]
    fn write(self, word: u32) {
        // SAFETY: as for `read`.
        unsafe { ((PERIPHERALS + self as usize) as *mut u32).write_volatile(word) }
    }
}

/// The bits of the status register. [`sleep_until`] can wait for the public ones.
pub mod event {
    /// The UART has received a byte.
    pub const RECEIVED: u32 = 1 << 0;
    /// The UART has room for a byte.
    pub const TRANSMIT_ROOM: u32 = 1 << 1;
    pub(crate) const ALARM: u32 = 1 << 2;
    /// The accelerator has finished.
    pub const ACCELERATOR: u32 = 1 << 3;
    pub(crate) const TRANSMIT_IDLE: u32 = 1 << 4;
    pub(crate) const OVERRUN: u32 = 1 << 5;
    pub(crate) const WARM_START: u32 = 1 << 6;
}

/// The size of the RAM, which starts at address 0.
pub fn ram_bytes() -> usize {
    Register::RamBytes.read() as usize
}

/// The rate of the clock.
pub fn clock_hz() -> u32 {
    Register::ClockHz.read()
}

/// The clock cycles since power-on, wrapping.
#[inline(always)]
pub fn cycles() -> u32 {
    Register::Cycles.read()
}

/// Whether the last reset came from [`reset`] or a trap.
pub fn is_warm_start() -> bool {
    Register::Status.read() & event::WARM_START != 0
}

/// Halts the processor until one of the [`event`]s holds.
pub fn sleep_until(events: u32) {
    Register::Sleep.write(events);
}

/// Resets the processor and the accelerator. The RAM keeps its contents.
pub fn reset() -> ! {
    loop {
        Register::Reset.write(1);
    }
}

/// The processor has no interrupts: it sleeps on a register instead.
#[unsafe(no_mangle)]
extern "Rust" fn _setup_interrupts() {}

/// The UART.
pub struct Uart;

impl Uart {
    /// The clock cycles in which one byte arrives.
    pub fn cycles_a_byte() -> u32 {
        10 * (clock_hz() / Register::Baud.read().max(1))
    }

    /// The size of the receive FIFO.
    pub fn fifo_bytes() -> u32 {
        Register::Features.read() >> 16
    }
}

impl serial::ErrorType for Uart {
    type Error = serial::ErrorKind;
}

impl serial::Read for Uart {
    #[inline(always)]
    fn read(&mut self) -> nb::Result<u8, Self::Error> {
        match Register::Receive.read() as i32 {
            word @ 0.. => Ok(word as u8),
            _ if Register::Status.read() & event::OVERRUN != 0 => {
                Err(serial::ErrorKind::Overrun.into())
            }
            _ => Err(nb::Error::WouldBlock),
        }
    }
}

impl serial::Write for Uart {
    #[inline(always)]
    fn write(&mut self, byte: u8) -> nb::Result<(), Self::Error> {
        require(event::TRANSMIT_ROOM).map(|()| Register::Transmit.write(byte.into()))
    }

    fn flush(&mut self) -> nb::Result<(), Self::Error> {
        require(event::TRANSMIT_IDLE)
    }
}

#[inline(always)]
fn require(event: u32) -> nb::Result<(), serial::ErrorKind> {
    match Register::Status.read() & event {
        0 => Err(nb::Error::WouldBlock),
        _ => Ok(()),
    }
}

/// The "busy" lamp. Setting it either way lights the "alive" lamp.
pub struct BusyLamp;

impl digital::ErrorType for BusyLamp {
    type Error = Infallible;
}

impl digital::OutputPin for BusyLamp {
    fn set_low(&mut self) -> Result<(), Infallible> {
        Register::Leds.write(0b01);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        Register::Leds.write(0b11);
        Ok(())
    }
}

/// Delays, with the processor asleep. The clock must be below 500 MHz.
pub struct Timer;

impl DelayNs for Timer {
    fn delay_ns(&mut self, nanoseconds: u32) {
        let delay = (u64::from(nanoseconds) * u64::from(clock_hz())).div_ceil(1_000_000_000);
        Register::Alarm.write(cycles().wrapping_add(delay as u32));
        sleep_until(event::ALARM);
    }
}

/// The accelerator's address space.
pub struct AcceleratorBus(());

impl AcceleratorBus {
    /// The bus, if this SoC has an accelerator.
    pub fn find() -> Option<Self> {
        (Register::Features.read() & 1 != 0).then_some(Self(()))
    }

    #[inline(always)]
    fn pointer(address: u32) -> *mut u32 {
        (ACCELERATOR | (address & ACCELERATOR_ADDRESS_MASK) as usize) as *mut u32
    }
}

impl lqa_app::Bus for AcceleratorBus {
    type Error = Infallible;

    #[inline(always)]
    fn read(&mut self, address: u32) -> Result<u32, Infallible> {
        // SAFETY: the pointer is aligned and within the accelerator, which answers every address.
        Ok(unsafe { Self::pointer(address).read_volatile() })
    }

    #[inline(always)]
    fn write(&mut self, address: u32, word: u32) -> Result<(), Infallible> {
        // SAFETY: as for `read`.
        unsafe { Self::pointer(address).write_volatile(word) };
        Ok(())
    }
}
