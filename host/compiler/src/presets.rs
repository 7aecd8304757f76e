//! The hyper-parameters of `auto` and `long`, from a problem's statistics and the step budget.

use crate::profile::{Profile, Tuning};
use crate::statistics::Statistics;
use crate::{Preset, Track};

pub(crate) const GAIN_EXPONENT: f64 = 1.75;

const SPARSE: Profile = Profile {
    step_size: Track::new(0.55, 0.72, 0.9),
    momentum: Track::new(0.995, 0.98, 0.966),
    transverse: Track::new(0.81, 0.52, 0.0),
    feedback: Track::new(0.06, 0.27, 0.47),
    diagonal: Track::new(0.04, 0.056, 0.073),
    sharpness: Track::new(1.72, 1.55, 1.37),
    lookahead: Track::new(0.09, 0.3, 0.52),
    reinforcement: Track::new(-0.035, 0.022, 0.079),
};

const DENSE: Profile = Profile {
    step_size: Track::new(0.75, 0.75, 0.75),
    momentum: Track::new(0.99, 0.99, 0.99),
    transverse: Track::new(1.0, 0.52, 0.05),
    feedback: Track::new(0.0, 0.1, 0.1),
    diagonal: Track::new(0.0, 0.0, 0.0),
    sharpness: Track::new(1.0, 1.0, 1.0),
    lookahead: Track::new(0.0, 0.0, 0.0),
    reinforcement: Track::new(0.0, 0.0, 0.0),
};

pub(crate) fn tuning(
    statistics: &Statistics,
    stiffness: f64,
    _steps: u32,
    _preset: Preset,
) -> Tuning {
    let share = if stiffness > 5.0 {
        1.0
    } else {
        (libm::log(statistics.degree / 20.0) / 3.0).clamp(0.0, 1.0)
    };
    let z_bits = if share > 0.7 { 4 } else { 2 };
    Tuning {
        wall: 0.15,
        spread: 1.0,
        z_bits,
        load_shift: 5,
        trail_shift: 4,
        variants: vec![SPARSE.toward(DENSE, share)],
    }
}

pub(crate) fn default_steps(preset: Preset) -> u32 {
    if preset == Preset::Long { 25_000 } else { 2000 }
}

/// As many replicas as fit a fixed amount of work, in whole batches of the simulator.
pub(crate) fn default_replicas(statistics: &Statistics, preset: Preset) -> u32 {
    const WORK: usize = 400_000;
    let work = 3 * statistics.spins + statistics.entries / 12 + 1;
    match preset {
        Preset::Auto => (WORK / work / 32 * 32).clamp(32, 128) as u32,
        _ => 16,
    }
}
