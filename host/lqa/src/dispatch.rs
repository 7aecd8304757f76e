//! Sharing replicas out among devices.
//!
//! Each device has a thread, and all decisions are made on the caller's. A replica's result does
//! not depend on the device, so a replica that a failed device still owes simply goes to another.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use crate::backlog::{Backlog, Claim};
use crate::device::{Backend, DeviceError};
use crate::error::blame;
use crate::tally::{Entry, Tally};
use crate::worker::{Event, Work, Worker, nonsense};
use crate::{DeviceShare, Progress, Stop};

/// How often the caller hears of progress and may interrupt.
const TICK: Duration = Duration::from_millis(25);
/// A device that is back sooner than this gets twice the replicas next time.
const SHORT_ROUND: Duration = Duration::from_millis(50);
/// Devices wait when this many results are unread, which bounds the memory.
const QUEUED_EVENTS: usize = 256;

pub(crate) type Watch<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

/// The bounds of a run.
pub(crate) struct Plan {
    pub replicas: Range<u32>,
    pub started: Instant,
    pub time_limit: Option<Duration>,
}

/// A run as it stands.
pub(crate) struct Ledger<'a> {
    pub tally: Tally<'a>,
    pub warnings: Vec<String>,
    pub shares: Vec<DeviceShare>,
    /// Why the run is ending early, if it is.
    stop: Option<Stop>,
    /// The device that failed last, and how.
    pub fault: Option<(String, DeviceError)>,
}

impl<'a> Ledger<'a> {
    pub fn new(tally: Tally<'a>) -> Self {
        Self {
            tally,
            warnings: Vec::new(),
            shares: Vec::new(),
            stop: None,
            fault: None,
        }
    }

    /// Says why the run ended, and warns if that was before any replica did.
    pub fn conclude(&mut self) -> Stop {
        let stop = match (self.stop, self.tally.last_needed()) {
            (Some(stop), _) => stop,
            (None, Some(_)) => Stop::Target,
            (None, None) => Stop::Completed,
        };
        if self.tally.finished() == 0 {
            let consequence = match self.tally.best_objective() {
                Some(_) => "the answer is from an unfinished anneal",
                None => "the answer is not annealed at all",
            };
            let remedy = match stop {
                Stop::TimeLimit => "; allow more time or take fewer steps",
                _ => "",
            };
            (self.warnings).push(format!("no replica finished, so {consequence}{remedy}"));
        }
        stop
    }
}

/// The dispatcher's end of one worker.
struct Lane<'a> {
    orders: Sender<Range<u32>>,
    stop: &'a AtomicBool,
    batch: u32,
    /// The most replicas to give it at once; `None` until it has had some.
    appetite: Option<u32>,
    /// What it is running, and since when.
    busy: Option<(Claim, Instant)>,
    failure: Option<DeviceError>,
}

struct Dispatcher<'a, 'b> {
    plan: &'a Plan,
    work: &'a Work<'a>,
    lanes: Vec<Lane<'a>>,
    backlog: Backlog,
    ledger: &'a mut Ledger<'b>,
}

/// Runs `plan` on `backends` and records it in `ledger`.
pub(crate) fn run(
    backends: &mut [Backend],
    work: &Work,
    plan: &Plan,
    ledger: &mut Ledger,
    watch: Watch,
) {
    let stops: Vec<_> = backends.iter().map(|_| AtomicBool::new(false)).collect();
    thread::scope(|scope| {
        let (events, inbox) = mpsc::sync_channel(QUEUED_EVENTS);
        let mut lanes = Vec::new();
        for (id, (backend, stop)) in backends.iter_mut().zip(&stops).enumerate() {
            let (remote, device) = (backend.is_remote(), backend.device.as_mut());
            let description = device.describe();
            ledger.shares.push(DeviceShare {
                name: description.name,
                summary: description.summary,
                replicas: 0,
                cycles: None,
                fault: None,
            });
            let (orders, queue) = mpsc::channel();
            let worker = Worker {
                id,
                work,
                remote,
                stop,
                events: events.clone(),
            };
            scope.spawn(move || worker.serve(device, queue));
            lanes.push(Lane {
                orders,
                stop,
                batch: 1,
                appetite: None,
                // Loading is a round with no replicas.
                busy: Some((Claim::default(), Instant::now())),
                failure: None,
            });
        }
        let backlog = Backlog::new(plan.replicas.clone());
        let dispatcher = Dispatcher {
            plan,
            work,
            lanes,
            backlog,
            ledger,
        };
        dispatcher.supervise(&inbox, watch);
    });
}

impl Dispatcher<'_, '_> {
    fn supervise(mut self, inbox: &Receiver<(usize, Event)>, watch: Watch) {
        let mut next_tick = Instant::now();
        loop {
            if Instant::now() >= next_tick {
                next_tick = Instant::now() + TICK;
                if watch(&self.progress()).is_break() {
                    self.halt(Stop::Interrupted);
                }
            }
            let time_left = (self.plan.time_limit)
                .map(|limit| limit.saturating_sub(self.plan.started.elapsed()));
            if time_left == Some(Duration::ZERO) {
                self.halt(Stop::TimeLimit);
            }
            self.hand_out();
            if self.lanes.iter().all(|lane| lane.busy.is_none()) {
                break;
            }
            let wait =
                (time_left.filter(|left| !left.is_zero())).map_or(TICK, |left| left.min(TICK));
            match inbox.recv_timeout(wait) {
                Ok((id, Event::Loaded(description))) => {
                    self.lanes[id].batch = description.batch.max(1);
                    self.ledger.shares[id].summary = description.summary;
                }
                Ok((id, Event::Replica(entry, cycles))) => self.record(id, entry, cycles),
                Ok((id, Event::Nonsense(error))) => self.fail(id, error),
                Ok((id, Event::Idle(outcome))) => self.end_round(id, outcome),
                Err(_) => {}
            }
        }
        if self.backlog.len() == 0 {
            // A limit that passed as the last replica ended cut nothing short.
            self.ledger.stop = None;
        } else if self.lanes.iter().all(|lane| lane.failure.is_some()) {
            self.ledger.stop = Some(Stop::DeviceFault);
        }
    }

