//! The instances of each benchmark, and the settings that the LQA paper ran them with.

use std::path::{Path, PathBuf};

use lqa_rivals::Algorithm;

use crate::generate::{self, Instance};
use crate::{Error, table};

/// A set of instances.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Suite {
    /// The paper's first experiment, on the `K2000` that this folder's table lists. With no
    /// folder, on a generated graph of the same kind.
    K2000(Option<PathBuf>),
    /// The paper's 11 tile-planted lattices of 1,024 spins.
    Tile,
    /// The paper's 10 Wishart-planted instances of 500 spins.
    Wishart,
    /// Assignments, knapsacks and tours as penalty QUBOs.
    Penalty,
    /// The files that a best-known table lists.
    Folder {
        /// The table, or the folder that holds it as `best-known.tsv`.
        path: PathBuf,
        /// Unless empty, only the files that have one of these names or lie in such a folder.
        only: Vec<String>,
    },
}

/// An instance that is made only when its turn comes, so that one at a time is in memory.
pub(crate) struct Case {
    pub make: Box<dyn Fn() -> Result<Instance, Error>>,
    pub parameter: Option<f64>,
    pub published: Option<Published>,
}

/// The settings of an experiment in the paper.
#[derive(Clone, Copy)]
pub(crate) struct Published {
    pub steps: u32,
    pub replicas: u32,
    /// Adam's step size and the γ of the paper's cost equation.
    pub adam: (f64, f64),
    /// Δt of SB, bSB and dSB.
    time_steps: [f32; 3],
    /// Whether GbSB, which is younger than the paper, has published settings of its own.
    generalised: bool,
}

const K2000: Published = Published {
    steps: 5000,
    replicas: 100,
    adam: (1.0, 0.05),
    time_steps: [0.5, 1.25, 1.25],
    generalised: true,
};

/// The paper gives no γ here; this is the default of its authors' code.
const PLANTED: Published = Published {
    steps: 500,
    replicas: 500,
    adam: (2.0, 0.5),
    generalised: false,
    ..K2000
};

impl Published {
    pub fn rival(&self, algorithm: Algorithm, steps: u32) -> Option<lqa_rivals::Solver> {
        let mut solver = lqa_rivals::Solver::new(algorithm, steps);
        match algorithm {
            Algorithm::Adiabatic => solver.time_step = self.time_steps[0],
            Algorithm::Ballistic => solver.time_step = self.time_steps[1],
            Algorithm::Discrete => solver.time_step = self.time_steps[2],
            Algorithm::Generalised if !self.generalised => return None,
            _ => {}
        }
        Some(solver)
    }

    /// The same experiment cut down to a few seconds.
    pub fn quick(self) -> Self {
        Self {
            steps: 200,
            replicas: 16,
            ..self
        }
    }
}

impl Case {
    fn new(make: impl Fn() -> Result<Instance, Error> + 'static) -> Self {
        Self {
            make: Box::new(make),
            parameter: None,
            published: None,
        }
    }

    fn published(self, published: Published, parameter: Option<f64>) -> Self {
        Self {
            parameter,
            published: Some(published),
            ..self
        }
    }
}

