//! The driver against the register model, with expected values from the scalar core.

use alloc::vec;
use alloc::vec::Vec;
use core::convert::Infallible;

use lqa_core::{JobError, Matvec, Rule, Spin, Triangle, Width};
use lqa_device::Job;
use lqa_device::testing::{Recipe, RuleKind};

use crate::model::Model;
use crate::registers as reg;
use crate::{Accelerator, Bus, Error, Geometry, Score};

fn small() -> Geometry {
    Geometry::new(8, 128, 576).unwrap()
}

fn loaded<B: Bus<Error = Infallible>>(bus: B, job: &Job) -> Accelerator<B> {
    let mut driver = Accelerator::new(bus).unwrap();
    let (spins, width) = (job.spins() as u32, job.couplings().width());
    let layout = driver.build().geometry.layout(spins, width).unwrap();
    let (bytes, mut image) = (job.couplings().pack(), vec![!0; layout.words()]);
    let triangle = Triangle::new(spins, width, &bytes).unwrap();
    layout.pack(&triangle, &mut image).unwrap();
    for (index, part) in image.chunks(5).enumerate().rev() {
        let Ok(()) = driver.write_couplings(5 * index as u32, part.iter().copied());
    }
    let Ok(()) = driver.configure(&layout);
    if let Rule::Walled(rule) = &job.program().rule {
        let Ok(()) = driver.write_terms(0, job.terms());
        let Ok(()) = driver.write_program(job.program().seed, rule);
    }
    driver
}

/// The model with one register that always reads the same.
struct Stuck(Model, u32, u32);

impl Bus for Stuck {
    type Error = Infallible;

    fn read(&mut self, address: u32) -> Result<u32, Infallible> {
        if address == self.1 {
            return Ok(self.2);
        }
        self.0.read(address)
    }

    fn write(&mut self, address: u32, word: u32) -> Result<(), Infallible> {
        self.0.write(address, word)
    }
}

#[test]
fn couplings_lie_where_the_manual_says() {
    // Three blocks of four: tile (2, 1) is the fifth, and −2 sets only its second plane.
    let geometry = Geometry::new(4, 12, 12).unwrap();
    let layout = geometry.layout(10, Width::new(2).unwrap()).unwrap();
    let mut image = [0; 6];
    layout.set(&mut image, 9, 6, -2).unwrap();
    assert_eq!(image, [0, 0, 0, 0, 1 << (16 + 4 + 2), 0]);
    for (i, j, value) in [(6, 9, 1), (6, 6, 1), (10, 0, 1), (1, 0, 2)] {
        assert_eq!(layout.set(&mut image, i, j, value), Err(JobError::Coupling));
    }
}

#[test]
fn capacity_is_the_largest_size_with_a_layout() {
    for (bits, spins) in [(1, 128), (4, 128), (5, 112), (16, 64)] {
        let width = Width::new(bits).unwrap();
        assert_eq!(small().capacity(width), spins);
        assert!(small().layout(spins, width).is_some());
        assert!(small().layout(spins + 1, width).is_none());
    }
    assert!(small().layout(0, Width::MIN).is_none());
    assert!(small().layout(u32::MAX, Width::MAX).is_none());
    let tall = Geometry::new(4, 1 << 16, 1 << 22).unwrap();
    assert!(tall.layout(1 << 16, Width::MAX).is_none());
}

#[test]
fn the_matvec_gives_the_cores_bits() {
    for (lanes, spins, width) in [(4, 1, 1), (4, 11, 3), (8, 33, 1), (32, 65, 16)] {
        let mut recipe = Recipe::new(spins, width);
        (recipe.rule, recipe.z_bits) = (RuleKind::Adam, 12);
        recipe.density = if spins > 64 { 0.12 } else { 1.0 };
        let job = recipe.job(1);
        let model = Model::new(Geometry::new(lanes, 128, 576).unwrap(), 0);
        let result = job.anneal_with(&mut loaded(model, &job), 3, |_, _| true);
        assert_eq!(result, Ok(job.reference(3, u32::MAX)));
    }
}

#[test]
fn the_engine_gives_the_cores_bits() {
    for (seed, spins, width, limit) in [(1, 37, 1, 99), (2, 64, 16, 5), (3, 9, 4, 0)] {
        let mut recipe = Recipe::new(spins, width);
        recipe.extreme = seed == 2;
        let job = recipe.job(seed);
        let mut driver = loaded(Model::new(small(), 4), &job);
        let Ok(()) = driver.start_anneal(7, 3, limit);
        assert!((0..100).any(|_| driver.poll().unwrap()));

        let (mut scores, mut signs) = ([Score::default(); 2], [0; 2]);
        let mut state = vec![Spin::default(); spins];
        let Ok(()) = driver.read_scores(1, &mut scores);
        let Ok(()) = driver.read_signs(2, 0, &mut signs);
        let Ok(()) = driver.read_state(0, &mut state);
        let signs: Vec<i8> = (0..spins)
            .map(|spin| 1 - 2 * (signs[spin / 32] >> (spin % 32) & 1) as i8)
            .collect();
        let (outcome, expected) = job.reference(9, limit);
        assert_eq!((state, signs), (expected, outcome.spins));
        assert_eq!(scores[1].energy, outcome.energy);
        assert_eq!(scores[1].checksum, outcome.checksum);
    }
}

#[test]
fn other_logic_is_refused() {
    let open = |address, value| Accelerator::new(Stuck(Model::new(small(), 4), address, value));
    assert_eq!(open(reg::ID, !0).err(), Some(Error::Identity(!0)));
    assert_eq!(
        open(reg::VERSION, 2 << 16).err(),
        Some(Error::Version(2 << 16))
    );
    assert!(open(reg::VERSION, 1 << 16 | 9).is_ok());
    for address in [
        reg::GEOMETRY,
        reg::MAX_SPINS,
        reg::MAX_TILES,
        reg::SIGNS_STRIDE,
    ] {
        assert_eq!(open(address, 0).err(), Some(Error::Geometry));
        assert_eq!(open(address, !0).err(), Some(Error::Geometry));
    }
}

#[test]
fn a_product_that_never_ends_times_out() {
    let bus = Stuck(Model::new(small(), 4), reg::STATUS, reg::status::BUSY);
    let mut driver = loaded(bus, &Recipe::new(2, 1).job(1));
    assert_eq!(
        driver.multiply(&[1, 1], 1, &mut [0; 2]),
        Err(Error::Timeout)
    );
}

#[test]
fn a_refusal_and_a_reset_are_reported_and_can_be_cleared() {
    let mut driver = loaded(Model::new(small(), 4), &Recipe::new(5, 2).job(1));
    let Ok(()) = driver.start_anneal(0, 5, 9);
    assert_eq!(driver.poll(), Err(Error::Refused(reg::error::CONFIG)));
    let Ok(()) = driver.stop();
    let Ok(()) = driver.start_anneal(0, 4, 9);
    assert_eq!(driver.poll(), Ok(false));
    driver.bus().reset();
    assert_eq!(driver.poll(), Err(Error::Interrupted));
}
