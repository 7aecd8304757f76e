//! Compiles the RTL and its harness, once for each content.
//!
//! The programs are kept in `$LQA_TOOLS/rtl`, named by a hash of all that went into them.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use crate::Config;

const HARNESS: &str = include_str!("harness.cpp");
const VERILATOR_FLAGS: &str = "--cc --top-module lqa_axi -O3 --assert --no-timing --output-split 0";
const COMPILER_FLAGS: &str = "-std=c++17 -w -pthread";
const DEADLINE: Duration = Duration::from_secs(30 * 60);

fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn tools() -> PathBuf {
    let configured = std::env::var_os("LQA_TOOLS").filter(|value| !value.is_empty());
    checkout().join(configured.unwrap_or_else(|| ".tools".into()))
}

/// The text of the RTL, by file name, in the order of compilation.
#[derive(Clone, Debug, Hash)]
pub struct Sources(Vec<(String, String)>);

impl Sources {
    /// Reads the checkout's `hdl/rtl`.
    pub fn read() -> Result<Self> {
        let read = |name: &str| {
            let path = checkout().join("hdl/rtl").join(name);
            fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))
        };
        let list = read("files.f")?;
        let files = list.lines().map(|name| Ok((name.to_owned(), read(name)?)));
        Ok(Self(files.collect::<Result<_>>()?))
    }

    /// Plants a fault: replaces `right`, which must occur exactly once, with `wrong`.
    pub fn with_fault(mut self, right: &str, wrong: &str) -> Result<Self> {
        let count: usize = self
            .0
            .iter()
            .map(|(_, text)| text.matches(right).count())
            .sum();
        ensure!(count == 1, "`{right}` occurs {count} times in the RTL");
        for (_, text) in &mut self.0 {
            *text = text.replace(right, wrong);
        }
        Ok(self)
    }
}

/// The path of the simulator of `sources` with these parameters, built if need be.
pub fn simulator(sources: &Sources, config: &Config) -> Result<PathBuf> {
    let verilator = Verilator::find()?;
    let runtime = cached("runtime", (&verilator, COMPILER_FLAGS), |folder| {
        verilator.build_runtime(folder)
    })?;
    let key = (&runtime, sources, config, HARNESS, VERILATOR_FLAGS);
    cached("lqa_axi", key, |folder| {
        verilator.build_simulator(folder, sources, config, &runtime)
    })
}

/// Returns the file kept under `key`, or has `build` leave it as `output` in an empty folder.
fn cached(name: &str, key: impl Hash, build: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    let cache = tools().join("rtl");
    let path = cache.join(format!("{name}-{:016x}", hasher.finish()));
    let result = (|| {
        fs::create_dir_all(&cache)?;
        // Whoever holds the lock is bound by the deadlines of the compilers.
        let lock = File::create(path.with_extension("lock"))?;
        lock.lock()?;
        if !path.exists() {
            let folder = tempfile::tempdir_in(&cache)?;
            build(folder.path())?;
            fs::rename(folder.path().join("output"), &path)?;
        }
        anyhow::Ok(())
    })();
    result.with_context(|| format!("cannot build {}", path.display()))?;
    Ok(path)
}

/// The pinned Verilator, which comes as a Python package.
#[derive(Hash)]
struct Verilator {
    root: PathBuf,
    version_header: String,
}

impl Verilator {
    fn find() -> Result<Self> {
        let pythons = fs::read_dir(tools().join("venv/lib"))
            .into_iter()
            .flatten()
            .flatten();
        for python in pythons {
            let Ok(root) = python.path().join("site-packages/verilator").canonicalize() else {
                continue;
            };
            let version_header = fs::read_to_string(root.join("include/verilated_config.h"))?;
            return Ok(Self {
                root,
                version_header,
            });
        }
        bail!(
            "Verilator is not in {}: run `cargo xtask tools`",
            tools().display()
        )
    }

    fn compiler(&self) -> Command {
        let mut compiler = Command::new("g++");
        compiler.args(COMPILER_FLAGS.split(' '));
        for folder in ["include", "include/vltstd"] {
            compiler.arg("-I").arg(self.root.join(folder));
        }
        compiler
    }

    fn build_runtime(&self, folder: &Path) -> Result<()> {
        let text = "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n";
        fs::write(folder.join("runtime.cpp"), text)?;
        run(
            self.compiler().args(["-c", "runtime.cpp", "-o", "output"]),
            folder,
        )
    }

    fn build_simulator(
        &self,
        folder: &Path,
        sources: &Sources,
        config: &Config,
        runtime: &Path,
    ) -> Result<()> {
        let mut verilator = Command::new(self.root.join("bin/verilator"));
        verilator.env("VERILATOR_ROOT", &self.root);
        verilator
            .args(VERILATOR_FLAGS.split(' '))
            .args(["--Mdir", "."]);
        verilator.args(
            config
                .parameters()
                .map(|(name, value)| format!("-G{name}={value}")),
        );
        // The narrow builds are quick enough to run as a chip would.
        verilator.args((config.lanes > 16).then_some("-DLQA_QUICK_SIMULATION"));
        for (name, text) in &sources.0 {
            fs::write(folder.join(name), text)?;
            verilator.arg(name);
        }
        run(&mut verilator, folder)?;

        // Two compilations parse Verilator's headers only twice. The code that runs once, which
        // is half of it, is not worth optimising.
        let (mut hot, mut cold) = (String::new(), String::new());
        for entry in fs::read_dir(folder)? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            if name.ends_with(".cpp") {
                let unit = if name.ends_with("Slow.cpp") {
                    &mut cold
                } else {
                    &mut hot
                };
                *unit += &format!("#include \"{name}\"\n");
            }
        }
        fs::write(folder.join("hot.cpp"), hot)?;
        fs::write(folder.join("cold.cpp"), cold + HARNESS)?;
        // Optimising a very wide array takes longer than any run of it.
        let level = if config.lanes > 32 { "-O0" } else { "-O1" };
        run(self.compiler().args([level, "-c", "hot.cpp"]), folder)?;
        run(
            self.compiler()
                .args(["cold.cpp", "hot.o", "-o", "output"])
                .arg(runtime),
            folder,
        )
    }
}

fn run(command: &mut Command, folder: &Path) -> Result<()> {
    let program = command.get_program().display().to_string();
    let log_path = folder.join("log");
    let log = File::create(&log_path)?;
    command
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(log.try_clone()?)
        .stderr(log);
    let mut child = command
        .spawn()
        .with_context(|| format!("cannot start {program}"))?;
    let start = Instant::now();
    while start.elapsed() < DEADLINE {
        match child.try_wait()? {
            Some(status) if status.success() => return Ok(()),
            Some(status) => bail!(
                "{program} failed ({status}):\n{}",
                fs::read_to_string(log_path)?
            ),
            None => std::thread::sleep(Duration::from_millis(20)),
        }
    }
    child.kill()?;
    child.wait()?;
    bail!("{program} did not finish within {DEADLINE:?}")
}
