//! A job laid out for the kernel that suits it.

use crate::batch::{Batch, Scalar};
use crate::dense::{DenseBatch, DenseMatrix, Fields, TermBlock};
use crate::lanes::{Isa, LANES};
use crate::sparse::{SparseBatch, SparseMatrix};
use lqa_core::Rule;
use lqa_device::Job;
use std::ops::Range;
use std::sync::Arc;

/// How the simulator multiplies. All give the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// Stores every coupling, and adds the rows of the spins whose z changed.
    Dense,
    /// Stores the edges, and runs sixteen replicas side by side.
    Sparse,
}

impl Kernel {
    pub(crate) fn for_job(job: &Job) -> Self {
        // Below this size a step's fixed costs, which sixteen replicas can share, matter most.
        const SMALL: usize = 64;
        let spins = job.spins();
        let dense = spins >= SMALL && job.couplings().entries() as u64 * 4 >= (spins as u64).pow(2);
        if dense { Self::Dense } else { Self::Sparse }
    }
}

pub(crate) struct Plan {
    pub(crate) job: Arc<Job>,
    isa: Isa,
    layout: Layout,
}

enum Layout {
    Dense(DenseMatrix, Vec<TermBlock>),
    Lanes(SparseMatrix),
    /// The job's own rows, for a sparse job whose rule is not vectorised.
    Rows,
}

impl Plan {
    pub(crate) fn new(job: Arc<Job>, isa: Isa, kernel: Kernel) -> Self {
        let layout = match (kernel, &job.program().rule) {
            (Kernel::Dense, _) => Layout::Dense(
                DenseMatrix::new(job.couplings()),
                TermBlock::split(job.terms()),
            ),
            (Kernel::Sparse, Rule::Walled(_)) => Layout::Lanes(SparseMatrix::new(&job)),
            (Kernel::Sparse, _) => Layout::Rows,
        };
        Self { job, isa, layout }
    }

    /// The most replicas of one batch.
    pub(crate) fn batch_size(&self) -> u32 {
        if matches!(self.layout, Layout::Lanes(_)) {
            LANES as u32
        } else {
            1
        }
    }

    /// The batch of `replicas`, of which there are from one to [`Self::batch_size`].
    pub(crate) fn batch(&self, replicas: Range<u32>) -> Box<dyn Batch + '_> {
        let job = &*self.job;
        match (&self.layout, &job.program().rule) {
            (Layout::Dense(matrix, terms), rule) => {
                let fields = Fields::new(self.isa, matrix, job.spins());
                match rule {
                    Rule::Walled(rule) => {
                        Box::new(DenseBatch::new(job, rule, terms, fields, replicas.start))
                    }
                    _ => Box::new(Scalar::new(job, fields, replicas.start)),
                }
            }
            (Layout::Lanes(matrix), Rule::Walled(rule)) => {
                Box::new(SparseBatch::new(self.isa, job, rule, matrix, replicas))
            }
            _ => Box::new(Scalar::new(job, job.couplings(), replicas.start)),
        }
    }
}
