//! The fast bit-accurate simulator of lqa, and its f64 reference.
//!
//! [`Simulator`] ends in the same bits as `lqa-core` whatever the CPU, the [`Kernel`] and the
//! number of threads. [`FloatDevice`] follows the same equations in f64.
//!
//! This crate is a part of `lqa`, which is the stable way to use it.

mod batch;
mod dense;
mod float;
mod lanes;
mod plan;
mod simulator;
mod sparse;
mod trace;
mod update;
mod workers;

pub use float::{FloatDevice, StepError, step_error};
pub use lanes::Isa;
pub use plan::Kernel;
pub use simulator::Simulator;
pub use trace::{TracePoint, trace};
