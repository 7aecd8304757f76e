//! The accelerator's RTL.

use anyhow::Result;

/// The arguments of the subcommand.
#[derive(clap::Args)]
pub struct Args {}

/// Runs the subcommand.
pub fn run(_args: Args) -> Result<()> {
    anyhow::bail!("not written yet")
}

/// A step of `cargo xtask test`.
pub fn lint() -> Result<()> {
    anyhow::bail!("not written yet")
}

/// A step of `cargo xtask test`.
pub fn test() -> Result<()> {
    anyhow::bail!("not written yet")
}
