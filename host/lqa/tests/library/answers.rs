//! Answers against brute force and against values worked out by hand.

use lqa::{Error, Kind, Model, ModelBuilder, Options, Sense};

use crate::{Problem, options, rugged};

const KINDS: [Kind; 3] = [Kind::Qubo, Kind::Ising, Kind::MaxCut];

fn solve(kind: Kind, len: usize, terms: &[(u32, u32, f64)]) -> (f64, Vec<i8>) {
    let model = Model::from_terms(kind, len, terms.to_vec()).unwrap();
    let report = lqa::solve(&model, &Options::default()).unwrap();
    (report.objective, report.solution)
}

#[test]
fn random_problems_of_up_to_16_variables_agree_with_brute_force() {
    for seed in 0..96 {
        let (len, density) = (1 + seed % 16, [1.0, 0.3][seed / 16 % 2]);
        let problem = Problem::random(seed as u64, KINDS[seed % 3], len, density, seed < 48);
        let report = lqa::solve(&problem.model(), &Options::default()).unwrap();
        let optimum = problem.brute_force();
        assert!(
            (report.objective - optimum).abs() < 1e-9,
            "seed {seed}: {}, not {optimum}",
            report.objective
        );
        assert!((problem.objective(&report.solution) - optimum).abs() < 1e-9);
    }
}

#[test]
fn each_objective_belongs_to_its_solution_and_the_polish_leaves_no_better_flip() {
    for seed in 0..24 {
        let (density, polish) = ([0.9, 0.05][seed % 2], seed / 4 % 2 == 0);
        let problem = Problem::random(seed as u64, KINDS[seed % 3], 40, density, seed % 4 < 2);
        let mut options = options(2, 5);
        (options.keep_solutions, options.polish) = (true, polish);
        let report = lqa::solve(&problem.model(), &options).unwrap();
        assert!(report.objectives().contains(&report.objective));
        let mut improvable = false;
        for replica in report.replicas {
            let values = replica.solution.unwrap();
            assert!((problem.objective(&values) - replica.objective).abs() < 1e-9);
            assert!(problem.lead(report.objective, replica.objective) >= 0.0);
            improvable |= (0..values.len()).any(|i| {
                let mut neighbour = values.clone();
                problem.flip(&mut neighbour[i]);
                problem.lead(problem.objective(&neighbour), replica.objective) > 1e-9
            });
        }
        assert_eq!(improvable, !polish, "seed {seed}");
    }
}

#[test]
fn degenerate_models_have_answers() {
    assert_eq!(solve(Kind::Qubo, 0, &[]), (0.0, vec![]));
    assert_eq!(solve(Kind::Ising, 1, &[(0, 0, -2.0)]), (-2.0, vec![1]));
    let (objective, solution) = solve(Kind::Qubo, 4, &[]);
    assert_eq!((objective.to_bits(), solution.len()), (0, 4));
    let (cut, solution) = solve(Kind::MaxCut, 5, &[(1, 2, 1.0)]);
    assert_eq!((cut, solution.len()), (1.0, 5));
}

#[test]
fn scale_does_not_matter() {
    let expected: Vec<i8> = (0..20).map(|i| [-1, 1][i % 2]).collect();
    for scale in [1e-200, 1e-4, 1e4, 1e100] {
        let fields = (0..20).map(|i| (i, i, -scale * f64::from(expected[i as usize])));
        let (objective, solution) = solve(Kind::Ising, 20, &fields.collect::<Vec<_>>());
        assert_eq!(solution, expected);
        assert!((objective / scale + 20.0).abs() < 1e-12);
    }
    let huge_range = [(0, 0, 1e6), (0, 1, 1e-30), (2, 2, -1.0)];
    assert_eq!(solve(Kind::Qubo, 3, &huge_range).0, -1.0);
}

#[test]
fn the_best_of_short_runs_is_the_largest_when_maximising() {
    let mut builder = ModelBuilder::new(Kind::Qubo);
    builder
        .sense(Sense::Maximize)
        .linear(0, 2.0)
        .linear(1, 3.0)
        .quadratic(0, 1, -6.0);
    let report = lqa::solve(&builder.build().unwrap(), &options(1, 32)).unwrap();
    assert_eq!((report.objective, report.solution), (3.0, vec![0, 1]));
}

#[test]
fn a_warm_start_is_never_lost() {
    let model = rugged();
    let good = lqa::solve(&model, &Options::default()).unwrap();
    let mut hasty = options(1, 4);
    hasty.polish = false;
    let cold = lqa::solve(&model, &hasty).unwrap();
    assert!(model.sense().is_better(good.objective, cold.objective));

    hasty.settings.start = Some(model.spins(&good.solution).unwrap());
    let warm = lqa::solve(&model, &hasty).unwrap();
    assert_eq!(warm.objectives(), [good.objective; 4]);
    assert_ne!(
        warm.digest(),
        cold.digest(),
        "the start must reach the device"
    );
}

#[test]
fn a_warm_start_is_improved_on() {
    let model = Model::from_terms(Kind::Qubo, 2, vec![(0, 1, -2.0), (0, 0, 1.0)]).unwrap();
    let mut options = Options::default();
    options.settings.start = Some(vec![1, -1]);
    assert_eq!(lqa::solve(&model, &options).unwrap().solution, [1, 1]);
    for illegal in [vec![1, 3], vec![1], vec![1, 0]] {
        options.settings.start = Some(illegal);
        assert!(matches!(
            lqa::solve(&model, &options),
            Err(Error::Compile(_))
        ));
    }
}

#[test]
fn the_trace_ends_in_the_unpolished_results() {
    let (model, mut options) = (rugged(), options(60, 5));
    (options.polish, options.first_replica) = (false, 3);
    let last = lqa::trace(&model, &options, 7).unwrap().pop().unwrap();
    let report = lqa::solve(&model, &options).unwrap();
    assert_eq!((last.step, last.objectives), (60, report.objectives()));
}
