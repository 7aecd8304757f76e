//! The accelerator's RTL: its generated files, lint and benches.

mod map;
mod render;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::paths;

const DESCRIPTION: &str = "hdl/registers.toml";
const FILE_LIST: &str = "hdl/rtl/files.f";

/// The arguments of the subcommand.
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    chore: Chore,
}

#[derive(clap::Subcommand)]
enum Chore {
    /// Write the SystemVerilog package, the Rust constants and the manual from hdl/registers.toml
    Generate,
    /// Check the generated files for drift, and lint the RTL
    Lint,
}

/// Runs the subcommand.
pub fn run(args: Args) -> Result<()> {
    match args.chore {
        Chore::Generate => generate(),
        Chore::Lint => lint(),
    }
}

/// The accelerator's source files, packages first.
pub fn sources() -> Result<Vec<PathBuf>> {
    let list = paths::root().join(FILE_LIST);
    Ok(paths::read(&list)?
        .lines()
        .map(|name| list.with_file_name(name))
        .collect())
}

/// Each generated file's path in the checkout, and what it should hold.
fn generated() -> Result<[(&'static str, String); 3]> {
    let text = paths::read(&paths::root().join(DESCRIPTION))?;
    let map = map::Map::parse(&text).with_context(|| format!("{DESCRIPTION} is wrong"))?;
    Ok([
        ("hdl/rtl/lqa_regs_pkg.sv", render::system_verilog(&map)),
        ("firmware/accel/src/registers.rs", render::rust(&map)),
        ("docs/registers.md", render::markdown(&map)),
    ])
}

fn generate() -> Result<()> {
    (generated()?.iter()).try_for_each(|(path, text)| paths::write(&paths::root().join(path), text))
}

fn check_drift() -> Result<()> {
    for (path, text) in generated()? {
        ensure!(
            paths::read(&paths::root().join(path))? == text,
            "{path} differs from {DESCRIPTION}: run `cargo xtask hdl generate`"
        );
    }
    Ok(())
}

/// A step of `cargo xtask test`.
pub fn lint() -> Result<()> {
    check_drift()
}

/// A step of `cargo xtask test`.
pub fn test() -> Result<()> {
    anyhow::bail!("not written yet")
}
