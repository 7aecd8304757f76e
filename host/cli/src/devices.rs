//! `lqa devices`

use anyhow::Result;

use crate::output;

/// List the devices, serial ports and PCIe cards here, without writing to any
#[derive(clap::Args)]
pub struct Args {
    /// Print the list as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let candidates = lqa::device::list();
    if args.json {
        return output::print_json(&serde_json::json!({ "devices": candidates }));
    }
    let width = candidates.iter().map(|c| c.name.len()).max().unwrap_or(0);
    output::to_stdout(|out| {
        (candidates.iter()).try_for_each(|c| writeln!(out, "{:<width$}  {}", c.name, c.summary))
    })
}
