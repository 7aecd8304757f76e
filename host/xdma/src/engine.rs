//! Annealing on the card's engine, for a problem that is resident.

use std::ops::Range;

use lqa_accel::Score;
use lqa_core::{Spin, Walled};
use lqa_device::{Job, Observer, Outcome};

use crate::failure::Failure;
use crate::session::Session;
use crate::tiling::Tiling;
use crate::wait::{Moment, Wait};

pub(crate) struct Engine<'a> {
    pub(crate) job: &'a Job,
    pub(crate) rule: &'a Walled,
    pub(crate) tiling: &'a Tiling,
}

/// Tells an observer of progress that is only estimated, and never takes any back.
struct Meter<'a> {
    observer: &'a dyn Observer,
    told: u64,
}

impl Meter<'_> {
    fn reach(&mut self, replica_steps: u64) {
        if replica_steps > self.told {
            self.observer.advanced(replica_steps - self.told);
            self.told = replica_steps;
        }
    }
}

impl Engine<'_> {
    /// Uploads and proves whatever part of the job the card lacks.
    pub(crate) fn upload(&self, session: &mut Session) -> Result<(), Failure> {
        if session.contents.program && session.contents.block == Some(0) {
            return Ok(());
        }
        session.hold_block(self.tiling, 0)?;
        session.driver.write_terms(0, self.job.terms())?;
        (session.driver).write_program(self.job.program().seed, self.rule)?;
        session.contents.program = true;
        session.driver.bus().prove_upload()
    }

    /// Runs at most as many replicas as the card has result slots.
    pub(crate) fn run(
        &self,
        session: &mut Session,
        replicas: Range<u32>,
        observer: &dyn Observer,
    ) -> Result<(), Failure> {
        let mut meter = Meter { observer, told: 0 };
        let outcomes = session.attempt(|session| {
            let complete = self.watch(session, replicas.clone(), &mut meter)?;
            self.collect(session, replicas.start, complete)
        })?;
        meter.reach(outcomes.len() as u64 * u64::from(self.job.steps()));
        outcomes.into_iter().for_each(|one| observer.finished(one));
        Ok(())
    }

    pub(crate) fn state_after(
        &self,
        session: &mut Session,
        replica: u32,
        steps: u32,
    ) -> Result<Vec<Spin>, Failure> {
        session.attempt(|session| {
            let mut wait = self.start(session, replica, 1, steps)?;
            while wait.next(session)? != Moment::Done {}
            session.read_twice(|driver| {
                let mut state = vec![Spin::default(); self.job.spins()];
                driver.read_state(0, &mut state)?;
                Ok(state)
            })
        })
    }

    fn start(
        &self,
        session: &mut Session,
        first: u32,
        count: u32,
        step_limit: u32,
    ) -> Result<Wait, Failure> {
        self.upload(session)?;
        let steps = step_limit.min(self.job.steps());
        let step = (self.tiling.blocks[0].layout).cycle_limit(self.job.program().max_z_bits());
        // Drawing the initial state and measuring the energy count as a step each.
        let limit = (u64::from(step) * u64::from(steps + 2)).saturating_mul(count.into());
        let wait = Wait::new(session, limit);
        session.driver.start_anneal(first, count, steps)?;
        Ok(wait)
    }

    /// Starts the replicas and waits. Returns how many are complete: fewer after a stop.
    fn watch(
        &self,
        session: &mut Session,
        replicas: Range<u32>,
        meter: &mut Meter,
    ) -> Result<u32, Failure> {
        let (count, steps) = (replicas.end - replicas.start, self.job.steps());
        let total = u64::from(count) * u64::from(steps);
        let mut wait = self.start(session, replicas.start, count, steps)?;
        // Between heartbeats, progress goes by the host's clock and costs the card nothing.
        let mut steps_a_second = 0.0;
        loop {
            match wait.next(session)? {
                Moment::Done => return Ok(count),
                Moment::Heartbeat => {
                    let now = session.driver.progress()?;
                    let done = f64::from(now.replicas) * f64::from(steps) + f64::from(now.steps);
                    steps_a_second = done / wait.elapsed().as_secs_f64();
                }
                Moment::Turn => {}
            }
            meter.reach(total.min((steps_a_second * wait.elapsed().as_secs_f64()) as u64));
            if meter.observer.should_stop() {
                session.driver.stop()?;
                return Ok(session.driver.progress()?.replicas.min(count));
            }
        }
    }

    fn collect(
        &self,
        session: &mut Session,
        first: u32,
        count: u32,
    ) -> Result<Vec<Outcome>, Failure> {
        let cycles = session.driver.cycles()?;
        let stride = session.driver.build().signs_stride as usize / 4;
        let (scores, signs) = session.read_twice(|driver| {
            let mut scores = vec![Score::default(); count as usize];
            let mut signs = vec![0; count as usize * stride];
            driver.read_scores(0, &mut scores)?;
            driver.read_signs(0, 0, &mut signs)?;
            Ok((scores, signs))
        })?;
        let slots = (0..count).zip(scores).zip(signs.chunks(stride));
        let outcomes = slots.map(|((slot, score), signs)| {
            let sign = |spin: usize| 1 - 2 * (signs[spin / 32] >> (spin % 32) & 1) as i8;
            let spins = (0..self.job.spins()).map(sign).collect();
            let steps = self.job.steps();
            let mut outcome =
                Outcome::new(first + slot, steps, spins, score.energy, score.checksum);
            // The card counts a whole command. These shares add up to that count.
            outcome.cycles = Some((cycles + u64::from(slot)) / u64::from(count));
            outcome
        });
        Ok(outcomes.collect())
    }
}
