//! The f64 reference: a job's equations with no tables, rounding or saturation.
//!
//! It starts from the fixed-point initial state, so a seed means the same on both.

mod anneal;
mod device;
mod problem;
mod rules;
mod step_error;

pub use device::FloatDevice;
pub use step_error::{StepError, step_error};
