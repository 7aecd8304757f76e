//! The sparse kernel: sixteen replicas side by side, one in each lane.
//!
//! Every coupling is then one vector operation, so the cost follows the number of edges.

use crate::batch::{Batch, start};
use crate::lanes::{Isa, LANES, Lanes, Row, Task};
use crate::update::{Block, Step, wide_drive};
use lqa_core::{Spin, Walled};
use lqa_device::Job;
use std::array::from_fn;
use std::ops::Range;

/// J by rows, two entries at a time, as the multiply-add instruction wants them.
pub(crate) struct PairedRows {
    row_starts: Vec<usize>,
    pairs: Vec<Pair>,
    /// The largest Σⱼ|Jᵢⱼ| + |hᵢ|.
    weight: i64,
}

struct Pair {
    columns: [u32; 2],
    values: [i16; 2],
}

impl PairedRows {
    pub(crate) fn new(job: &Job) -> Self {
        let couplings = job.couplings();
        let mut pairs = Vec::with_capacity((couplings.entries() + job.spins()) / 2);
        let mut row_starts = vec![0];
        for i in 0..job.spins() {
            let (columns, values) = couplings.row(i);
            pairs.extend(
                columns
                    .chunks(2)
                    .zip(values.chunks(2))
                    .map(|(columns, values)| Pair {
                        columns: [columns[0], columns[columns.len() - 1]],
                        values: [values[0], values.get(1).copied().unwrap_or(0)],
                    }),
            );
            row_starts.push(pairs.len());
        }
        let bias = job
            .terms()
            .iter()
            .map(|terms| i64::from(terms.bias).abs())
            .max();
        Self {
            row_starts,
            pairs,
            weight: i64::from(couplings.row_bound()) + bias.unwrap_or(0),
        }
    }

    #[inline(always)]
    fn rows(&self) -> impl Iterator<Item = &[Pair]> {
        self.row_starts
            .windows(2)
            .map(|ends| &self.pairs[ends[0]..ends[1]])
    }
}

/// One row of J·z, wrapping at 16 bits.
#[inline(always)]
fn narrow_field<V: Lanes>(row: &[Pair], z: &[Row<i16>]) -> V {
    let mut sum = V::splat(0);
    for Pair { columns, values } in row {
        let first = V::load(&z[columns[0] as usize].0).mul(V::splat(values[0]));
        sum = sum.add(first.add(V::load(&z[columns[1] as usize].0).mul(V::splat(values[1]))));
    }
    sum
}

#[inline(always)]
fn wide_field<V: Lanes>(row: &[Pair], z: &[Row<i16>]) -> [i32; LANES] {
    let mut sums = V::zero_sums();
    for Pair { columns, values } in row {
        let second = V::load(&z[columns[1] as usize].0);
        V::load(&z[columns[0] as usize].0).accumulate(second, *values, &mut sums);
    }
    V::sums_to_array(sums)
}

pub(crate) struct SparseBatch<'a> {
    isa: Isa,
    job: &'a Job,
    rule: &'a Walled,
    matrix: &'a PairedRows,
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
        matrix: &'a PairedRows,
        replicas: Range<u32>,
    ) -> Self {
        let mut state = vec![Block::default(); job.spins()];
        let core = job.core();
        for (lane, replica) in replicas.clone().enumerate() {
            for (block, spin) in state.iter_mut().zip(start(&core, replica).1) {
                block.set(lane, spin);
            }
        }
        let z = vec![Row::default(); job.spins()];
        Self {
            isa,
            job,
            rule,
            matrix,
            replicas,
            steps_done: 0,
            state,
            drives: z.clone(),
            z,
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

        let top = (1 << stage.z_bits) - 1;
        let rows = self
            .matrix
            .rows()
            .zip(self.job.terms())
            .zip(&mut self.drives);
        if self.matrix.weight * i64::from(top) <= i64::from(i16::MAX) {
            for ((row, terms), drive) in rows {
                let total = narrow_field::<V>(row, &self.z).add(V::splat(terms.bias as i16 * top));
                let shift_less_one = V::splat((terms.shift + stage.z_bits - 1).into());
                drive.0 = total
                    .scale(V::splat(terms.mantissa as i16), shift_less_one)
                    .to_array();
            }
        } else {
            for ((row, &terms), drive) in rows {
                for (drive, field) in drive.0.iter_mut().zip(wide_field::<V>(row, &self.z)) {
                    *drive = wide_drive(terms, field, stage.z_bits);
                }
            }
        }

        for ((block, z), drive) in self.state.iter_mut().zip(&self.z).zip(&self.drives) {
            step.advance(block, V::load(&z.0), V::load(&drive.0));
        }
        self.steps_done += 1;
    }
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
struct Measure<'s, 'a>(&'s SparseBatch<'a>, &'s mut [i64; LANES]);

impl Task for Measure<'_, '_> {
    #[inline(always)]
    fn run<V: Lanes>(self) {
        let Self(batch, twice) = self;
        for ((row, terms), signs) in batch.matrix.rows().zip(batch.job.terms()).zip(&batch.z) {
            for ((sum, field), sign) in twice
                .iter_mut()
                .zip(wide_field::<V>(row, &batch.z))
                .zip(signs.0)
            {
                *sum += i64::from(sign) * (i64::from(field) + 2 * i64::from(terms.bias));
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
