//! `lqa generate`

use anyhow::{Result, bail};

/// Write a benchmark problem
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<()> {
    bail!("this build has no `lqa generate`")
}
