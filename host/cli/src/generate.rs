//! `lqa generate`: random problems, most with a known optimum.

use std::path::PathBuf;

use anyhow::{Context, Result};
use lqa_bench::generate::{self, Instance};

use crate::output;

/// Write a random problem, most kinds with a known optimum
#[derive(clap::Args)]
#[command(subcommand_value_name = "KIND", subcommand_help_heading = "Kinds")]
pub struct Args {
    #[command(subcommand)]
    kind: Kind,

    /// Selects the instance
    #[arg(long, global = true, value_name = "S", default_value_t = 0)]
    seed: u64,

    /// Write to this file instead of stdout
    #[arg(long, short, global = true, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Add the file to this folder and to its best-known.tsv, ready for `lqa bench DIR`
    #[arg(long, global = true, value_name = "DIR", conflicts_with = "output")]
    folder: Option<PathBuf>,

    /// With --folder: add this many instances, with consecutive seeds
    #[arg(long, global = true, value_name = "K", requires = "folder")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    count: Option<u32>,
}

#[derive(clap::Subcommand)]
enum Kind {
    /// Max-Cut on a complete graph with weights of ±1, like K2000 (rudy)
    Complete {
        /// The number of nodes
        #[arg(long, short = 'n', value_name = "N", default_value_t = 2000)]
        spins: u32,
    },
    /// An Ising lattice with a ground state planted in C2 and C3 tiles (coo)
    Tile {
        /// The even side of the periodic square lattice
        #[arg(long, value_name = "L", default_value_t = 32)]
        side: u32,
        /// The probability of a C3 tile
        #[arg(long, value_name = "P", default_value_t = 0.5)]
        c3: f64,
    },
    /// A dense Ising model with a ground state planted by the Wishart method (coo)
    Wishart {
        /// The number of spins
        #[arg(long, short = 'n', value_name = "N", default_value_t = 500)]
        spins: u32,
        /// Constraints for each spin, which set the hardness
        #[arg(long, value_name = "A", default_value_t = 0.5)]
        alpha: f64,
    },
    /// One-hot assignment of workers to tasks, as a penalty QUBO (bqm-json)
    Assignment {
        /// The number of workers, and of tasks
        #[arg(long, short = 'n', value_name = "N", default_value_t = 10)]
        size: u32,
    },
    /// A knapsack with binary slack, as a penalty QUBO (bqm-json)
    Knapsack {
        /// The number of items
        #[arg(long, short = 'n', value_name = "N", default_value_t = 20)]
        items: u32,
    },
    /// A travelling salesman's tour, as a penalty QUBO (bqm-json)
    Tour {
        /// The number of cities
        #[arg(long, short = 'n', value_name = "N", default_value_t = 10)]
        cities: u32,
    },
}

impl Kind {
    fn generate(&self, seed: u64) -> Result<Instance, lqa_bench::Error> {
        match *self {
            Self::Complete { spins } => generate::complete(spins, seed),
            Self::Tile { side, c3 } => generate::tile(side, c3, seed),
            Self::Wishart { spins, alpha } => generate::wishart(spins, alpha, seed),
            Self::Assignment { size } => generate::assignment(size, seed),
            Self::Knapsack { items } => generate::knapsack(items, seed),
            Self::Tour { cities } => generate::tour(cities, seed),
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let last_seed = (args.seed)
        .checked_add(u64::from(args.count.unwrap_or(1)) - 1)
        .context("the seeds would pass the largest one; start from a lower --seed")?;
    for seed in args.seed..=last_seed {
        let instance = args.kind.generate(seed)?;
        let mut name = instance.name.clone();
        if let Some(folder) = &args.folder {
            let path = lqa_bench::add_to_folder(&instance, folder)?;
            name = path.display().to_string();
        } else if let Some(path) = &args.output {
            output::to_file(path, |out| instance.write(out))?;
            name = path.display().to_string();
        } else {
            output::to_stdout(|out| instance.write(out))?;
        }
        let optimum = (instance.optimum).map_or("unknown".to_owned(), |value| value.to_string());
        output::note(format_args!(
            "{name}: {}, {} variables, optimum {optimum}",
            instance.format(),
            instance.model.len()
        ));
    }
    Ok(())
}
