//! `lqa convert`

use anyhow::{Result, bail};

/// Rewrite a problem in another format
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<()> {
    bail!("this build has no `lqa convert`")
}
