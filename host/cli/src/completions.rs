//! `lqa completions`

use anyhow::Result;
use clap::CommandFactory;

use crate::output;

/// Print a completion script for a shell
#[derive(clap::Args)]
pub struct Args {
    /// The shell that will load the script
    shell: clap_complete::Shell,
}

pub fn run(args: &Args) -> Result<()> {
    // The generator panics on a write error, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Cli::command(), "lqa", &mut script);
    output::to_stdout(|out| out.write_all(&script))
}