    fn progress(&self) -> Progress<'_> {
        let total = self.plan.replicas.len() as f64 * f64::from(self.work.job.steps());
        let work = self.work.replica_steps.load(Relaxed) as f64 / total;
        let time = (self.plan.time_limit).map(|l| self.plan.started.elapsed().div_duration_f64(l));
        Progress {
            fraction: work.max(time.unwrap_or(0.0)).clamp(0.0, 1.0),
            replicas: self.ledger.tally.finished(),
            best: self.ledger.tally.best_objective(),
            warnings: &self.ledger.warnings,
        }
    }

    fn halt(&mut self, why: Stop) {
        self.ledger.stop.get_or_insert(why);
        for lane in &self.lanes {
            lane.stop.store(true, Relaxed);
        }
    }

    /// Gives each idle device its next replicas.
    fn hand_out(&mut self) {
        if self.ledger.stop.is_some() {
            return;
        }
        for id in 0..self.lanes.len() {
            let count = self.helping(&self.lanes[id]);
            if let Some(replicas) = (count > 0).then(|| self.backlog.take(count)).flatten() {
                let lane = &mut self.lanes[id];
                lane.appetite.get_or_insert(lane.batch);
                lane.stop.store(false, Relaxed);
                lane.busy = Some((Claim::new(replicas.clone()), Instant::now()));
                (lane.orders.send(replicas)).expect("a worker lives as long as its lane");
            }
        }
    }

    /// How many replicas `lane` should take now.
    fn helping(&self, lane: &Lane) -> u32 {
        if lane.busy.is_some() || lane.failure.is_some() {
            return 0;
        }
        let alive = || self.lanes.iter().filter(|lane| lane.failure.is_none());
        let devices = alive().count() as u32;
        if devices == 1 {
            return u32::MAX;
        }
        let Some(appetite) = lane.appetite else {
            return lane.batch.min(self.backlog.len().div_ceil(devices));
        };
        // A replica is kept for each device that is still loading, so that every device is used.
        let kept = alive().filter(|lane| lane.appetite.is_none()).count() as u32;
        let spare = self.backlog.len().saturating_sub(kept);
        let batches = appetite.min(spare / devices) / lane.batch;
        (batches.max(1) * lane.batch).min(spare)
    }

    fn record(&mut self, id: usize, entry: Entry, cycles: Option<u64>) {
        let lane = &mut self.lanes[id];
        let (Some((claim, _)), None) = (&mut lane.busy, &lane.failure) else {
            return;
        };
        if !claim.owes(entry.index) {
            let what = format!("replica {} was not asked for", entry.index);
            return self.fail(id, nonsense(what));
        }
        if entry.steps == self.work.job.steps() {
            claim.settle(entry.index);
            let share = &mut self.ledger.shares[id];
            share.replicas += 1;
            share.cycles = (share.cycles.into_iter().chain(cycles)).reduce(u64::saturating_add);
        } else if self.ledger.stop.is_none() {
            // Nobody needs this one, or else it stays owed and `end_round` says so.
            return;
        }
        self.ledger.tally.add(entry);
        if let Some(last) = self.ledger.tally.last_needed() {
            self.backlog.truncate(last + 1);
            for lane in &self.lanes {
                let owed = (lane.busy.as_ref()).and_then(|(claim, _)| claim.lowest_owed());
                if owed.is_none_or(|lowest| lowest > last) {
                    lane.stop.store(true, Relaxed);
                }
            }
        }
    }

    fn end_round(&mut self, id: usize, outcome: Result<(), DeviceError>) {
        let lane = &mut self.lanes[id];
        let Some((claim, since)) = lane.busy.take() else {
            return;
        };
        if since.elapsed() < SHORT_ROUND {
            lane.appetite = lane.appetite.map(|count| count.saturating_mul(2));
        }
        let missing = claim.lowest_owed().filter(|_| !lane.stop.load(Relaxed));
        claim.release(&mut self.backlog);
        match (outcome, missing) {
            (Err(error), _) => self.fail(id, error),
            (_, Some(r)) => self.fail(id, nonsense(format!("replica {r} never finished"))),
            (Ok(()), None) => {}
        }
    }

    fn fail(&mut self, id: usize, error: DeviceError) {
        let lane = &mut self.lanes[id];
        if lane.failure.is_some() {
            return;
        }
        lane.stop.store(true, Relaxed);
        lane.failure = Some(error.clone());
        let share = &mut self.ledger.shares[id];
        share.fault = Some(error.to_string());
        if self.lanes.iter().any(|lane| lane.failure.is_none()) {
            (self.ledger.warnings).push(carry_on(&share.name, &error));
        }
        self.ledger.fault = Some((share.name.clone(), error));
    }
}

/// The warning for a device that drops out while others remain.
pub(crate) fn carry_on(name: &str, error: &DeviceError) -> String {
    format!(
        "{}; the other devices take its replicas",
        blame(name, error)
    )
}

impl Drop for Lane<'_> {
    /// Should the caller's callback panic, the devices stop rather than run to their end.
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
    }
}
