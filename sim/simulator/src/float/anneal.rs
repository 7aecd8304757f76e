//! A batch of replicas in f64.

use super::problem::{Problem, Values, WIDTH};
use super::rules::{RealSpin, RealStep, gain};
use crate::Isa;
use crate::batch::{Batch, start};
use lqa_core::Spin;
use lqa_device::Job;
use std::ops::Range;

pub(super) struct FloatBatch<'a> {
    isa: Isa,
    job: &'a Job,
    problem: &'a Problem,
    replicas: Range<u32>,
    steps_done: u32,
    /// The spins of each member.
    pub(super) states: Vec<Vec<RealSpin>>,
    /// The z of each spin, in each member.
    pub(super) z: Vec<Values>,
    fields: Vec<Values>,
}

impl<'a> FloatBatch<'a> {
    /// At most [`WIDTH`] replicas, in their initial state.
    pub(super) fn new(job: &'a Job, problem: &'a Problem, replicas: Range<u32>) -> Self {
        let states: Vec<_> = replicas
            .clone()
            .map(|replica| start(&job.core(), replica).1)
            .collect();
        Self::resume(job, problem, replicas, 0, &states)
    }

    /// Replicas that have reached the fixed-point `states` after `steps_done` steps.
    pub(super) fn resume(
        job: &'a Job,
        problem: &'a Problem,
        replicas: Range<u32>,
        steps_done: u32,
        states: &[Vec<Spin>],
    ) -> Self {
        let real = |&spin| RealSpin::from_fixed(spin, &job.program().rule);
        let states = states
            .iter()
            .map(|state| state.iter().map(real).collect())
            .collect();
        let z = vec![[0.0; WIDTH]; job.spins()];
        Self {
            isa: Isa::best(),
            job,
            problem,
            replicas,
            steps_done,
            states,
            fields: z.clone(),
            z,
        }
    }

    fn steps(&self) -> Vec<RealStep<'a>> {
        let step = |replica| RealStep::new(&self.job.program().rule, replica, self.steps_done);
        self.replicas
            .clone()
            .map(|replica| step(replica).expect("a step is left"))
            .collect()
    }

    /// The first half of a step: z from the state.
    pub(super) fn emit(&mut self) {
        for (member, (step, state)) in self.steps().iter().zip(&self.states).enumerate() {
            for (z, spin) in self.z.iter_mut().zip(state) {
                z[member] = step.z(spin);
            }
        }
    }

    /// The second half: the product, and the move.
    pub(super) fn absorb(&mut self) {
        self.problem.multiply(self.isa, &self.z, &mut self.fields);
        for (member, (step, state)) in self.steps().iter().zip(&mut self.states).enumerate() {
            for (i, (spin, &terms)) in state.iter_mut().zip(self.job.terms()).enumerate() {
                let total = self.fields[i][member] + self.problem.linear[i] * step.top_z();
                step.advance(spin, self.z[i][member], gain(terms) * total);
            }
        }
        self.steps_done += 1;
    }
}

impl Batch for FloatBatch<'_> {
    fn advance(&mut self, steps: u32) {
        for _ in 0..steps {
            self.emit();
            self.absorb();
        }
    }

    fn state(&self, member: usize) -> Vec<Spin> {
        self.states[member]
            .iter()
            .map(|spin| spin.to_fixed(&self.job.program().rule))
            .collect()
    }

    fn energies(&mut self) -> Vec<i64> {
        let signs = |member| {
            self.state(member)
                .iter()
                .map(|spin| spin.sign())
                .collect::<Vec<_>>()
        };
        (0..self.states.len())
            .map(|member| self.job.energy(&signs(member)))
            .collect()
    }
}
