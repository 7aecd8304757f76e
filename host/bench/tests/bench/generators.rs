use lqa_bench::generate::{self, Instance};
use lqa_model::ReadOptions;

/// The least objective by enumeration, and every assignment that reaches it.
fn ground_states(instance: &Instance) -> (f64, Vec<Vec<i8>>) {
    let size = instance.model.len();
    let spins =
        |bits: u32| -> Vec<i8> { (0..size).map(|i| (bits >> i & 1) as i8 * 2 - 1).collect() };
    let objectives: Vec<f64> = (0..1 << size)
        .map(|bits| instance.model.objective(&spins(bits)))
        .collect();
    let least = objectives.iter().copied().fold(f64::INFINITY, f64::min);
    let states = (0..)
        .zip(objectives)
        .filter(|&(_, value)| value < least + 1e-9);
    (least, states.map(|(bits, _)| spins(bits)).collect())
}

#[test]
fn planted_optima_agree_with_brute_force() {
    for (seed, parameter) in [(0, 0.2), (1, 0.6), (2, 1.0)] {
        let tile = generate::tile(4, parameter, seed).unwrap();
        for instance in [tile, generate::wishart(12, parameter, seed).unwrap()] {
            let (least, states) = ground_states(&instance);
            assert!((least - instance.optimum.unwrap()).abs() < 1e-9);
            assert!(states.contains(instance.planted.as_ref().unwrap()));
        }
    }
}

#[test]
fn penalty_ground_states_are_feasible_and_optimal() {
    for seed in 0..3 {
        let instances = [
            generate::assignment(3, seed),
            generate::knapsack(6, seed),
            generate::tour(3 + u32::from(seed == 0), seed),
        ];
        for instance in instances.map(Result::unwrap) {
            let (least, states) = ground_states(&instance);
            assert_eq!(Some(least), instance.optimum, "{}", instance.name);
            assert!(states.iter().all(|s| instance.is_feasible(s) == Some(true)));
            let everything = vec![1; instance.model.len()];
            assert_eq!(instance.is_feasible(&everything), Some(false));
        }
    }
}

#[test]
fn ensembles_have_their_published_energies() {
    // A C2 tile contributes −4 and a C3 tile −3, and there is one tile for two spins.
    assert_eq!(generate::tile(32, 0.0, 1).unwrap().optimum, Some(-2048.0));
    assert_eq!(generate::tile(32, 1.0, 1).unwrap().optimum, Some(-1536.0));
    let mixed = generate::tile(32, 0.25, 1).unwrap();
    assert!((mixed.optimum.unwrap() + 1920.0).abs() < 40.0);
    assert_eq!(mixed.model.quadratic().len(), 2048);
    // Wishart's ground state has a mean energy of −alpha·N/2.
    let wishart = generate::wishart(100, 0.5, 1).unwrap();
    assert!((wishart.optimum.unwrap() + 25.0).abs() < 2.0);

    let complete = generate::complete(100, 1).unwrap();
    let weights = || complete.model.quadratic().iter().map(|term| term.2);
    assert_eq!(weights().filter(|w| w.abs() == 1.0).count(), 4950);
    assert!(weights().sum::<f64>().abs() < 280.0);
}

#[test]
fn files_read_back_as_the_same_model_without_flags() {
    let instances = [
        generate::complete(9, 3),
        generate::tile(6, 0.5, 3),
        generate::wishart(9, 0.5, 3),
        generate::tour(4, 3),
    ];
    for instance in instances.map(Result::unwrap) {
        let mut file = Vec::new();
        instance.write(&mut file).unwrap();
        let loaded = lqa_model::read(&file[..], "file", &ReadOptions::default()).unwrap();
        let (read, made) = (loaded.model, instance.model);
        assert_eq!((read.kind(), read.offset()), (made.kind(), made.offset()));
        assert_eq!(read.linear(), made.linear());
        assert_eq!(read.quadratic(), made.quadratic());
    }
}

#[test]
fn impossible_arguments_are_refused_with_the_range() {
    let refusals = [
        (generate::complete(1, 0), "choose from 2 to 10000"),
        (generate::tile(7, 0.5, 0), "needs an even one"),
        (generate::tile(8, f64::NAN, 0), "choose from 0 to 1"),
        (generate::wishart(10, 0.0, 0), "alpha is 0"),
        (generate::tour(40, 0), "choose from 3 to 16"),
    ];
    for (outcome, expected) in refusals {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
