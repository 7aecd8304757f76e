//! A device that runs the scalar core, with one fault built in.

use std::ops::Range;
use std::sync::Arc;

use lqa::Solver;
use lqa::device::{Description, Device, DeviceError, Job, Observer, Outcome};
use lqa_core::{Buffers, Run, Spin};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    None,
    RefusesTheJob,
    /// It is unplugged after this many replicas.
    DiesAfter(u32),
    Panics,
    WrongEnergy,
    WrongLength,
    WrongReplica,
    Repeats,
    ReportsNothing,
    StopsShort,
    /// Its state is right, but the checksum that it reports is not.
    WrongChecksum,
    /// A bit of one spin's w flips in this step.
    Upset {
        replica: u32,
        step: u32,
        spin: usize,
    },
}

struct Faulty {
    fault: Fault,
    job: Option<Arc<Job>>,
    finished: u32,
}

pub fn solver(faults: &[Fault]) -> Solver {
    Solver::from_devices(faults.iter().map(|&fault| -> Box<dyn Device> {
        let (job, finished) = (None, 0);
        Box::new(Faulty {
            fault,
            job,
            finished,
        })
    }))
}

impl Faulty {
    fn anneal(&self, replica: u32, steps: u32) -> (Outcome, Vec<Spin>) {
        let job = self.job.as_ref().unwrap();
        let (core, len, steps) = (job.core(), job.spins(), steps.min(job.steps()));
        let (mut state, mut z, mut fields) =
            (vec![Spin::default(); len], vec![0; len], vec![0; len]);
        let mut run = Run::start(&core, replica, &mut state).unwrap();
        let mut buffers = Buffers::new(&mut state, &mut z, &mut fields).unwrap();
        for step in 0..=steps {
            if step > 0 {
                let Ok(()) = run.step(&core, &mut job.couplings(), &mut buffers);
            }
            if let Fault::Upset { spin, .. } = self.fault
                && self.fault
                    == (Fault::Upset {
                        replica,
                        step,
                        spin,
                    })
            {
                buffers.state[spin].w ^= 1 << 10;
            }
        }
        let Ok(energy) = core.measure(&mut job.couplings(), &mut buffers);
        (Outcome::from_state(replica, steps, &state, energy), state)
    }
}

impl Device for Faulty {
    fn describe(&self) -> Description {
        Description::new(format!("{:?}", self.fault), "a test device")
    }

    fn load(&mut self, job: &Arc<Job>) -> Result<(), DeviceError> {
        if self.fault == Fault::RefusesTheJob {
            return Err(DeviceError::TooLarge("too many spins".into()));
        }
        self.job = Some(Arc::clone(job));
        Ok(())
    }

    fn run(&mut self, replicas: Range<u32>, observer: &dyn Observer) -> Result<(), DeviceError> {
        for replica in replicas.take_while(|_| !observer.should_stop()) {
            let mut outcome = self.anneal(replica, u32::MAX).0;
            outcome.cycles = Some(100);
            match self.fault {
                Fault::DiesAfter(count) if count == self.finished => {
                    return Err(DeviceError::Disconnected("unplugged".into()));
                }
                Fault::Panics => panic!("a bug in a driver"),
                Fault::WrongEnergy => outcome.energy += 2,
                Fault::WrongLength => outcome.spins.push(1),
                Fault::WrongReplica => outcome.replica += 1000,
                Fault::Repeats => observer.finished(outcome.clone()),
                Fault::ReportsNothing => continue,
                Fault::StopsShort => outcome = self.anneal(replica, 1).0,
                Fault::WrongChecksum => outcome.checksum ^= 1,
                _ => {}
            }
            self.finished += 1;
            observer.finished(outcome);
        }
        Ok(())
    }

    fn state_after(&mut self, replica: u32, steps: u32) -> Result<Vec<Spin>, DeviceError> {
        Ok(self.anneal(replica, steps).1)
    }
}
