//! How long a board would take, from the engine's cycle formula.

use lqa_accel::cycles::Board;
use lqa_core::Rule;
use lqa_device::Job;

use crate::Error;

/// The annealing time of a board design, without the upload. It is computed, not measured.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// The design's name.
    pub board: &'static str,
    /// The clock that the design asks for.
    pub clock_hz: u32,
    /// The engine's cycles for the report's replicas.
    pub cycles: u64,
    /// Those cycles at that clock.
    pub seconds: f64,
}

/// The prediction for any number of replicas of `job`, if the board `name` can run it.
pub(crate) fn predictor(
    name: &str,
    job: &Job,
) -> Result<impl Fn(u32) -> Prediction + use<>, Error> {
    let refuse = |why: String| Error::Options(format!("no prediction for {name}: {why}"));
    let board = Board::ALL.iter().find(|b| b.name == name).ok_or_else(|| {
        let names: Vec<_> = Board::ALL.iter().map(|board| board.name).collect();
        refuse(format!(
            "the boards with an engine are {}",
            names.join(", ")
        ))
    })?;
    let Rule::Walled(rule) = &job.program().rule else {
        return Err(refuse("its engine does not run the paper's presets".into()));
    };
    let (spins, bits) = (job.spins() as u32, job.couplings().width().bits());
    let timing = board.timing(spins, bits).ok_or_else(|| {
        refuse(format!(
            "{spins} spins with {bits}-bit couplings do not fit its memory"
        ))
    })?;
    let schedule = rule.schedule.clone();
    Ok(move |replicas| {
        let cycles = timing.anneal(&schedule, u32::MAX, replicas);
        Prediction {
            board: board.name,
            clock_hz: board.clock_hz,
            cycles,
            seconds: cycles as f64 / f64::from(board.clock_hz),
        }
    })
}
