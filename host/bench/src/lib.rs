//! Instance generators, benchmarks, statistics and plots: the work behind `lqa generate`,
//! `lqa bench` and `lqa solve --plot`.

// The generators and plots land before the benchmarks that use the rest.
#![allow(dead_code)]

mod error;
pub mod generate;
pub mod plot;
mod table;

pub use error::Error;
pub use table::add_to_folder;
