//! Why a job was refused.

use core::fmt;

/// A job that cannot be run. The numeric codes are stable, so devices may send them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[repr(u8)]
#[non_exhaustive]
pub enum JobError {
    /// The coupling width is not from 1 to 16 bits.
    CouplingWidth = 1,
    /// A coupling is on the diagonal, out of range, repeated, or too large for its width.
    Coupling = 2,
    /// A buffer's length does not match the number of spins.
    BufferLength = 3,
    /// The width of z is outside the rule's range.
    ZWidth = 4,
    /// A field could overflow 32 bits.
    FieldOverflow = 5,
    /// A spin's gain is out of range.
    Gain = 6,
    /// There are no steps or too many, or a stage is empty.
    Steps = 7,
    /// The schedule's stages and variants do not fit together.
    Schedule = 8,
    /// A hyper-parameter is outside its range.
    Parameter = 9,
}

impl fmt::Display for JobError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::CouplingWidth => "couplings must be 1 to 16 bits wide",
            Self::Coupling => "a coupling is misplaced, repeated or too large for its width",
            Self::BufferLength => "a buffer's length does not match the number of spins",
            Self::ZWidth => "z must be 1 to 8 bits wide (1 to 12 for the paper's rule)",
            Self::FieldOverflow => "a field could overflow 32 bits; narrow the couplings or z",
            Self::Gain => "a gain needs a mantissa below 32768 and a shift below 32",
            Self::Steps => "a run takes 1 to 2^30 steps, and every stage at least one",
            Self::Schedule => "a schedule has 1 to 8 stages, 1 to 8 variants and at most 32 pairs",
            Self::Parameter => "a hyper-parameter is outside its range",
        })
    }
}

impl core::error::Error for JobError {}
