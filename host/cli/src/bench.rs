//! `lqa bench`

use anyhow::{Result, bail};

/// Measure solution quality and speed
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<()> {
    bail!("this build has no `lqa bench`")
}
