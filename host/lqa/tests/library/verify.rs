//! Verification finds planted faults, and passes sound devices.

use lqa::{Preset, Solver};

use crate::faulty::{self, Fault};
use crate::{options, rugged};

#[test]
fn sound_devices_match_their_references() {
    let (model, options) = (rugged(), options(40, 3));
    let digest = lqa::solve(&model, &options).unwrap().digest();
    let simulator = Solver::open(&["sim"], None).unwrap();
    for (mut solver, reference) in [
        (simulator, "scalar core"),
        (faulty::solver(&[Fault::None]), "simulator"),
    ] {
        let found = solver.compare_bits(&model, &options).unwrap().remove(0);
        assert_eq!((found.mismatch, found.reference), (None, reference));
        assert_eq!((found.digest, found.expected_digest), (digest, digest));
    }
}

#[test]
fn the_first_step_and_spin_that_differ_are_named() {
    let mut options = options(40, 3);
    // This rule has no wall that could wipe out a small upset.
    options.settings.preset = Preset::PaperMomentum;
    for (replica, step, spin) in [(0, 0, 0), (2, 1, 69), (1, 23, 31), (0, 32, 5), (2, 40, 64)] {
        let mut solver = faulty::solver(&[Fault::Upset {
            replica,
            step,
            spin,
        }]);
        let found = solver.compare_bits(&rugged(), &options).unwrap().remove(0);
        assert_ne!(found.digest, found.expected_digest);
        let at = found.mismatch.unwrap();
        assert_eq!(
            (at.replica, at.step, at.spin),
            (replica, Some(step), Some(spin))
        );
    }
}

#[test]
fn a_fault_in_the_read_out_is_told_from_one_in_the_arithmetic() {
    for (fault, part) in [
        (Fault::WrongChecksum, "checksum"),
        (Fault::WrongEnergy, "energy"),
    ] {
        let found = faulty::solver(&[fault]).compare_bits(&rugged(), &options(10, 2));
        let at = found.unwrap().remove(0).mismatch.unwrap();
        assert_eq!(at.step, None);
        assert!(at.detail.starts_with(&format!("its {part} is wrong")));
    }
    let silent = faulty::solver(&[Fault::ReportsNothing]).compare_bits(&rugged(), &options(10, 2));
    assert!(silent.unwrap_err().is_device_fault());
}

#[test]
fn fixed_point_is_close_to_f64() {
    let (model, mut options) = (rugged(), options(200, 32));
    options.settings.preset = Preset::PaperAdam;
    let solver = Solver::open(&["sim"], None).unwrap();
    let accuracy = solver.compare_float(&model, &options).unwrap();
    assert!(!accuracy.fixed_point_is_worse, "{accuracy:?}");
    assert!(
        accuracy.step_error_rms > 0.0 && accuracy.step_error_rms < accuracy.typical_step / 10.0
    );

    options.polish = false;
    let objectives = lqa::solve(&model, &options).unwrap().objectives();
    assert_eq!(accuracy.sim.mean, objectives.iter().sum::<f64>() / 32.0);
}
