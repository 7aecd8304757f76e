//! Models against the definitions of their objectives.

use lqa_model::{Kind, Label, Model, ModelBuilder, ModelError, Sense, Term};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{assignments, objectives};

pub const KINDS: [Kind; 3] = [Kind::Qubo, Kind::Ising, Kind::MaxCut];

pub fn seeded() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(200)
    }
}

/// A problem as raw terms: repeated, mirrored and in any order. Eighths keep every sum exact.
#[derive(Clone, Debug)]
pub struct Problem {
    pub kind: Kind,
    pub sense: Sense,
    pub len: usize,
    pub terms: Vec<Term>,
    pub offset: f64,
}

impl Problem {
    pub fn any() -> impl Strategy<Value = Self> {
        let eighths = || (-99..99).prop_map(|n| f64::from(n) / 8.0);
        let terms = prop::collection::vec(
            (0..60_u32, 0..60_u32, prop_oneof![Just(1.0), eighths()]),
            0..12,
        );
        let offset = prop_oneof![Just(0.0), eighths()];
        (0..3_usize, any::<bool>(), 0..7_u32, terms, offset).prop_map(
            |(kind, maximize, len, terms, offset)| Self {
                kind: KINDS[kind],
                sense: if maximize {
                    Sense::Maximize
                } else {
                    Sense::Minimize
                },
                len: len as usize,
                terms: terms
                    .into_iter()
                    .filter(|_| len > 0)
                    .map(|(i, j, c)| (i % len, j % len, c))
                    .collect(),
                offset,
            },
        )
    }

    pub fn labelled(&self, labels: Vec<Label>) -> Model {
        let model = Model::from_labelled_terms(self.kind, labels, self.terms.clone()).unwrap();
        model
            .with_sense(self.sense)
            .with_offset(self.offset)
            .unwrap()
    }

    pub fn model(&self) -> Model {
        self.labelled((0..self.len).map(Label::from).collect())
    }

    /// The objective straight from its definition.
    pub fn objective(&self, spins: &[i8]) -> f64 {
        let term = |&(i, j, value): &Term| {
            let (s, t) = (f64::from(spins[i as usize]), f64::from(spins[j as usize]));
            value
                * match self.kind {
                    Kind::Qubo => (1.0 + s) * (1.0 + t) / 4.0,
                    Kind::Ising if i == j => s,
                    Kind::Ising => s * t,
                    Kind::MaxCut => (1.0 - s * t) / 2.0,
                }
        };
        self.offset + self.terms.iter().map(term).sum::<f64>()
    }

    /// Checks every assignment of `model`, whose extra node, if it has one, is held at -1.
    pub fn assert_same_objective(&self, model: &Model) {
        for spins in assignments(self.len) {
            let mut extended = spins.clone();
            extended.resize(model.len(), -1);
            assert_eq!(model.objective(&extended), self.objective(&spins));
        }
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn lower_ising_energy_is_a_better_objective(problem in Problem::any()) {
        let ising = problem.model().to_ising();
        prop_assert!(problem.sense.is_better(ising.objective(-1.0), ising.objective(1.0)));
        prop_assert!(ising.couplings().is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1)));
        prop_assert!(ising.couplings().iter().all(|&(i, j, c)| i < j && c != 0.0));
        for spins in assignments(problem.len) {
            prop_assert_eq!(ising.objective(ising.energy(&spins)), problem.objective(&spins));
            prop_assert_eq!(ising.energy_at(problem.objective(&spins)), ising.energy(&spins));
        }
    }

    #[test]
    fn every_kind_keeps_the_objective(problem in Problem::any()) {
        for kind in KINDS {
            let recast = problem.model().to_kind(kind).unwrap();
            prop_assert_eq!((recast.kind(), recast.sense()), (kind, problem.sense));
            problem.assert_same_objective(&recast);
        }
    }

    #[test]
    fn the_order_of_terms_never_shows(
        terms in prop::collection::vec(("[a-c1]", "[a-c1]", -1e3..1e3), 0..40),
    ) {
        let (mut forward, mut backward) = (ModelBuilder::new(Kind::Qubo), ModelBuilder::new(Kind::Qubo));
        for ((a, b, value), (c, d, other)) in terms.iter().zip(terms.iter().rev()) {
            forward.quadratic(Label::from_token(a), Label::from_token(b), *value);
            backward.quadratic(Label::from_token(d), Label::from_token(c), *other);
        }
        prop_assert_eq!(forward.build().unwrap(), backward.build().unwrap());
    }
}

#[test]
fn a_variable_times_itself() {
    for (kind, expected) in KINDS.into_iter().zip([[0.0, 3.0], [3.0, 3.0], [0.0, 0.0]]) {
        let mut builder = ModelBuilder::new(kind);
        builder.quadratic("a", "a", 3.0);
        assert_eq!(objectives(&builder.build().unwrap()), expected);
    }
}

#[test]
fn small_terms_survive_beside_large_ones() {
    let terms = vec![(0, 0, 1e20), (1, 1, 0.25), (2, 2, -1e20)];
    assert_eq!(
        Model::from_terms(Kind::Qubo, 3, terms)
            .unwrap()
            .objective(&[1; 3]),
        0.25
    );
}

#[test]
fn values_are_bits_for_a_qubo_and_spins_otherwise() {
    let [qubo, ising, _] = KINDS.map(|kind| Model::from_terms(kind, 2, Vec::new()).unwrap());
    assert_eq!(
        (qubo.values(&[1, -1]), ising.values(&[1, -1])),
        (vec![1, 0], vec![1, -1])
    );
    assert_eq!(qubo.spins(&[1, 0]).unwrap(), [1, -1]);
    assert!(matches!(
        qubo.spins(&[1, -1]),
        Err(ModelError::IllegalValue { .. })
    ));
    assert!(matches!(
        ising.spins(&[1, 0]),
        Err(ModelError::IllegalValue { .. })
    ));
    assert!(matches!(
        ising.spins(&[1]),
        Err(ModelError::WrongLength { .. })
    ));
}

#[test]
fn unusable_terms_are_refused() {
    let refusal = |len, term| Model::from_terms(Kind::Ising, len, vec![term]).unwrap_err();
    assert!(matches!(
        refusal(2, (0, 2, 1.0)),
        ModelError::IndexOutOfRange { .. }
    ));
    assert!(matches!(
        refusal(2, (0, 1, f64::NAN)),
        ModelError::NotFinite(..)
    ));
    assert!(matches!(
        refusal(usize::MAX, (0, 1, 1.0)),
        ModelError::TooManyVariables(_)
    ));
    let mut cut = ModelBuilder::new(Kind::MaxCut);
    cut.linear("a", 1.0);
    assert!(matches!(cut.build(), Err(ModelError::LinearTermInCut(_))));
}
