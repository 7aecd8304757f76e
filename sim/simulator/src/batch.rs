//! Replicas that advance together, and the one that runs on the scalar core.

use lqa_core::{Buffers, Matvec, Run, Spin};
use lqa_device::{Job, Outcome};
use std::convert::Infallible;

/// Some consecutive replicas of a job, all at the same step.
pub(crate) trait Batch {
    /// Takes `steps` more steps, which the job must have left.
    fn advance(&mut self, steps: u32);

    /// The state of the batch's replica number `member`, counted from 0.
    fn state(&self, member: usize) -> Vec<Spin>;

    /// The energy of each member's signs.
    fn energies(&mut self) -> Vec<i64>;

    /// The members' outcomes, if the first is replica `first` and `steps` have been taken.
    fn outcomes(&mut self, first: u32, steps: u32) -> Vec<Outcome> {
        let energies = self.energies().into_iter().enumerate();
        energies
            .map(|(member, energy)| {
                Outcome::from_state(first + member as u32, steps, &self.state(member), energy)
            })
            .collect()
    }
}

/// The initial state of `replica`.
pub(crate) fn start(job: &lqa_core::Job, replica: u32) -> (Run, Vec<Spin>) {
    let mut state = vec![Spin::default(); job.terms().len()];
    let run = Run::start(job, replica, &mut state).expect("one state a spin");
    (run, state)
}

/// One replica on the core's own update, which runs every rule, with a fast product.
pub(crate) struct Scalar<'a, M> {
    job: lqa_core::Job<'a>,
    matvec: M,
    run: Run,
    state: Vec<Spin>,
    z: Vec<i16>,
    fields: Vec<i32>,
}

impl<'a, M> Scalar<'a, M> {
    pub(crate) fn new(job: &'a Job, matvec: M, replica: u32) -> Self {
        let job = job.core();
        let (run, state) = start(&job, replica);
        Self {
            job,
            matvec,
            run,
            z: vec![0; state.len()],
            fields: vec![0; state.len()],
            state,
        }
    }
}

impl<M: Matvec<Error = Infallible>> Batch for Scalar<'_, M> {
    fn advance(&mut self, steps: u32) {
        let mut buffers =
            Buffers::new(&mut self.state, &mut self.z, &mut self.fields).expect("equal lengths");
        for _ in 0..steps {
            let Ok(()) = self.run.step(&self.job, &mut self.matvec, &mut buffers);
        }
    }

    fn state(&self, _member: usize) -> Vec<Spin> {
        self.state.clone()
    }

    fn energies(&mut self) -> Vec<i64> {
        let mut buffers =
            Buffers::new(&mut self.state, &mut self.z, &mut self.fields).expect("equal lengths");
        let Ok(energy) = self.job.measure(&mut self.matvec, &mut buffers);
        vec![energy]
    }
}
