//! The handshake, and what it says when it fails.

use crate::link::{Failure, Link, Traffic};
use lqa_core::ARITHMETIC_VERSION;
use lqa_device::DeviceError;
use lqa_protocol::{Capacity, Fault, Info, LogFormat, MAX_CHUNK, Reply, Request, Restart, VERSION};
use std::time::Duration;

/// How long the handshake is tried, unless the device string sets a timeout.
const HANDSHAKE: Duration = Duration::from_secs(5);

/// What the board said in the handshake.
#[derive(Clone, Debug)]
pub struct Board {
    pub name: String,
    pub build: String,
    pub clock_hz: u32,
    pub chunk_bytes: usize,
    pub window_bytes: usize,
    pub capacity: Capacity,
    pub logs: LogFormat,
    /// What made the firmware restart, unless it was power or the reset button.
    pub crash: Option<String>,
    arithmetic: u16,
}

impl Board {
    fn new(info: &Info) -> Self {
        Self {
            name: printable(info.board),
            build: printable(info.build),
            clock_hz: info.clock_hz,
            chunk_bytes: usize::from(info.chunk_bytes).clamp(4, MAX_CHUNK) & !3,
            window_bytes: info.window_bytes as usize,
            capacity: info.capacity,
            logs: info.logs,
            crash: match info.restart {
                Restart::PowerOn => None,
                Restart::Panic { file, line } => {
                    Some(format!("a panic at {}:{line}", printable(file)))
                }
                _ => Some("a processor trap".into()),
            },
            arithmetic: info.arithmetic,
        }
    }
}

/// A board's text, made safe for a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// Opens a session. Whatever the board was running ends; its loaded job stays.
pub fn greet(link: &mut Link) -> Result<Board, DeviceError> {
    let session = link.next_session();
    let hello = Request::Hello {
        version: VERSION,
        session,
        logs: link.spec.logs,
    };
    let limit = link.spec.timeout.unwrap_or(HANDSHAKE) + link.line_time(MAX_CHUNK);
    let (before, deadline) = (link.traffic, link.now() + limit);
    let board = loop {
        let left = deadline.saturating_sub(link.now());
        let answer = link.try_ask(hello, left, |reply| match reply {
            Reply::Welcome { session: id, info } if id == session => Some(Board::new(&info)),
            _ => None,
        });
        match answer {
            Ok(Some(board)) => break board,
            Err(Failure::Device(error)) => return Err(error),
            Err(Failure::Refused(Fault::Version(version))) => {
                return Err(mismatch(link, "protocol", version, VERSION));
            }
            // Any other refusal was meant for an earlier host.
            Err(_) if link.now() < deadline => {}
            _ => return Err(unanswered(link, before, limit)),
        }
    };
    if board.arithmetic != ARITHMETIC_VERSION {
        return Err(mismatch(
            link,
            "arithmetic",
            board.arithmetic,
            ARITHMETIC_VERSION,
        ));
    }
    Ok(board)
}

fn mismatch(link: &Link, what: &str, theirs: u16, ours: u16) -> DeviceError {
    DeviceError::Unsupported(link.about(format_args!(
        "the firmware has version {theirs} of the {what} and this lqa has version {ours}; build \
         both from the same release"
    )))
}

fn unanswered(link: &Link, before: Traffic, limit: Duration) -> DeviceError {
    let (traffic, baud) = (link.traffic, link.spec.baud);
    let bytes = traffic.bytes_received - before.bytes_received;
    let cause = if traffic.echoes > before.echoes {
        "the port sends back what it is sent, so it leads to a loopback or a console and not to \
         lqa firmware"
            .into()
    } else if traffic.intact_frames > before.intact_frames {
        "lqa firmware is there but did not answer this host; check that no other program uses the \
         port, and reset the board"
            .into()
    } else if bytes > 0 {
        format!(
            "{bytes} bytes arrived but no frame, so the board probably does not run at {baud} \
             baud, or runs other firmware; give its rate as @BAUD, or let `lqa doctor` look for it"
        )
    } else {
        format!(
            "nothing arrived; check that the board is programmed and out of reset, that this is \
             its port and that it runs at {baud} baud. Some USB devices need the option dtr=on, \
             and those that reset when opened need settle=2000"
        )
    };
    let seconds = limit.as_secs_f64();
    DeviceError::Unavailable(link.about(format_args!("no handshake in {seconds:.1} s: {cause}")))
}
