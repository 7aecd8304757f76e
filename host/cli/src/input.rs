//! The problem file and the flags that say how to read it, shared by the subcommands.

use std::path::PathBuf;

#[derive(clap::Args)]
pub struct InputArgs {
    /// The problem file, gzipped or not; `-` reads standard input
    pub file: PathBuf,
}
