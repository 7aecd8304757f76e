//! `lqa score`

use anyhow::{Result, bail};

/// Evaluate a saved solution
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<()> {
    bail!("this build has no `lqa score`")
}
