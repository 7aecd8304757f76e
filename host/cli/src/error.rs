//! The exit code of each failure. An error is bad input or usage unless it says otherwise.

use std::fmt;
use std::process::ExitCode;

pub const EXIT_CODES: &str =
    "Exit codes: 0 done, 1 a failed verification, 2 bad input or usage, 3 a device fault.";

/// A failure that is not the input's fault.
#[derive(Debug)]
pub enum Failure {
    /// A check ran to its end and found a difference.
    Verification(String),
    /// A device is missing, silent or wrong.
    Device(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Verification(message) | Self::Device(message)) = self;
        f.write_str(message)
    }
}

impl std::error::Error for Failure {}

pub fn exit_code(error: &anyhow::Error) -> ExitCode {
    let device_fault = error
        .downcast_ref()
        .is_some_and(lqa::Error::is_device_fault);
    ExitCode::from(match error.downcast_ref() {
        Some(Failure::Verification(_)) => 1,
        Some(Failure::Device(_)) => 3,
        None if device_fault => 3,
        None => 2,
    })
}
