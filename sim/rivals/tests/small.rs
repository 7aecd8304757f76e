//! Every rival against brute force. The published K2000 figures are checked in `lqa-bench`.

use lqa_rivals::{Algorithm, Problem, Solver};

const ALGORITHMS: [Algorithm; 5] = [
    Algorithm::Adiabatic,
    Algorithm::Ballistic,
    Algorithm::Discrete,
    Algorithm::Generalised,
    Algorithm::SimCim,
];

struct Instance {
    linear: Vec<f64>,
    couplings: Vec<(u32, u32, f64)>,
}

impl Instance {
    /// Spins coupled to their next `reach` neighbours; a reach of 1 takes the sparse product.
    fn banded(spins: u32, reach: u32) -> Self {
        let weight = |k: u32| f64::from(k * k * 31 % 13) - 6.5;
        let pairs = (0..spins).flat_map(|i| (i + 1..spins.min(i + 1 + reach)).map(move |j| (i, j)));
        Self {
            linear: (0..spins).map(|i| weight(i + 3) / 4.0).collect(),
            couplings: pairs.map(|(i, j)| (i, j, weight(5 * i + j))).collect(),
        }
    }

    fn problem(&self) -> Problem {
        Problem::new(&self.linear, &self.couplings)
    }

    fn energy(&self, spins: &[i8]) -> f64 {
        let spin = |i: u32| f64::from(spins[i as usize]);
        let pairs = self.couplings.iter();
        pairs.map(|&(i, j, w)| w * spin(i) * spin(j)).sum::<f64>()
            + (0..)
                .zip(&self.linear)
                .map(|(i, h)| h * spin(i))
                .sum::<f64>()
    }

    fn ground_energy(&self) -> f64 {
        let count = self.linear.len();
        let spins = |bits: i32| (0..count).map(move |i| (bits >> i & 1) as i8 * 2 - 1);
        let energies = (0..1 << count).map(|bits| self.energy(&spins(bits).collect::<Vec<_>>()));
        energies.fold(f64::INFINITY, f64::min)
    }
}

#[test]
fn each_algorithm_comes_close_to_the_ground_state_of_small_problems() {
    for instance in [Instance::banded(14, 1), Instance::banded(12, 12)] {
        let (problem, ground) = (instance.problem(), instance.ground_energy());
        for algorithm in ALGORITHMS {
            let best = (Solver::new(algorithm, 200).candidates().iter())
                .flat_map(|solver| solver.run(&problem, 0..16, &[]))
                .map(|trial| instance.energy(&trial.spins))
                .fold(f64::INFINITY, f64::min);
            assert!(best <= 0.95 * ground, "{algorithm:?}: {best} for {ground}");
        }
    }
}

#[test]
fn the_last_checkpoint_holds_the_energy_of_the_final_spins() {
    for instance in [Instance::banded(40, 1), Instance::banded(33, 33)] {
        let solver = Solver::new(Algorithm::Discrete, 20);
        let trials = solver.run(&instance.problem(), 0..19, &[0, 7, 20]);
        assert_eq!(trials.len(), 19);
        for trial in trials {
            assert_eq!(trial.energies.len(), 3);
            assert_eq!(trial.energies[2], instance.energy(&trial.spins));
        }
    }
}

#[test]
fn a_replica_depends_on_its_index_and_the_seed_alone() {
    let problem = Instance::banded(60, 2).problem();
    let mut solver = Solver::new(Algorithm::SimCim, 10);
    let all = solver.run(&problem, 0..40, &[5]);
    assert_eq!(solver.run(&problem, 21..30, &[5]), all[21..30]);
    assert_ne!(all[0], all[1]);
    solver.seed = 1;
    assert_ne!(solver.run(&problem, 0..40, &[5]), all);
}

#[test]
fn problems_without_couplings_follow_their_fields() {
    for algorithm in ALGORITHMS {
        let solver = Solver::new(algorithm, 100);
        let trials = solver.run(&Problem::new(&[1e300, -2e300], &[]), 0..1, &[]);
        assert_eq!(trials[0].spins, [-1, 1], "{algorithm:?}");
        let trials = solver.run(&Problem::new(&[], &[]), 0..1, &[100]);
        assert_eq!(trials[0].energies, [0.0]);
    }
}
