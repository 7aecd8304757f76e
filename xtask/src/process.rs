//! Running other programs, always with a deadline.
//!
//! A child's output goes to standard error. Standard output is kept for a chore's own result,
//! such as a virtual board's device string.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};

use crate::paths;

const POLL_INTERVAL: Duration = Duration::from_millis(20);
const LOG_TAIL_LINES: usize = 30;

/// A deadline of `count` minutes.
pub const fn minutes(count: u64) -> Duration {
    Duration::from_secs(60 * count)
}

/// A command that starts at the top of the checkout, with `LQA_TOOLS` set and no input.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command
        .current_dir(paths::root())
        .env("LQA_TOOLS", paths::tools())
        .stdin(Stdio::null());
    command
}

/// The Cargo that started this program, with `arguments` split at white space.
pub fn cargo(arguments: &str) -> Command {
    let mut cargo = command(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(arguments.split_whitespace());
    cargo
}

/// Ways to run a [`Command`]. Each fails if the program is missing, fails or outlives `deadline`.
pub trait Run {
    /// Runs to the end, showing the output.
    fn run(&mut self, deadline: Duration) -> Result<()>;

    /// Runs to the end and returns standard output.
    fn read(&mut self, deadline: Duration) -> Result<String>;

    /// Runs to the end with all output in the file `log`, whose last lines a failure quotes.
    fn run_logged(&mut self, log: &Path, deadline: Duration) -> Result<()>;

    /// Starts a server and waits for the first line of its standard output.
    fn start(&mut self, deadline: Duration) -> Result<Server>;

    /// Becomes the program, so that a signal to this process reaches it. Returns only on failure.
    fn hand_over(&mut self) -> Result<()>;
}

impl Run for Command {
    fn run(&mut self, deadline: Duration) -> Result<()> {
        eprintln!("$ {}", describe(self));
        Running::spawn(self.stdout(io::stderr()))?.finish(deadline)
    }

    fn read(&mut self, deadline: Duration) -> Result<String> {
        let mut running = Running::spawn(self.stdout(Stdio::piped()))?;
        let pipe = running.child.stdout.take().context("no output pipe")?;
        let output = in_background(move || io::read_to_string(pipe));
        running.finish(deadline)?;
        Ok(output.recv_timeout(deadline)??)
    }

    fn run_logged(&mut self, log: &Path, deadline: Duration) -> Result<()> {
        let file = File::create(log).with_context(|| format!("cannot write {}", log.display()))?;
        let mut running = Running::spawn(self.stdout(file.try_clone()?).stderr(file))?;
        running.finish(deadline).map_err(|error| {
            let text = paths::read(log).unwrap_or_default();
            let lines: Vec<_> = text.lines().collect();
            let tail = lines[lines.len().saturating_sub(LOG_TAIL_LINES)..].join("\n");
            anyhow!("{error:#}\n{} ends:\n{tail}", log.display())
        })
    }

    fn start(&mut self, deadline: Duration) -> Result<Server> {
        let mut running = Running::spawn(self.stdout(Stdio::piped()))?;
        let pipe = running.child.stdout.take().context("no output pipe")?;
        match in_background(move || BufReader::new(pipe).lines().next()).recv_timeout(deadline) {
            Ok(Some(Ok(first_line))) => Ok(Server {
                first_line,
                _running: running,
            }),
            Ok(_) => bail!("`{}` ended before it was ready", running.name),
            Err(_) => bail!("`{}` was not ready within {deadline:?}", running.name),
        }
    }

    fn hand_over(&mut self) -> Result<()> {
        #[cfg(unix)]
        let error = std::os::unix::process::CommandExt::exec(self);
        #[cfg(not(unix))]
        let error = io::Error::from(io::ErrorKind::Unsupported);
        Err(error).with_context(|| format!("cannot start `{}`", describe(self)))
    }
}

/// A background program, killed with its descendants when dropped.
pub struct Server {
    /// The first line that it printed: for a virtual board, the device string.
    pub first_line: String,
    _running: Running,
}

struct Running {
    child: Child,
    name: String,
}

impl Running {
    fn spawn(command: &mut Command) -> Result<Self> {
        let name = describe(command);
        let child = command.spawn();
        let child = child.with_context(|| format!("cannot start `{name}`"))?;
        Ok(Self { child, name })
    }

    fn wait(&mut self, deadline: Duration) -> Result<ExitStatus> {
        let start = Instant::now();
        while start.elapsed() < deadline {
            if let Some(status) = self.child.try_wait()? {
                return Ok(status);
            }
            thread::sleep(POLL_INTERVAL);
        }
        bail!("`{}` did not finish within {deadline:?}", self.name)
    }

    fn finish(&mut self, deadline: Duration) -> Result<()> {
        let status = self.wait(deadline)?;
        ensure!(status.success(), "`{}` failed ({status})", self.name);
        Ok(())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            // A process group would be simpler, but would keep Ctrl-C from reaching the child.
            let descendants = descendants(&self.child.id().to_string());
            let _ = self.child.kill();
            if !descendants.is_empty() {
                let _ = Command::new("kill").arg("-9").args(descendants).output();
            }
            let _ = self.child.wait();
        }
    }
}

fn descendants(process: &str) -> Vec<String> {
    let Ok(children) = Command::new("pgrep").args(["-P", process]).output() else {
        return Vec::new();
    };
    String::from_utf8_lossy(&children.stdout)
        .split_whitespace()
        .flat_map(|child| [vec![child.to_owned()], descendants(child)].concat())
        .collect()
}

fn in_background<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> mpsc::Receiver<T> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(work()));
    receiver
}

fn describe(command: &Command) -> String {
    let program = Path::new(command.get_program()).file_name();
    let words: Vec<_> = (program.into_iter().chain(command.get_args()))
        .map(OsStr::to_string_lossy)
        .collect();
    let root = format!("{}/", paths::root().display());
    words.join(" ").replace(&root, "")
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn shell(script: &str) -> Command {
        let mut shell = command("sh");
        shell.args(["-c", script]);
        shell
    }

    #[test]
    fn output_is_returned() {
        assert_eq!(shell("echo hello").read(minutes(1)).unwrap(), "hello\n");
    }

    #[test]
    fn a_failure_names_the_command_and_quotes_its_log() {
        let log = paths::output("tests").unwrap().join("failure.log");
        let result = shell("echo $((6 * 7)) >&2; exit 3").run_logged(&log, minutes(1));
        let message = result.unwrap_err().to_string();
        assert!(message.starts_with("`sh -c echo"), "{message}");
        assert!(message.ends_with("ends:\n42"), "{message}");
    }

    #[test]
    fn a_program_that_outlives_its_deadline_is_an_error() {
        let result = shell("sleep 600; true").run(Duration::from_millis(50));
        assert!(result.unwrap_err().to_string().contains("did not finish"));
    }

    #[test]
    fn a_server_that_prints_nothing_is_an_error() {
        let server = shell("echo ready; sleep 600").start(minutes(1)).unwrap();
        assert_eq!(server.first_line, "ready");
        assert!(shell("true").start(minutes(1)).is_err());
    }
}
