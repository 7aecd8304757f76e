//! `lqa score`

use std::path::PathBuf;

use anyhow::Result;
use lqa_model::Sense;
use serde::Serialize;

use crate::input::InputArgs;
use crate::output;

/// Print the objective of a saved solution, from the problem's own coefficients
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// The JSON of `lqa solve`, or one value for each variable; `-` reads standard input
    solution: PathBuf,

    /// Print one JSON object, with `objective` and `sense`
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Score {
    objective: f64,
    sense: Sense,
}

pub fn run(args: &Args) -> Result<()> {
    let model = args.input.load()?.model;
    let objective = model.objective(&args.input.load_solution(&args.solution, &model)?);
    if args.json {
        output::print_json(&Score {
            objective,
            sense: model.sense(),
        })
    } else {
        output::print(objective)
    }
}
