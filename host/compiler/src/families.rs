//! Hyper-parameters for families of problems.
//!
//! All but [`PLAIN`] come from an evolution strategy (CMA-ES) on the fixed-point simulator, run on
//! random instances of the kind that each names.

use crate::Track;
use crate::profile::Profile;

/// A profile, and the shared settings with which it was tuned.
#[derive(Clone, Copy)]
pub(crate) struct Family {
    pub(crate) z_bits: u8,
    pub(crate) load_shift: u8,
    pub(crate) trail_shift: u8,
    pub(crate) wall: f64,
    pub(crate) profile: Profile,
}

/// Bare momentum descent. It stays clear of the stability limit however skewed the spectrum is.
pub(crate) const PLAIN: Family = Family {
    z_bits: 4,
    load_shift: 4,
    trail_shift: 3,
    wall: 0.15,
    profile: Profile {
        step_size: Track::new(0.75, 0.75, 0.75),
        momentum: Track::new(0.99, 0.99, 0.99),
        transverse: Track::new(1.0, 0.5, 0.0),
        feedback: Track::new(0.05, 0.05, 0.05),
        diagonal: Track::new(0.0, 0.0, 0.0),
        sharpness: Track::new(1.0, 1.0, 1.0),
        lookahead: Track::new(0.0, 0.0, 0.0),
        reinforcement: Track::new(0.0, 0.0, 0.0),
    },
};

/// Lattices and chains with Gaussian weights, 1,500 steps.
pub(crate) const WEIGHTED: Family = Family {
    z_bits: 2,
    load_shift: 6,
    trail_shift: 7,
    wall: 0.15,
    profile: Profile {
        step_size: Track::new(0.513, 0.611, 0.603),
        momentum: Track::new(0.961, 1.023, 1.003),
        transverse: Track::new(0.513, 0.232, -0.35),
        feedback: Track::new(0.411, 0.712, 0.821),
        diagonal: Track::new(0.167, 0.264, 0.348),
        sharpness: Track::new(1.025, 1.091, 1.545),
        lookahead: Track::new(0.438, 0.235, 0.647),
        reinforcement: Track::new(-0.061, 0.045, 0.066),
    },
};

/// Tori of ±1 and unweighted graphs of degree 5, 1,000 steps.
pub(crate) const LATTICE: Family = Family {
    z_bits: 2,
    load_shift: 4,
    trail_shift: 5,
    wall: 0.04,
    profile: Profile {
        step_size: Track::new(0.655, 0.595, 0.692),
        momentum: Track::new(1.008, 1.034, 0.99),
        transverse: Track::new(0.683, 0.392, -0.263),
        feedback: Track::new(0.205, 0.592, 0.829),
        diagonal: Track::new(0.091, 0.125, 0.169),
        sharpness: Track::new(1.655, 1.793, 1.823),
        lookahead: Track::new(0.032, 0.081, 0.676),
        reinforcement: Track::new(-0.014, 0.035, 0.059),
    },
};

/// Planar and random graphs of degree 12 to 20, 1,000 steps.
pub(crate) const GRAPH: Family = Family {
    z_bits: 2,
    load_shift: 5,
    trail_shift: 4,
    wall: 0.18,
    profile: Profile {
        step_size: Track::new(0.27, 0.774, 1.113),
        momentum: Track::new(1.022, 0.968, 0.922),
        transverse: Track::new(0.631, 0.577, 0.151),
        feedback: Track::new(0.373, 0.099, 0.409),
        diagonal: Track::new(0.076, 0.118, 0.068),
        sharpness: Track::new(1.317, 1.55, 2.182),
        lookahead: Track::new(0.107, 0.229, 0.166),
        reinforcement: Track::new(-0.043, 0.013, 0.058),
    },
};

/// The same graphs, 80 steps.
pub(crate) const GRAPH_SHORT: Family = Family {
    z_bits: 2,
    load_shift: 4,
    trail_shift: 3,
    wall: 0.18,
    profile: Profile {
        step_size: Track::new(0.277, 0.582, 1.036),
        momentum: Track::new(1.012, 0.916, 0.828),
        transverse: Track::new(0.798, 0.606, 0.114),
        feedback: Track::new(-0.029, -0.19, 0.565),
        diagonal: Track::new(0.454, 0.324, 0.128),
        sharpness: Track::new(1.53, 1.183, 1.538),
        lookahead: Track::new(0.283, 0.304, 0.068),
        reinforcement: Track::new(0.059, -0.002, 0.066),
    },
};

/// Complete graphs of ±1, 1,500 steps.
pub(crate) const DENSE: Family = Family {
    z_bits: 3,
    load_shift: 6,
    trail_shift: 6,
    wall: 0.15,
    profile: Profile {
        step_size: Track::new(0.783, 0.968, 0.861),
        momentum: Track::new(0.997, 1.025, 1.008),
        transverse: Track::new(0.831, 0.434, 0.036),
        feedback: Track::new(0.478, 0.231, -0.061),
        diagonal: Track::new(-0.023, 0.053, 0.111),
        sharpness: Track::new(0.77, 0.904, 0.99),
        lookahead: Track::new(0.108, 0.299, 0.407),
        reinforcement: Track::new(0.032, 0.029, 0.007),
    },
};

/// Complete graphs of ±1, 130 steps.
pub(crate) const DENSE_SHORT: Family = Family {
    z_bits: 4,
    load_shift: 6,
    trail_shift: 4,
    wall: 0.15,
    profile: Profile {
        step_size: Track::new(0.852, 0.918, 0.684),
        momentum: Track::new(0.906, 0.983, 1.021),
        transverse: Track::new(0.811, 0.386, -0.07),
        feedback: Track::new(0.337, 0.199, -0.029),
        diagonal: Track::new(0.04, 0.152, 0.194),
        sharpness: Track::new(0.812, 0.873, 0.91),
        lookahead: Track::new(0.17, 0.245, 0.286),
        reinforcement: Track::new(0.028, 0.029, -0.003),
    },
};

/// Complete graphs of ±1, 120 steps, for a z of two bits.
pub(crate) const DENSE_COARSE: Family = Family {
    z_bits: 2,
    load_shift: 5,
    trail_shift: 5,
    wall: 0.15,
    profile: Profile {
        step_size: Track::new(0.801, 1.04, 1.009),
        momentum: Track::new(1.01, 1.034, 1.021),
        transverse: Track::new(0.895, 0.465, 0.096),
        feedback: Track::new(0.458, 0.283, -0.064),
        diagonal: Track::new(0.005, 0.044, 0.046),
        sharpness: Track::new(0.818, 0.874, 1.06),
        lookahead: Track::new(-0.069, 0.269, 0.406),
        reinforcement: Track::new(0.052, 0.042, 0.002),
    },
};
