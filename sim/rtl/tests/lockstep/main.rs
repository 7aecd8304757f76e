//! The RTL against the core, under Verilator.

mod bench;
mod control;
mod engine;
mod faults;
mod matvec;
mod targets;

use lqa_rtl::Config;

/// As many update lanes as lanes, and memories whose depths are not powers of two.
const TINY: Config = Config {
    lanes: 4,
    z_planes: 1,
    update_lanes: 4,
    max_spins: 120,
    max_tiles: 470,
    result_slots: 3,
    unbanked: true,
    data_bits: 32,
};

/// More update lanes than one call of the generator feeds, and the widest bus.
const WIDE: Config = Config {
    lanes: 16,
    z_planes: 4,
    update_lanes: 8,
    max_spins: 96,
    max_tiles: 160,
    result_slots: 4,
    unbanked: false,
    data_bits: 512,
};

const ENGINES: [Config; 4] = [TINY, Config::SMALL, WIDE, Config::K2000];

/// The smallest problems, and those just below, at and above one, two and three blocks.
fn sizes(config: &Config) -> impl Iterator<Item = usize> + use<> {
    let lanes = config.lanes as usize;
    [1, 2]
        .into_iter()
        .chain((1..=3).flat_map(move |blocks| blocks * lanes - 1..=blocks * lanes + 1))
}
