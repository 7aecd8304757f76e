//! Targets, time limits and interruptions.

use std::ops::ControlFlow;
use std::time::Duration;

use lqa::{Error, Kind, Model, Options, Report, Solver, Stop};

use crate::faulty::{self, Fault};
use crate::{assert_same_result, options, rugged};

/// More steps than any test could wait for.
const ENDLESS: u32 = 1 << 30;

fn assert_scored(model: &Model, report: &Report) {
    let spins = model.spins(&report.solution).unwrap();
    assert_eq!(model.objective(&spins), report.objective);
}

#[test]
fn a_target_ends_the_run_at_the_same_replica_on_any_devices() {
    let (model, mut options) = (rugged(), options(4, 60));
    options.polish = false;
    let whole = lqa::solve(&model, &options).unwrap();
    let first_hit = whole.best_replica.unwrap();
    assert!(first_hit > 0, "the test needs replicas that miss");
    options.replicas = Some(first_hit + 1);
    let expected = lqa::solve(&model, &options).unwrap();

    (options.target, options.replicas) = (Some(whole.objective), Some(u32::MAX));
    let open = |names: &[&str]| Solver::open(names, None).unwrap();
    let mixed = faulty::solver(&[Fault::None, Fault::DiesAfter(1), Fault::None]);
    for mut solver in [open(&["sim"]), open(&["sim", "sim"]), mixed] {
        let report = solver.solve(&model, &options).unwrap();
        assert_eq!(report.stop, Stop::Target);
        assert_same_result(&expected, &report);
    }
}

#[test]
fn a_target_allows_for_rounding_and_no_more() {
    let model = Model::from_terms(Kind::Qubo, 2, vec![(0, 0, -0.1), (1, 1, -0.7)]).unwrap();
    let mut options = options(10, 6);
    for (target, stop, replicas) in [(-0.8, Stop::Target, 1), (-0.800001, Stop::Completed, 6)] {
        options.target = Some(target);
        let report = lqa::solve(&model, &options).unwrap();
        assert!(report.objective > -0.8, "0.1 + 0.7 rounds down");
        assert_eq!((report.stop, report.replicas.len()), (stop, replicas));
    }
}

#[test]
fn with_a_time_limit_and_no_count_replicas_keep_starting() {
    let (model, mut options) = (rugged(), Options::default());
    options.settings.steps = Some(5);
    let usual = lqa::solve(&model, &options).unwrap().replicas.len();
    options.time_limit = Some(Duration::MAX);
    let mut solver = Solver::open(&["sim"], None).unwrap();
    let report = solver.solve_with(&model, &options, |progress| {
        match progress.replicas > 3 * usual {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    let report = report.unwrap();
    assert_eq!(report.stop, Stop::Interrupted);
    assert!(report.replicas.len() > 3 * usual);
    assert!(report.objectives().contains(&report.objective));
}

#[test]
fn a_limit_that_ends_before_any_replica_still_gives_an_answer() {
    let (model, mut options) = (rugged(), options(ENDLESS, 3));
    for limit in [Duration::ZERO, Duration::from_millis(100)] {
        options.time_limit = Some(limit);
        let report = lqa::solve(&model, &options).unwrap();
        assert_eq!(report.stop, Stop::TimeLimit);
        assert!(report.replicas.iter().all(|r| r.steps < ENDLESS));
        assert!(report.warnings.concat().contains("no replica finished"));
        assert_scored(&model, &report);
    }
}

#[test]
fn an_interrupted_solver_reports_the_replicas_under_way_and_stays_usable() {
    let (model, mut solver) = (rugged(), Solver::open(&["sim"], None).unwrap());
    let report = solver.solve_with(&model, &options(ENDLESS, 1), |progress| {
        match progress.fraction > 0.0 {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    let report = report.unwrap();
    assert_eq!(
        (report.stop, report.best_replica),
        (Stop::Interrupted, Some(0))
    );
    assert_scored(&model, &report);
    let again = solver.solve(&model, &options(30, 4)).unwrap();
    assert_same_result(&again, &lqa::solve(&model, &options(30, 4)).unwrap());
}

#[test]
fn impossible_options_are_refused() {
    let changes: [fn(&mut Options); 3] = [
        |options| options.replicas = Some(0),
        |options| options.target = Some(f64::NAN),
        |options| options.first_replica = u32::MAX - 1,
    ];
    for change in changes {
        let mut options = options(5, 2);
        change(&mut options);
        assert!(matches!(
            lqa::solve(&rugged(), &options),
            Err(Error::Options(_))
        ));
    }
}
