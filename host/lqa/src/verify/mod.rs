//! Evidence that a device computes what it should, and that fixed point costs no quality.
//!
//! ```
//! use lqa::{Kind, Model, Options, Solver};
//!
//! let ring = (0..9).map(|i| (i, (i + 1) % 9, 1.0)).collect();
//! let model = Model::from_terms(Kind::MaxCut, 9, ring)?;
//! let mut solver = Solver::open(&["sim"], None)?;
//! for comparison in solver.compare_bits(&model, &Options::default())? {
//!     assert_eq!(comparison.mismatch, None);
//! }
//! assert!(!solver.compare_float(&model, &Options::default())?.fixed_point_is_worse);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bits;
mod float;

pub use bits::{Comparison, Mismatch};
pub use float::{Accuracy, Quality};
