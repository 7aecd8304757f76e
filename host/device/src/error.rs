//! What can go wrong with a device.

/// A device's failure. Each text names the cause and, where there is one, the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DeviceError {
    /// The device string or an option in it is wrong.
    #[error("{0}")]
    Usage(String),
    /// The device is missing, busy, forbidden or not an lqa device.
    #[error("{0}")]
    Unavailable(String),
    /// The job is larger than the device. Nothing was uploaded.
    #[error("{0}")]
    TooLarge(String),
    /// The device cannot run this kind of job, or speaks another version.
    #[error("{0}")]
    Unsupported(String),
    /// A wait passed its deadline.
    #[error("{0}")]
    Timeout(String),
    /// The device was unplugged, reset or lost.
    #[error("{0}")]
    Disconnected(String),
    /// The device reported an error, or gave an answer that cannot be right.
    #[error("{0}")]
    Fault(String),
    /// A run was asked for before any job was loaded.
    #[error("no job is loaded on the device; load one first")]
    NoJob,
}
