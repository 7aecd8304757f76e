//! The core against plain integer models, and at the ends of its ranges.

use lqa_core::fixed::types::{I2F30, I8F24};
use lqa_core::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// A full symmetric matrix and its packed triangle.
fn couplings(spins: usize, width: Width, codes: &[u16]) -> (Vec<Vec<i64>>, Vec<u8>) {
    let mut full = vec![vec![0; spins]; spins];
    let mut packed = vec![0xff; Triangle::byte_len(spins as u32, width) as usize];
    let pairs = (0..spins).flat_map(|i| (0..i).map(move |j| (i, j)));
    for ((i, j), &code) in pairs.zip(codes) {
        let value = width.decode(code);
        (full[i][j], full[j][i]) = (value.into(), value.into());
        Triangle::set(&mut packed, width, j as u32, i as u32, value).unwrap();
    }
    (full, packed)
}

fn anneal(
    program: &Program,
    terms: &[Terms],
    mut matrix: Triangle,
    replica: u32,
) -> (Vec<Spin>, i64) {
    let mut state = vec![Spin::default(); terms.len()];
    let (mut z, mut fields) = (vec![0; terms.len()], vec![0; terms.len()]);
    let job = Job::new(program, terms, matrix.row_bound(&mut fields).unwrap()).unwrap();
    let mut run = Run::start(&job, replica, &mut state).unwrap();
    let mut buffers = Buffers::new(&mut state, &mut z, &mut fields).unwrap();
    while !run.is_finished(&job) {
        let Ok(()) = run.step(&job, &mut matrix, &mut buffers);
    }
    let Ok(energy) = job.measure(&mut matrix, &mut buffers);
    (state, energy)
}

fn energy(full: &[Vec<i64>], terms: &[Terms], spin: impl Fn(usize) -> i64) -> i64 {
    let row =
        |i: usize| (0..i).map(|j| full[i][j] * spin(j)).sum::<i64>() + i64::from(terms[i].bias);
    (0..full.len()).map(|i| spin(i) * row(i)).sum()
}

fn config() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_triangle_multiplies_like_the_full_matrix(
        spins in 0..20usize,
        bits in 1..=16u8,
        codes in prop::collection::vec(any::<u16>(), 190),
        halves in prop::collection::vec(-128..128i16, 20),
        split in 0..20usize,
    ) {
        let width = Width::new(bits).unwrap();
        let (full, packed) = couplings(spins, width, &codes);
        let z: Vec<_> = halves[..spins].iter().map(|half| 2 * half + 1).collect();
        let expected: Vec<_> = full.iter().map(|row| row.iter().zip(&z).map(|(&a, &b)| a as i32 * i32::from(b)).sum::<i32>()).collect();

        let triangle = Triangle::new(spins as u32, width, &packed).unwrap();
        let mut fields = vec![77; spins];
        let bound = full.iter().map(|row| row.iter().map(|value| value.unsigned_abs() as u32).sum()).max();
        prop_assert_eq!(triangle.row_bound(&mut fields), Ok(bound.unwrap_or(0)));
        triangle.multiply_rows(0..split, &z, &mut fields);
        triangle.multiply_rows(split..spins, &z, &mut fields);
        prop_assert_eq!(fields, expected);
    }

    #[test]
    fn a_job_built_with_no_host_comes_near_the_optimum(
        codes in prop::collection::vec(any::<u16>(), 28),
        biases in prop::collection::vec(-4..=4, 8),
    ) {
        let width = Width::new(4).unwrap();
        let (full, packed) = couplings(8, width, &codes);
        let triangle = Triangle::new(8, width, &packed).unwrap();
        let bound = triangle.row_bound(&mut [0; 8]).unwrap();
        let terms: Vec<_> = biases.iter().map(|&bias| Terms::for_row_bound(bias, bound)).collect();
        let program = Program::new(3, Rule::Walled(Walled::basic(100)));

        let all = (0..256).map(|bits| energy(&full, &terms, |i| 1 - 2 * (bits >> i & 1)));
        let (optimum, worst) = (all.clone().min().unwrap(), all.max().unwrap());
        let found = (0..16).map(|replica| {
            let (state, claimed) = anneal(&program, &terms, triangle, replica);
            assert_eq!(claimed, energy(&full, &terms, |i| state[i].sign().into()));
            claimed
        });
        prop_assert!(found.min().unwrap() - optimum <= (worst - optimum) / 20);
    }
}

#[test]
fn the_packing_is_row_by_row_from_the_least_significant_bit() {
    let triangle = Triangle::new(3, Width::new(3).unwrap(), &[0b11_100_001, 0b0]).unwrap();
    assert_eq!(triangle.values().collect::<Vec<_>>(), [1, -4, 3]);
    let signs = Triangle::new(3, Width::MIN, &[0b010]).unwrap();
    assert_eq!(signs.values().collect::<Vec<_>>(), [1, -1, 1]);
}

