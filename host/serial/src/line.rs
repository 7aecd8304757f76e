//! A stream of bytes to a board, with the clock that its deadlines use.

use std::io;
use std::time::Duration;

/// A serial port, the emulator, or a test's wire in virtual time. Any error is a disconnection.
pub trait Line: Send {
    /// The time since some fixed moment.
    fn now(&self) -> Duration;

    /// Waits at most `patience` for bytes, and returns how many came: perhaps none, perhaps early.
    fn read(&mut self, buffer: &mut [u8], patience: Duration) -> io::Result<usize>;

    /// Waits at most `patience` for room, and returns how many bytes were taken.
    fn write(&mut self, bytes: &[u8], patience: Duration) -> io::Result<usize>;
}
