//! One replica's run, a step at a time.
//!
//! A step has three parts: [`Run::emit`] turns the state into z, a [`Matvec`] turns z into
//! fields, and [`Run::absorb`] moves the state. [`Run::step`] does all three; firmware that must
//! stay responsive can call them apart. `emit` and `absorb` treat each spin alone, so they can
//! also go over the spins in slices, each with a copy of the `Run` and a job of that slice's terms.

use crate::paper::Decay;
use crate::{Job, JobError, Matvec, Rule, Spin, random};

/// The caller's storage for a run: 22 bytes a spin.
#[derive(Debug)]
#[non_exhaustive]
pub struct Buffers<'a> {
    /// The state, which lasts from step to step.
    pub state: &'a mut [Spin],
    /// Scratch for the levels of z.
    pub z: &'a mut [i16],
    /// Scratch for J·z.
    pub fields: &'a mut [i32],
}

impl<'a> Buffers<'a> {
    /// Checks that the three slices are equally long.
    pub fn new(
        state: &'a mut [Spin],
        z: &'a mut [i16],
        fields: &'a mut [i32],
    ) -> Result<Self, JobError> {
        if z.len() != state.len() || fields.len() != state.len() {
            return Err(JobError::BufferLength);
        }
        Ok(Self { state, z, fields })
    }
}

/// How far a replica has come. It borrows nothing: pass the same job and state to every call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    replica: u32,
    steps_done: u32,
    decay: Decay,
}

impl Run {
    /// Fills `state` with the initial state of `replica`.
    pub fn start(job: &Job, replica: u32, state: &mut [Spin]) -> Result<Self, JobError> {
        if state.len() != job.terms().len() {
            return Err(JobError::BufferLength);
        }
        let program = job.program();
        for (group, (spins, terms)) in state.chunks_mut(4).zip(job.terms().chunks(4)).enumerate() {
            let noise = random::uniform(program.seed, replica, group as u32);
            for ((spin, terms), noise) in spins.iter_mut().zip(terms).zip(noise) {
                *spin = match &program.rule {
                    Rule::Walled(rule) => rule.initial(terms.start, noise),
                    Rule::Paper(rule) => rule.initial(terms.start, noise),
                };
            }
        }
        Ok(Self {
            replica,
            steps_done: 0,
            decay: Decay::START,
        })
    }

    /// The index of the replica.
    pub const fn replica(&self) -> u32 {
        self.replica
    }

    /// The steps taken so far.
    pub const fn steps_done(&self) -> u32 {
        self.steps_done
    }

    /// Whether every step has been taken. Further steps change nothing.
    pub fn is_finished(&self, job: &Job) -> bool {
        self.steps_done >= job.program().steps()
    }

    /// Takes one step. After an error of `matvec` the state is as it was.
    pub fn step<M: Matvec>(
        &mut self,
        job: &Job,
        matvec: &mut M,
        buffers: &mut Buffers,
    ) -> Result<(), M::Error> {
        let z_bits = self.emit(job, buffers.state, buffers.z);
        matvec.multiply(buffers.z, z_bits, buffers.fields)?;
        self.absorb(job, buffers.state, buffers.fields);
        Ok(())
    }

    /// Writes the levels of z for the next step, and returns their width.
    pub fn emit(&self, job: &Job, state: &[Spin], z: &mut [i16]) -> u8 {
        match &job.program().rule {
            Rule::Walled(rule) => rule.emit(self.replica, self.steps_done, state, z),
            Rule::Paper(rule) => rule.emit(state, z),
        }
    }

    /// Ends the step, given the product of J with the z of [`Self::emit`].
    pub fn absorb(&mut self, job: &Job, state: &mut [Spin], fields: &[i32]) {
        if self.is_finished(job) {
            return;
        }
        let spins = state
            .iter_mut()
            .zip(job.terms().iter().copied().zip(fields.iter().copied()));
        match &job.program().rule {
            Rule::Walled(rule) => rule.absorb(self.replica, self.steps_done, spins),
            Rule::Paper(rule) => rule.absorb(self.steps_done, &mut self.decay, spins),
        }
        self.steps_done += 1;
    }
}
