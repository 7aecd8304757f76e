//! Holding a card: the lock, taking it over, knowing what is in it, and trying again.

use std::hash::{BuildHasher, RandomState};
use std::thread;
use std::time::Duration;

use lqa_accel::registers as reg;
use lqa_accel::{Accelerator, Build, Bus};
use lqa_core::Width;
use lqa_device::DeviceError;

use crate::failure::Failure;
use crate::link::{BUS_BYTES, Link};
use crate::nodes::{Node, Nodes};
use crate::tiling::Tiling;
use crate::wait::{Interrupts, Moment, Wait};

const ATTEMPTS: u32 = 3;
/// A lock can outlive its owner for a moment, in a child process that has yet to call `exec`.
const LOCK_PAUSES: [u64; 4] = [5, 20, 100, 0];

/// What the card's memories are known to hold.
#[derive(Default)]
pub(crate) struct Contents {
    /// The index of a block of the current [`Tiling`].
    pub(crate) block: Option<usize>,
    /// The current job's terms and program.
    pub(crate) program: bool,
}

pub(crate) struct Session {
    pub(crate) driver: Accelerator<Link>,
    pub(crate) contents: Contents,
    pub(crate) interrupts: Interrupts,
    pub(crate) heartbeat: Duration,
    /// Kept in `SCRATCH`. A reset clears it, and another owner replaces it.
    token: u32,
    needs_take_over: bool,
}

impl Session {
    /// Locks and identifies the card, writing nothing to it.
    pub(crate) fn claim(mut nodes: Box<dyn Nodes>, heartbeat: Duration) -> Result<Self, Failure> {
        lock(&mut *nodes)?;
        let mut link = Link::new(nodes);
        link.check_block()?;
        let driver = Accelerator::new(link)?;
        check_build(driver.build())?;
        Ok(Self {
            driver,
            contents: Contents::default(),
            interrupts: Interrupts::Unproven,
            heartbeat,
            token: RandomState::new().hash_one(()) as u32 >> 1 | 1,
            needs_take_over: true,
        })
    }

    /// Does `work`, and if it fails in a way that may pass, starts again with an emptied card.
    pub(crate) fn attempt<T>(
        &mut self,
        mut work: impl FnMut(&mut Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut attempts = 1;
        loop {
            let failure = match self.take_over().and_then(|()| work(self)) {
                Ok(value) => return Ok(value),
                Err(failure) => failure,
            };
            self.needs_take_over = true;
            if !failure.may_pass {
                return Err(failure);
            } else if attempts == ATTEMPTS {
                return Err(failure.after_attempts(attempts));
            }
            attempts += 1;
        }
    }

    /// Ends whatever a failed attempt or a dead process left running.
    fn take_over(&mut self) -> Result<(), Failure> {
        if !self.needs_take_over {
            return Ok(());
        }
        self.contents = Contents::default();
        // The card may have been reprogrammed meanwhile.
        let build = *self.driver.build();
        let link = self.driver.bus();
        if link.read(reg::ID)? != reg::IDENTITY || link.read(reg::BUILD_ID)? != build.id {
            let text = "the card's bitstream has changed; run lqa again";
            return Err(Failure::lasting(DeviceError::Disconnected, text));
        }
        link.write(reg::SCRATCH, self.token)?;
        self.driver.stop()?;
        self.driver.enable_interrupt(true)?;
        self.driver.bus().prepare_dma()?;
        self.needs_take_over = false;
        Ok(())
    }

    /// Runs the smallest product there is, to learn whether its interrupt arrives.
    pub(crate) fn try_interrupt(&mut self) -> Result<(), Failure> {
        let layout = self.driver.build().geometry.layout(1, Width::MIN);
        let layout = layout.expect("every geometry holds a tile");
        self.contents.block = None;
        self.driver.configure(&layout)?;
        let mut wait = Wait::for_interrupt(self, layout.cycle_limit(1).into());
        self.driver.bus().write(reg::Z_BITS, 1)?;
        (self.driver.bus()).write(reg::COMMAND, reg::command::MULTIPLY)?;
        while wait.next(self)? != Moment::Done {}
        Ok(())
    }

    /// Uploads a block of couplings, unless the card holds it. The caller proves the upload.
    pub(crate) fn hold_block(&mut self, tiling: &Tiling, index: usize) -> Result<(), Failure> {
        if self.contents.block != Some(index) {
            let block = &tiling.blocks[index];
            self.driver.configure(&block.layout)?;
            self.driver
                .write_couplings(0, block.image.iter().copied())?;
            self.contents.block = Some(index);
        }
        Ok(())
    }

    /// Proves that nothing has reset the card or taken it over since this session did.
    pub(crate) fn prove_ownership(&mut self) -> Result<(), Failure> {
        match self.driver.bus().read(reg::SCRATCH)? {
            token if token == self.token => Ok(()),
            0 => Err(Failure::passing(
                DeviceError::Disconnected,
                "the card was reset",
            )),
            _ => Err(Failure::lasting(
                DeviceError::Disconnected,
                "another program has written to the card without holding its lock",
            )),
        }
    }

    /// Results carry no checksum, so they are read until two readings in a row agree.
    pub(crate) fn read_twice<T: PartialEq>(
        &mut self,
        mut read: impl FnMut(&mut Accelerator<Link>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut last = read(&mut self.driver);
        for _ in 0..3 {
            last = match (last, read(&mut self.driver)) {
                (Ok(before), Ok(now)) if before == now => {
                    return self.prove_ownership().map(|()| now);
                }
                (Err(_), Err(failure)) => return Err(failure),
                (_, now) => now,
            };
        }
        last?;
        let node = self.driver.bus().path(Node::CardToHost);
        let text = format!("readings of the same results through {node} differ");
        Err(Failure::passing(DeviceError::Fault, text))
    }
}

fn lock(nodes: &mut dyn Nodes) -> Result<(), Failure> {
    let node = format!("{}{}", nodes.prefix(), Node::User.suffix());
    let unavailable = |text| Failure::lasting(DeviceError::Unavailable, text);
    for pause in LOCK_PAUSES {
        match nodes.try_lock() {
            Ok(true) => return Ok(()),
            Ok(false) => thread::sleep(Duration::from_millis(pause)),
            Err(cause) => return Err(unavailable(format!("cannot lock {node}: {cause}"))),
        }
    }
    Err(unavailable(format!(
        "the card is in use; wait for the process that holds it, which `fuser {node}` names"
    )))
}

/// Transfers are rounded up to bus words, which must not take them past the end of a window.
fn check_build(build: &Build) -> Result<(), Failure> {
    let geometry = &build.geometry;
    let sizes = [
        2 * geometry.max_spins(),
        geometry.max_tiles() * geometry.lanes().pow(2) / 8,
        build.result_slots * build.signs_stride,
    ];
    let whole_words = sizes.map(|bytes| bytes.is_multiple_of(BUS_BYTES as u32)) == [true; 3];
    if whole_words && build.upload_sum && build.signs_stride.is_multiple_of(4) {
        return Ok(());
    }
    Err(Failure::lasting(
        DeviceError::Unsupported,
        "this build of the accelerator does not suit DMA: it needs the upload checksum, and \
         memories whose sizes are multiples of 16 bytes",
    ))
}
