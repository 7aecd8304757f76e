//! The sparse kernel: sixteen replicas side by side, one in each lane.
//!
//! Every coupling is then one vector operation, so the cost follows the number of edges.

mod pairs;
mod rows;
mod units;

use crate::batch::{Batch, start};
use crate::lanes::{Isa, LANES, Lanes, Row, Task, from_fn};
use crate::update::{Block, Step, wide_drive};
use lqa_core::{Spin, Terms, Walled};
use lqa_device::Job;
use rows::Rows;
use std::ops::Range;

/// J, laid out for the cheapest kernel that can take it.
pub(crate) struct SparseMatrix(Storage);

enum Storage {
    /// Couplings of ±1 whose fields, with the linear terms, fit 16 bits.
    Units(Rows<units::Quad>),
    Pairs(Rows<pairs::Pair>),
}

impl SparseMatrix {
    pub(crate) fn new(job: &Job) -> Self {
        let (couplings, spins) = (job.couplings(), job.spins());
        let bias = job
            .terms()
            .iter()
            .map(|terms| i64::from(terms.bias).abs())
            .max();
        let weight = i64::from(couplings.row_bound()) + bias.unwrap_or(0);
        let narrow = weight << job.program().max_z_bits() <= i64::from(i16::MAX);
        let unit = |i| {
            couplings
                .row(i)
                .1
                .iter()
                .all(|value| value.unsigned_abs() == 1)
        };
        Self(
            if narrow && spins <= i32::MAX as usize && (0..spins).all(unit) {
                Storage::Units(Rows::new(spins, |i| units::row(couplings, i)))
            } else {
                Storage::Pairs(Rows::new(spins, |i| pairs::row(couplings, i)))
            },
        )
    }
}

pub(crate) struct SparseBatch<'a> {
    isa: Isa,
    job: &'a Job,
    rule: &'a Walled,
    matrix: &'a SparseMatrix,
    replicas: Range<u32>,
    steps_done: u32,
    state: Vec<Block>,
    z: Vec<Row<i16>>,
    drives: Vec<Row<i16>>,
}

impl<'a> SparseBatch<'a> {
    /// A batch of at most [`LANES`] replicas.
    pub(crate) fn new(
        isa: Isa,
        job: &'a Job,
        rule: &'a Walled,
        matrix: &'a SparseMatrix,
        replicas: Range<u32>,
    ) -> Self {
        let mut state = vec![Block::default(); job.spins()];
        let core = job.core();
        for (lane, replica) in replicas.clone().enumerate() {
            for (block, spin) in state.iter_mut().zip(start(&core, replica).1) {
                block.set(lane, spin);
            }
        }
        let z_len = match matrix.0 {
            Storage::Units(_) => units::table_len(job.spins()),
            Storage::Pairs(_) => job.spins(),
        };
        Self {
            isa,
            job,
            rule,
            matrix,
            replicas,
            steps_done: 0,
            state,
            drives: vec![Row::default(); job.spins()],
            z: vec![Row::default(); z_len],
        }
    }

    #[inline(always)]
    fn step<V: Lanes>(&mut self) {
        let at = |lane: usize| {
            let replica = self.replicas.start.wrapping_add(lane as u32);
            self.rule
                .schedule
                .at(replica, self.steps_done)
                .expect("a step is left")
        };
        let stage = at(0).0;
        let step = Step::<V>::new(&self.rule.shape, stage, &from_fn(|lane| at(lane).1));
        for (z, block) in self.z.iter_mut().zip(&self.state) {
            z.0 = step.level(block).to_array();
        }

        let (terms, drives) = (self.job.terms(), &mut self.drives[..]);
        match &self.matrix.0 {
            Storage::Units(rows) => {
                units::negate::<V>(&mut self.z, terms.len());
                let table = &self.z[..];
                for (i, row) in rows.iter() {
                    let field = units::field::<V>(row, table);
                    drives[i].0 = narrow_drive(terms[i], field, stage.z_bits).to_array();
                }
            }
            Storage::Pairs(rows) => {
                let z = &self.z[..];
                for (i, row) in rows.iter() {
                    let terms = terms[i];
                    for (drive, field) in drives[i].0.iter_mut().zip(pairs::field::<V>(row, z)) {
                        *drive = wide_drive(terms, field, stage.z_bits);
                    }
                }
            }
        }

        for ((block, z), drive) in self.state.iter_mut().zip(&self.z).zip(&self.drives) {
            step.advance(block, V::load(&z.0), V::load(&drive.0));
        }
        self.steps_done += 1;
    }
}

/// [`Terms::drive`] for a field that still fits 16 bits with the linear term added.
#[inline(always)]
fn narrow_drive<V: Lanes>(terms: Terms, field: V, z_bits: u8) -> V {
    let total = field.add(V::splat(((terms.bias << z_bits) - terms.bias) as i16));
    total.scale(
        V::splat(terms.mantissa as i16),
        V::splat((terms.shift + z_bits - 1).into()),
    )
}

struct Advance<'s, 'a>(&'s mut SparseBatch<'a>, u32);

impl Task for Advance<'_, '_> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        for _ in 0..self.1 {
            self.0.step::<V>();
        }
    }
}

/// Sums twice the energy of each lane, given its signs in `z`.
struct Measure<'s, 'a>(&'s mut SparseBatch<'a>, &'s mut [i64; LANES]);

impl Task for Measure<'_, '_> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self(batch, twice) = self;
        let terms = batch.job.terms();
        let mut add = |i: usize, signs: Row<i16>, fields: [i32; LANES]| {
            for ((sum, field), sign) in twice.iter_mut().zip(fields).zip(signs.0) {
                *sum += i64::from(sign) * (i64::from(field) + 2 * i64::from(terms[i].bias));
            }
        };
        match &batch.matrix.0 {
            Storage::Units(rows) => {
                units::negate::<V>(&mut batch.z, terms.len());
                for (i, row) in rows.iter() {
                    add(
                        i,
                        batch.z[i],
                        units::field::<V>(row, &batch.z).to_array().map(i32::from),
                    );
                }
            }
            Storage::Pairs(rows) => {
                for (i, row) in rows.iter() {
                    add(i, batch.z[i], pairs::field::<V>(row, &batch.z));
                }
            }
        }
    }
}

impl Batch for SparseBatch<'_> {
    fn advance(&mut self, steps: u32) {
        self.isa.run(Advance(self, steps));
    }

    fn state(&self, member: usize) -> Vec<Spin> {
        self.state.iter().map(|block| block.get(member)).collect()
    }

    fn energies(&mut self) -> Vec<i64> {
        for (z, block) in self.z.iter_mut().zip(&self.state) {
            z.0 = block.signs();
        }
        let mut twice = [0; LANES];
        self.isa.run(Measure(self, &mut twice));
        twice[..self.replicas.len()]
            .iter()
            .map(|twice| twice / 2)
            .collect()
    }
}