#[test]
fn the_largest_field_that_validation_accepts_does_not_wrap() {
    let program = Program::new(
        0,
        Rule::Paper(Paper::new(1, Optimiser::Momentum { mu: I2F30::ZERO })),
    );
    let (top, row_bound) = (4095, 500_000);
    let bias = i32::MAX / top - row_bound;
    let terms = Terms {
        bias,
        mantissa: 1 << 12,
        shift: 0,
        start: 0,
    };
    assert!(Job::new(&program, &[terms], row_bound as u32).is_ok());
    assert_eq!(terms.drive(row_bound * top, 12), (row_bound + bias) * top);
    for bias in [bias + 1, -bias - 1, i32::MIN] {
        let refused = Job::new(&program, &[Terms { bias, ..terms }], row_bound as u32).map(drop);
        assert_eq!(refused, Err(JobError::FieldOverflow));
    }
}

#[test]
fn bad_programs_are_refused() {
    let check = |rule| Program::new(0, rule).validate().unwrap_err();
    let adam = |beta2| {
        Paper::new(
            10,
            Optimiser::Adam {
                beta1: I2F30::ZERO,
                beta2,
            },
        )
    };
    assert_eq!(check(Rule::Paper(adam(I2F30::ONE))), JobError::Parameter);
    let mut wide = adam(I2F30::ZERO);
    wide.z_bits = 13;
    assert_eq!(check(Rule::Paper(wide)), JobError::ZWidth);
    assert_eq!(check(Rule::Walled(Walled::basic(0))), JobError::Steps);

    let ramps = [Coefficients::default(); 9];
    let schedule = |stages: &[Stage], count| Schedule::new(stages, &ramps[..count]).unwrap_err();
    let stage = Stage::new(1, 2, 3, 3);
    assert_eq!(schedule(&[], 0), JobError::Schedule);
    assert_eq!(schedule(&[stage], 9), JobError::Schedule);
    assert_eq!(schedule(&[stage; 2], 3), JobError::Schedule);
    assert_eq!(
        schedule(&[Stage::new(MAX_STEPS, 2, 3, 3); 5], 5),
        JobError::Steps
    );
    assert_eq!(schedule(&[Stage::new(1, 9, 3, 3)], 1), JobError::ZWidth);
    assert_eq!(schedule(&[Stage::new(1, 2, 3, 0)], 1), JobError::Parameter);
}

#[test]
fn the_shape_follows_the_derivatives_of_the_cost() {
    use std::f64::consts::FRAC_PI_2;
    for wall in [0.1, 0.3, 1.0, 4.0] {
        let shape = Shape::for_wall(I8F24::from_num(wall));
        for bin in 0..Shape::BINS {
            let w = wall * (bin as f64 + 0.5) / 16.0;
            let [below, above] = [w - 1e-6, w + 1e-6].map(|w| (FRAC_PI_2 * w.tanh()).sin_cos());
            let slope = (above.0 - below.0) / 2e-6 / FRAC_PI_2;
            let restoring = (below.1 - above.1) / 2e-6 / w / FRAC_PI_2.powi(2);
            assert!((f64::from(shape.slope[bin]) / 32768.0 - slope).abs() < 1e-3);
            assert!((f64::from(shape.restoring[bin]) / 32768.0 - restoring).abs() < 1e-3);
        }
    }
}

/// These checksums define version 1 of the arithmetic. A change to one needs a new version.
#[test]
fn the_arithmetic_is_frozen() {
    let width = Width::new(5).unwrap();
    let codes: Vec<_> = (0..36u16).map(|k| k * k + 7 * k).collect();
    let packed = couplings(9, width, &codes).1;
    let terms: Vec<_> = (0..9)
        .map(|i| Terms {
            bias: i - 4,
            mantissa: 9000,
            shift: 6,
            start: i as i8,
        })
        .collect();
    let ramps = [
        (30000, 20000),
        (300, 600),
        (7000, 0),
        (500, 3000),
        (0, -1000),
        (7000, 5000),
        (400, 2000),
        (-300, 900),
    ];
    let ramps = Coefficients::from_array(ramps.map(|(start, end)| Ramp::between(start, end, 40)));
    let schedule = Schedule::new(&[Stage::new(40, 3, 4, 2)], &[ramps]).unwrap();
    let rules = [
        Rule::Walled(Walled::new(Shape::for_wall(I8F24::lit("0.3")), schedule)),
        Rule::Paper(Paper::new(
            40,
            Optimiser::Momentum {
                mu: I2F30::lit("0.5"),
            },
        )),
        Rule::Paper(Paper::new(
            40,
            Optimiser::Adam {
                beta1: I2F30::lit("0.9"),
                beta2: I2F30::lit("0.999"),
            },
        )),
    ];
    let triangle = Triangle::new(9, width, &packed).unwrap();
    let checksums =
        rules.map(|rule| checksum(&anneal(&Program::new(42, rule), &terms, triangle, 5).0));
    assert_eq!(
        (ARITHMETIC_VERSION, checksums),
        (
            1,
            [0x1e5b13ef4e8ce375, 0x67adba23e3a27d97, 0x63b1f3b892a89d06]
        )
    );
}
