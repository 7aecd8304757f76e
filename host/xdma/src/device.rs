//! The card as a [`Device`].

use std::ops::Range;
use std::sync::Arc;

use lqa_accel::Build;
use lqa_core::{Rule, Spin, Width};
use lqa_device::{Description, Device, DeviceError, Job, Observer};

use crate::address::Address;
use crate::engine::Engine;
use crate::nodes::Nodes;
use crate::session::{Contents, Session};
use crate::stepping::{LOCKSTEP, Stepper, Witness};
use crate::tiling::Tiling;

pub(crate) struct Card {
    name: String,
    session: Session,
    loaded: Option<Loaded>,
}

struct Loaded {
    job: Arc<Job>,
    tiling: Tiling,
    /// Made when a job first needs it.
    witness: Option<Witness>,
}

impl Loaded {
    /// The engine, if it can run this job.
    fn engine(&self, build: &Build) -> Option<Engine<'_>> {
        let (job, tiling) = (&*self.job, &self.tiling);
        match &job.program().rule {
            Rule::Walled(rule) if tiling.is_resident && build.result_slots > 0 => {
                Some(Engine { job, rule, tiling })
            }
            _ => None,
        }
    }

    fn stepper<'a>(&'a mut self, session: &'a mut Session) -> Stepper<'a> {
        let couplings = self.job.couplings();
        Stepper {
            session,
            job: &self.job,
            tiling: &self.tiling,
            witness: self.witness.get_or_insert_with(|| Witness::new(couplings)),
        }
    }
}

impl Card {
    pub(crate) fn open(nodes: Box<dyn Nodes>, address: Address) -> Result<Self, DeviceError> {
        let mut session = Session::claim(nodes, address.heartbeat)?;
        session.attempt(Session::try_interrupt)?;
        Ok(Self {
            name: address.name,
            session,
            loaded: None,
        })
    }
}

/// One line on a build, for people.
pub(crate) fn summary(build: &Build) -> String {
    let geometry = &build.geometry;
    let kind = match build.result_slots {
        0 => "matvec accelerator",
        _ => "engine",
    };
    format!(
        "PCIe {kind}, build {:08x}, {} lanes; holds {} spins with 1-bit couplings or {} with 16-bit",
        build.id,
        geometry.lanes(),
        geometry.capacity(Width::MIN),
        geometry.capacity(Width::MAX),
    )
}

fn batches(replicas: Range<u32>, size: u32) -> impl Iterator<Item = Range<u32>> {
    let end = replicas.end;
    (replicas.step_by(size as usize)).map(move |first| first..end.min(first.saturating_add(size)))
}

impl Device for Card {
    fn describe(&self) -> Description {
        let build = self.session.driver.build();
        let mut description = Description::new(&self.name, summary(build));
        description.clock_hz = (build.clock_hz > 0).then_some(build.clock_hz.into());
        if let Some(Loaded { tiling, .. }) = &self.loaded
            && tiling.blocks.len() > 1
        {
            description.batch = LOCKSTEP;
            description.summary += &format!("; streaming J in {} blocks", tiling.blocks.len());
        }
        description
    }

    fn load(&mut self, job: &Arc<Job>) -> Result<(), DeviceError> {
        let session = &mut self.session;
        let build = *session.driver.build();
        let job = Arc::clone(job);
        let loaded = match self.loaded.take() {
            // Another seed or schedule for the same problem needs no new upload of J.
            Some(before) if before.job.couplings() == job.couplings() => Loaded { job, ..before },
            _ => {
                session.contents = Contents::default();
                Loaded {
                    tiling: Tiling::new(job.couplings(), &build.geometry)?,
                    witness: None,
                    job,
                }
            }
        };
        session.contents.program = false;
        if let Some(engine) = loaded.engine(&build) {
            session.attempt(|session| engine.upload(session))?;
        }
        self.loaded = Some(loaded);
        Ok(())
    }

    fn run(&mut self, replicas: Range<u32>, observer: &dyn Observer) -> Result<(), DeviceError> {
        let loaded = self.loaded.as_mut().ok_or(DeviceError::NoJob)?;
        let build = *self.session.driver.build();
        let wanted = |size| batches(replicas.clone(), size).take_while(|_| !observer.should_stop());
        if let Some(engine) = loaded.engine(&build) {
            for batch in wanted(build.result_slots) {
                engine.run(&mut self.session, batch, observer)?;
            }
            return Ok(());
        }
        let together = if loaded.tiling.blocks.len() > 1 {
            LOCKSTEP
        } else {
            1
        };
        for batch in wanted(together) {
            let count = batch.len() as u64;
            let results = loaded.stepper(&mut self.session).anneal(batch, |steps| {
                if steps > 0 {
                    observer.advanced(count);
                }
                !observer.should_stop()
            })?;
            results
                .into_iter()
                .for_each(|(one, _)| observer.finished(one));
        }
        Ok(())
    }

    fn state_after(&mut self, replica: u32, steps: u32) -> Result<Vec<Spin>, DeviceError> {
        let loaded = self.loaded.as_mut().ok_or(DeviceError::NoJob)?;
        if let Some(engine) = loaded.engine(self.session.driver.build()) {
            return Ok(engine.state_after(&mut self.session, replica, steps)?);
        }
        let mut stepper = loaded.stepper(&mut self.session);
        let mut results = stepper.anneal([replica], |done| done < steps)?;
        Ok(results.swap_remove(0).1)
    }
}
