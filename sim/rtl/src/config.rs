//! The parameters of the RTL, and the builds that the tests and the manual use.

/// The parameters of `lqa_axi`, which docs/accelerator.md explains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Config {
    /// Side of a tile.
    pub lanes: u32,
    /// Bit planes of z multiplied at once.
    pub z_planes: u32,
    /// Spins that the engine updates in a cycle; 0 for no engine.
    pub update_lanes: u32,
    /// Depth of the per-spin memories.
    pub max_spins: u32,
    /// Depth of the coupling memory.
    pub max_tiles: u32,
    /// The most replicas in one command.
    pub result_slots: u32,
    /// Whether the couplings are one memory, not one for each 32 bits.
    pub unbanked: bool,
    /// Width of the AXI4 port.
    pub data_bits: u32,
}

impl Config {
    /// The iCE40's array: no engine.
    pub const MATVEC: Self = Self {
        lanes: 4,
        z_planes: 1,
        update_lanes: 0,
        max_spins: 1024,
        max_tiles: 32768,
        result_slots: 4,
        unbanked: false,
        data_bits: 32,
    };

    /// A quick engine: 128 spins with 4-bit couplings, 64 with 16 bits.
    pub const SMALL: Self = Self {
        lanes: 8,
        z_planes: 3,
        update_lanes: 1,
        max_spins: 128,
        max_tiles: 576,
        result_slots: 4,
        unbanked: false,
        data_bits: 128,
    };

    /// An engine that holds K2000 and fits an ECP5-85F.
    pub const K2000: Self = Self {
        lanes: 32,
        z_planes: 4,
        update_lanes: 2,
        max_spins: 2048,
        max_tiles: 2048,
        result_slots: 8,
        unbanked: true,
        data_bits: 128,
    };

    /// 8,192 couplings a cycle, against 4 bits of z.
    pub const MEDIUM: Self = Self {
        lanes: 64,
        z_planes: 4,
        update_lanes: 16,
        max_spins: 2048,
        max_tiles: 1024,
        result_slots: 16,
        unbanked: false,
        data_bits: 256,
    };

    /// 32,768 couplings a cycle, for a data-centre card.
    pub const LARGE: Self = Self {
        lanes: 128,
        max_tiles: 512,
        ..Self::MEDIUM
    };

    /// The parameters by their names in the RTL.
    pub fn parameters(&self) -> [(&'static str, u32); 8] {
        [
            ("Lanes", self.lanes),
            ("ZPlanes", self.z_planes),
            ("UpdateLanes", self.update_lanes),
            ("MaxSpins", self.max_spins),
            ("MaxTiles", self.max_tiles),
            ("ResultSlots", self.result_slots),
            ("Unbanked", self.unbanked.into()),
            ("DataBits", self.data_bits),
        ]
    }
}
