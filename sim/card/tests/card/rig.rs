//! A card for one test, mounted or in-process.

use std::fs;
use std::path::PathBuf;
use std::process::Child;
use std::sync::Arc;

use lqa_card::{Card, Command, Counters};
use lqa_device::{Device, DeviceError, Finding, Job, run_to_end};

pub enum Rig {
    InProcess(Card),
    #[cfg_attr(not(feature = "rtl"), expect(dead_code))]
    Mounted {
        server: Child,
        device: String,
    },
}

impl Rig {
    /// A card that holds 128 spins with 4-bit couplings or 64 with 16 bits, and has 4 result slots.
    #[cfg(not(feature = "rtl"))]
    pub fn new() -> Self {
        let geometry = lqa_accel::Geometry::new(8, 128, 576).unwrap();
        Self::InProcess(Card::new(lqa_accel::model::Model::new(geometry, 4)))
    }

    #[cfg(feature = "rtl")]
    pub fn new() -> Self {
        Self::sized(lqa_card::Size::Small)
    }

    #[cfg(feature = "rtl")]
    pub fn sized(size: lqa_card::Size) -> Self {
        use std::io::{BufRead, BufReader};
        use std::process::Stdio;

        let fuse = fs::File::options().read(true).write(true).open("/dev/fuse");
        if fuse.is_ok() && std::env::var_os("LQA_NO_FUSE").is_none() {
            let mut server = std::process::Command::new(env!("CARGO_BIN_EXE_lqa-virtual-card"))
                .args(["--size", &format!("{size:?}").to_lowercase(), "--until-eof"])
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .unwrap();
            match BufReader::new(server.stdout.take().unwrap()).lines().next() {
                Some(Ok(device)) => return Self::Mounted { server, device },
                _ => drop(server.wait()),
            }
        }
        let logic = lqa_card::Verilated::launch(size).unwrap();
        Self::InProcess(Card::new(logic))
    }

    /// A file of the mounted card.
    pub fn path(&self, name: &str) -> Option<PathBuf> {
        let Self::Mounted { device, .. } = self else {
            return None;
        };
        Some(PathBuf::from(device.strip_prefix("xdma:")?).with_file_name(name))
    }

    pub fn open(&self, heartbeat: f64) -> Result<Box<dyn Device>, DeviceError> {
        let name = |device: &str| format!("{device},heartbeat={heartbeat}");
        Ok(match self {
            Self::InProcess(card) => Box::new(lqa_xdma::open_nodes(&name("xdma:0"), card.nodes())?),
            Self::Mounted { device, .. } => Box::new(lqa_xdma::open(&name(device))?),
        })
    }

    pub fn doctor(&self) -> Vec<Finding> {
        match self {
            Self::InProcess(card) => lqa_xdma::doctor_nodes("xdma:0", card.nodes()),
            Self::Mounted { device, .. } => lqa_xdma::doctor(device),
        }
    }

    pub fn obey(&self, command: Command) {
        match self {
            Self::InProcess(card) => card.obey(command),
            _ => fs::write(self.path("commands").unwrap(), command.to_string()).unwrap(),
        }
    }

    pub fn counters(&self) -> Counters {
        if let Self::InProcess(card) = self {
            return card.counters();
        }
        let text = fs::read_to_string(self.path("counters").unwrap()).unwrap();
        let count = |name| {
            let line = text.lines().find_map(|line| line.strip_prefix(name));
            line.unwrap().trim().parse().unwrap()
        };
        Counters {
            calls: count("calls"),
            writes: count("writes"),
            bytes: count("bytes"),
            faults: count("faults"),
            misuses: count("misuses"),
        }
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        if let Self::Mounted { server, .. } = self {
            // This closes its standard input, on which it unmounts.
            server.wait().unwrap();
        }
    }
}

/// Loads and runs a job. An answer that is not the core's fails the test.
pub fn solve(device: &mut dyn Device, job: &Arc<Job>, replicas: u32) -> Result<(), DeviceError> {
    device.load(job)?;
    let outcomes = run_to_end(device, 0..replicas)?;
    lqa_conformance::check_outcomes(job, 0..replicas, &outcomes).unwrap();
    Ok(())
}
