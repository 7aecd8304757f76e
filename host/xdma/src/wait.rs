//! Waiting for a command to end.
//!
//! While interrupts are known to arrive, the card is left alone until one does, but for a
//! heartbeat that comes ever less often. Otherwise its status is polled. Only the status register
//! says that a command has ended, and only the card's own cycle count says that it is overdue, so
//! the deadline holds at any clock rate, a simulator's included.

use std::thread;
use std::time::{Duration, Instant};

use lqa_device::DeviceError;

use crate::failure::Failure;
use crate::session::Session;

/// The longest that the caller goes without a turn, to notice a request to stop.
const TURN: Duration = Duration::from_millis(100);
const SHORTEST_POLL: Duration = Duration::from_micros(20);
/// Polling notices the end at most this fraction of the running time late.
const POLL_DIVISOR: u32 = 8;
/// The heartbeat's period doubles this many times.
const HEARTBEAT_DOUBLINGS: u32 = 4;
/// A clock that makes fewer cycles than this in each of so many heartbeats has stopped.
const STALL: (u64, u32) = (256, 3);
const MAX_FALSE_EVENTS: u32 = 8;

/// How far the events node can be relied on.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Interrupts {
    /// The last command's interrupt arrived.
    Arriving,
    /// It did not, or there has been none. Poll, but keep listening.
    Unproven,
    /// The node is of no use, for this reason.
    Useless(String),
}

impl Interrupts {
    pub(crate) fn storm() -> Self {
        Self::Useless("it keeps firing for no reason".into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Moment {
    /// The command has ended well.
    Done,
    /// The card has been looked at, and is working.
    Heartbeat,
    /// Some time has passed.
    Turn,
}

pub(crate) struct Wait {
    started: Instant,
    cycle_limit: u64,
    next_poll: Duration,
    next_heartbeat: Duration,
    heartbeats: u32,
    cycles: u64,
    stalls: u32,
    false_events: u32,
}

impl Wait {
    /// Call this just before starting a command that takes fewer than `cycle_limit` cycles.
    pub(crate) fn new(session: &mut Session, cycle_limit: u64) -> Self {
        // The flag outlives commands, and processes.
        take_event(session, Duration::ZERO);
        Self {
            started: Instant::now(),
            cycle_limit,
            next_poll: SHORTEST_POLL,
            next_heartbeat: session.heartbeat,
            heartbeats: 0,
            cycles: 0,
            stalls: 0,
            false_events: 0,
        }
    }

    /// A wait that gives the interrupt ample time to come before the first poll.
    pub(crate) fn for_interrupt(session: &mut Session, cycle_limit: u64) -> Self {
        Self {
            next_poll: session.heartbeat.min(Duration::from_secs(1)) / 2,
            ..Self::new(session, cycle_limit)
        }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub(crate) fn next(&mut self, session: &mut Session) -> Result<Moment, Failure> {
        let due = match session.interrupts {
            Interrupts::Arriving => self.next_heartbeat,
            _ => self.next_heartbeat.min(self.next_poll),
        };
        let event = take_event(session, due.saturating_sub(self.elapsed()).min(TURN));
        let now = self.elapsed();
        if !event && now < due {
            return Ok(Moment::Turn);
        }
        if session.driver.poll()? {
            if event || take_event(session, Duration::ZERO) {
                session.interrupts = Interrupts::Arriving;
            } else if session.interrupts == Interrupts::Arriving {
                session.interrupts = Interrupts::Unproven;
            }
            return Ok(Moment::Done);
        }
        self.false_events += u32::from(event);
        if event && self.false_events > MAX_FALSE_EVENTS {
            session.interrupts = Interrupts::storm();
        }
        self.next_poll = now + SHORTEST_POLL.max(now / POLL_DIVISOR);
        if now < self.next_heartbeat {
            return Ok(Moment::Turn);
        }
        self.check_cycles(session.driver.cycles()?)?;
        self.heartbeats += 1;
        let period = session.heartbeat * (1 << self.heartbeats.min(HEARTBEAT_DOUBLINGS));
        self.next_heartbeat = now + period;
        Ok(Moment::Heartbeat)
    }

    fn check_cycles(&mut self, cycles: u64) -> Result<(), Failure> {
        let advanced = cycles >= self.cycles.saturating_add(STALL.0);
        self.stalls = if advanced { 0 } else { self.stalls + 1 };
        self.cycles = self.cycles.max(cycles);
        let problem = if cycles > self.cycle_limit {
            format!("is still busy after {cycles} cycles, far more than the job needs")
        } else if self.stalls == STALL.1 {
            format!("is busy but has stopped at cycle {cycles}")
        } else {
            return Ok(());
        };
        let text = format!("the card {problem}; check that its bitstream met timing");
        Err(Failure::lasting(DeviceError::Timeout, text))
    }
}

fn take_event(session: &mut Session, timeout: Duration) -> bool {
    if let Interrupts::Useless(_) = session.interrupts {
        thread::sleep(timeout);
        return false;
    }
    let event = session.driver.bus().nodes.take_event(timeout);
    event.unwrap_or_else(|cause| {
        session.interrupts = Interrupts::Useless(cause.to_string());
        false
    })
}
