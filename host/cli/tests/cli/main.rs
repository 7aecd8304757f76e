//! Tests of the `lqa` command as its users run it.

mod benchmarks;
mod formats;
mod frame;
#[allow(dead_code)]
mod sandbox;