impl Suite {
    /// The suite's name in reports.
    pub fn name(&self) -> &'static str {
        match self {
            Self::K2000(_) => "k2000",
            Self::Tile => "tile",
            Self::Wishart => "wishart",
            Self::Penalty => "penalty",
            Self::Folder { .. } => "folder",
        }
    }

    pub(crate) fn title(&self) -> &'static str {
        match self {
            Self::K2000(Some(_)) => "Max-Cut on K2000",
            Self::K2000(None) => "Max-Cut on a generated complete ±1 graph",
            Self::Tile => "Tile planting, 1,024 spins",
            Self::Wishart => "Wishart planting, 500 spins",
            Self::Penalty => "Penalty QUBOs",
            Self::Folder { .. } => "Instances with best-known values",
        }
    }

    /// In `quick` mode a family keeps only its first, middle and last member.
    pub(crate) fn cases(&self, quick: bool) -> Result<Vec<Case>, Error> {
        let members = |last: u32| (0..=last).filter(move |k| !quick || [0, 5, last].contains(k));
        Ok(match self {
            Self::K2000(Some(folder)) => (listed(folder, &["K2000".to_owned()])?.into_iter())
                .take(1)
                .map(|case| case.published(K2000, None))
                .collect(),
            Self::K2000(None) => {
                let spins = if quick { 500 } else { 2000 };
                vec![Case::new(move || generate::complete(spins, 0)).published(K2000, None)]
            }
            Self::Tile => members(10).map(tile).collect(),
            Self::Wishart => members(9).map(wishart).collect(),
            Self::Penalty => (0..if quick { 1 } else { 5 })
                .flat_map(|seed| {
                    [
                        Case::new(move || generate::assignment(10, seed)),
                        Case::new(move || generate::knapsack(20, seed)),
                        Case::new(move || generate::tour(10, seed)),
                    ]
                })
                .collect(),
            Self::Folder { path, only } => listed(path, only)?,
        })
    }
}

fn tile(index: u32) -> Case {
    let c3 = f64::from(index) / 10.0;
    Case::new(move || generate::tile(32, c3, index.into())).published(PLANTED, Some(c3))
}

/// The paper does not list its alphas; these span the same easy, hard and easy regions.
fn wishart(index: u32) -> Case {
    let alpha = f64::from(15 * (index + 1)) / 100.0;
    let published = Published {
        // The paper's appendix.
        time_steps: match index {
            0 => [0.5, 1.0, 0.1],
            1 => [1.0, 1.25, 0.1],
            _ => [1.0, 1.25, 1.25],
        },
        ..PLANTED
    };
    Case::new(move || generate::wishart(500, alpha, index.into())).published(published, Some(alpha))
}

/// Whether `wanted` is all of `name`, or a run of its folders and file with or without extensions.
fn selects(wanted: &str, name: &str) -> bool {
    let wanted = format!("/{}", wanted.trim_matches('/'));
    let name = format!("/{name}/");
    (name.match_indices(&wanted))
        .any(|(at, _)| name[at + wanted.len()..].starts_with(['/', '.', '#']))
}

fn listed(path: &Path, only: &[String]) -> Result<Vec<Case>, Error> {
    let mut entries = table::read(path)?;
    let failure = |message| Error::Table {
        path: path.to_owned(),
        message,
    };
    let Some(example) = entries.first().map(|entry| entry.name.clone()) else {
        return Err(failure("the table lists no files".to_owned()));
    };
    let is_listed = |wanted| entries.iter().any(|entry| selects(wanted, &entry.name));
    if let Some(missing) = only.iter().find(|wanted| !is_listed(wanted)) {
        return Err(failure(format!(
            "the table lists no file or folder {missing:?}; its first path is {example:?}"
        )));
    }
    entries.retain(|entry| only.is_empty() || only.iter().any(|name| selects(name, &entry.name)));
    entries.iter().try_for_each(table::Entry::check_present)?;
    let cases = entries.into_iter();
    Ok(cases.map(|entry| Case::new(move || entry.load())).collect())
}

#[cfg(test)]
mod tests {
    use super::selects;

    #[test]
    fn a_name_selects_whole_parts_of_a_path() {
        for wanted in ["G1", "G1.txt", "gset", "gset/", "gset/G1"] {
            assert!(selects(wanted, "gset/G1.txt"), "{wanted}");
        }
        assert!(selects("bqp50.txt#1", "orlib/bqp50.txt#1"));
        assert!(!selects("bqp50.txt#1", "orlib/bqp50.txt#10"));
        assert!(!selects("G1", "gset/G11.txt") && !selects("set", "gset/G1.txt"));
    }
}
