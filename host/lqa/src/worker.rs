//! The thread that drives one device, and checks and scores what it reports.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, SyncSender};

use lqa_device::{Description, Device, DeviceError, Job, Observer, Outcome};
use lqa_model::Sense;

use crate::Digest;
use crate::score::{Scored, Scorer};
use crate::tally::Entry;

/// What the workers of one run share.
pub(crate) struct Work<'a> {
    pub job: &'a Arc<Job>,
    pub scorer: &'a Scorer<'a>,
    pub sense: Sense,
    /// A warm start, which stands in for any replica that ends worse.
    pub floor: Option<&'a Scored>,
    pub replica_steps: AtomicU64,
}

pub(crate) enum Event {
    /// The device holds the job, which may have changed its mode and batch size.
    Loaded(Description),
    /// A replica's result, with the cycles that it took.
    Replica(Entry, Option<u64>),
    /// The device gave a result that cannot be right.
    Nonsense(DeviceError),
    /// The device has returned from loading or running.
    Idle(Result<(), DeviceError>),
}

pub(crate) struct Worker<'a> {
    pub id: usize,
    pub work: &'a Work<'a>,
    /// Whether results cross a link, so that their energy is worth computing again.
    pub remote: bool,
    pub stop: &'a AtomicBool,
    pub events: SyncSender<(usize, Event)>,
}

impl Worker<'_> {
    /// Loads the job, then runs each range that arrives until the sender is dropped.
    pub fn serve(&self, device: &mut dyn Device, orders: Receiver<Range<u32>>) {
        self.round(|| {
            device.load(self.work.job)?;
            self.send(Event::Loaded(device.describe()));
            Ok(())
        });
        for replicas in orders {
            self.round(|| device.run(replicas, self));
        }
    }

    /// The dispatcher waits for the end of each round, so even a panic must report it.
    fn round(&self, work: impl FnOnce() -> Result<(), DeviceError>) {
        let panicked = |_| Err(DeviceError::Fault("its driver panicked".into()));
        let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(panicked);
        self.send(Event::Idle(outcome));
    }

    fn send(&self, event: Event) {
        // The receiver goes only when the caller's callback panics.
        if self.events.send((self.id, event)).is_err() {
            self.stop.store(true, Relaxed);
        }
    }
}

impl Observer for Worker<'_> {
    fn finished(&self, outcome: Outcome) {
        let work = self.work;
        if let Err(error) = check(work.job, &outcome, self.remote) {
            return self.send(Event::Nonsense(error));
        }
        let digest = Digest(outcome.digest());
        let own = work.scorer.score(outcome.spins);
        let floor = (work.floor).filter(|f| work.sense.is_better(f.objective, own.objective));
        let entry = Entry {
            index: outcome.replica,
            steps: outcome.steps,
            digest,
            scored: floor.cloned().unwrap_or(own),
        };
        self.send(Event::Replica(entry, outcome.cycles));
    }

    fn advanced(&self, replica_steps: u64) {
        self.work.replica_steps.fetch_add(replica_steps, Relaxed);
    }

    fn should_stop(&self) -> bool {
        self.stop.load(Relaxed)
    }
}

fn check(job: &Job, outcome: &Outcome, remote: bool) -> Result<(), DeviceError> {
    let Outcome { replica, spins, .. } = outcome;
    if spins.len() != job.spins()
        || spins.iter().any(|spin| ![-1, 1].contains(spin))
        || outcome.steps > job.steps()
    {
        return Err(nonsense(format!("replica {replica} does not fit the job")));
    }
    match remote.then(|| job.energy(spins)) {
        Some(energy) if energy != outcome.energy => Err(nonsense(format!(
            "replica {replica} claims the energy {}, but its spins have {energy}",
            outcome.energy
        ))),
        _ => Ok(()),
    }
}

pub(crate) fn nonsense(what: String) -> DeviceError {
    DeviceError::Fault(format!(
        "{what}; test the device with `lqa doctor` and `lqa verify`"
    ))
}
