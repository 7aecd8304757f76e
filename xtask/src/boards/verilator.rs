//! Compiling a design and the C++ that clocks it into a program.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use super::fingerprint;
use crate::process::{self, Run, minutes};
use crate::{paths, tools};

/// Verilator's run-time library, which is the same for every design and slow to compile.
const RUNTIME: [&str; 3] = ["verilated.o", "verilated_threads.o", "verilated_dpi.o"];

/// Builds what `verilator` has been given, as the class `Vbench`, with `main`.
/// Only what has changed is built again.
pub fn compile(name: &str, mut verilator: Command, main: &Path, level: &str) -> Result<PathBuf> {
    let folder = paths::output(&format!("soc/{name}"))?;
    let _lock = paths::lock(&folder)?;
    let log = folder.join("build.log");
    eprintln!("{name}: building the simulation");
    verilator
        .args(["--cc", "--exe", "--prefix", "Vbench", "-O3"])
        .args(["--x-assign", "fast", "--x-initial", "fast", "--Mdir"])
        .args([&folder, main])
        .run_logged(&log, minutes(60))?;

    let shared = paths::output(&format!(
        "soc/runtime-{}",
        fingerprint(tools::pins_of("verilator")?)
    ))?;
    let share = |from: &Path, to: &Path| -> Result<()> {
        let _lock = paths::lock(&shared)?;
        for object in RUNTIME.iter().filter(|object| from.join(object).exists()) {
            fs::copy(from.join(object), to.join(object))?;
        }
        Ok(())
    };
    share(&shared, &folder)?;
    process::command("make")
        .args(["-f", "Vbench.mk", "-j2", "PYTHON3=python3"])
        // One translation unit parses the large headers only once.
        .args(["VM_PARALLEL_BUILDS=0", "OPT_GLOBAL=-O1"])
        .arg(format!("OPT_FAST={level}"))
        .current_dir(&folder)
        .run_logged(&log, minutes(120))?;
    share(&folder, &shared)?;
    Ok(folder.join("Vbench"))
}
