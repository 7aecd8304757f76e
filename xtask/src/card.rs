//! The PCIe card.

use anyhow::Result;

/// The arguments of the subcommand.
#[derive(clap::Args)]
pub struct Args {}

/// Runs the subcommand.
pub fn run(_args: Args) -> Result<()> {
    anyhow::bail!("not written yet")
}

/// The arguments of `cargo xtask virtual-board pcie`.
#[derive(clap::Args)]
pub struct ServeArgs {}

/// Serves the virtual card until stopped.
pub fn serve(_args: ServeArgs) -> Result<()> {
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
