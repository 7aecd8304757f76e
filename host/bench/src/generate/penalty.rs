//! Constrained problems as penalty QUBOs (Lucas 2014), with optima from dynamic programming.
//! Each penalty weight is the least whole number that is sure to make the ground state feasible.

use std::ops::RangeInclusive;

use lqa_model::{Kind, Model, Term};

use super::random::Random;
use super::{Instance, require};
use crate::Error;

/// The dynamic programmes visit every subset.
const SUBSET_SIZES: RangeInclusive<u32> = 3..=16;

/// A weighted sum of variables, and the range that it must lie in.
#[derive(Clone, Debug)]
pub struct Constraint {
    weights: Vec<(u32, f64)>,
    allowed: RangeInclusive<f64>,
}

impl Constraint {
    pub fn holds(&self, spins: &[i8]) -> bool {
        let chosen = self.weights.iter().filter(|(i, _)| spins[*i as usize] > 0);
        (self.allowed).contains(&chosen.map(|(_, weight)| weight).sum::<f64>())
    }
}

#[derive(Default)]
struct Qubo {
    terms: Vec<Term>,
    offset: f64,
    constraints: Vec<Constraint>,
}

impl Qubo {
    /// Adds `penalty`·(Σ weight·x − `total`)².
    fn penalise(&mut self, penalty: f64, weights: &[(u32, f64)], total: f64) {
        for &(i, a) in weights {
            self.terms.push((i, i, -2.0 * penalty * total * a));
            let products = weights.iter().map(|&(j, b)| (i, j, penalty * a * b));
            self.terms.extend(products);
        }
        self.offset += penalty * total * total;
    }

    /// Asks for exactly one 1 in each row and column of the `size` × `size` variables.
    fn require_permutation(&mut self, penalty: f64, size: u32) {
        for line in 0..size {
            for (start, stride) in [(line * size, 1), (line, size)] {
                let weights: Vec<_> = (0..size).map(|k| (start + k * stride, 1.0)).collect();
                self.penalise(penalty, &weights, 1.0);
                self.constraints.push(Constraint {
                    weights,
                    allowed: 1.0..=1.0,
                });
            }
        }
    }

    fn finish(self, name: String, variables: u32, optimum: f64) -> Result<Instance, Error> {
        let model = Model::from_terms(Kind::Qubo, variables as usize, self.terms)?;
        Ok(Instance {
            optimum: Some(optimum),
            constraints: self.constraints,
            ..Instance::new(name, model.with_offset(self.offset)?)
        })
    }
}

fn draw(random: &mut Random, count: u32, most: u32) -> Vec<f64> {
    (0..count)
        .map(|_| (1 + random.below(most)).into())
        .collect()
}

fn exceeding(values: &[f64]) -> f64 {
    values.iter().copied().fold(0.0, f64::max) + 1.0
}

fn members(set: usize, size: usize) -> impl Iterator<Item = usize> {
    (0..size).filter(move |member| set >> member & 1 == 1)
}

/// Gives each of `size` workers one task, at the least total cost. Variable `size`·w + t is 1 if
/// worker w takes task t.
pub fn assignment(size: u32, seed: u64) -> Result<Instance, Error> {
    require("the size", size, SUBSET_SIZES)?;
    let costs = draw(&mut Random::new(seed), size * size, 99);
    let mut qubo = Qubo::default();
    (qubo.terms).extend((0..).zip(&costs).map(|(i, &cost)| (i, i, cost)));
    qubo.require_permutation(exceeding(&costs), size);

    let n = size as usize;
    let mut cheapest = vec![0.0; 1 << n];
    for tasks in 1..1_usize << n {
        let worker = tasks.count_ones() as usize - 1;
        cheapest[tasks] = members(tasks, n)
            .map(|task| cheapest[tasks ^ 1 << task] + costs[worker * n + task])
            .fold(f64::INFINITY, f64::min);
    }
    let name = format!("assignment-{size}-s{seed}");
    qubo.finish(name, size * size, cheapest[(1 << n) - 1])
}

/// Packs the most value into half the total weight of `items`; the objective is minus the value.
/// The items' variables come first, then those of the unused capacity in binary.
pub fn knapsack(items: u32, seed: u64) -> Result<Instance, Error> {
    require("the number of items", items, 2..=1000)?;
    let mut random = Random::new(seed);
    let (values, sizes) = (draw(&mut random, items, 99), draw(&mut random, items, 30));
    let capacity = (sizes.iter().sum::<f64>() / 2.0).floor();
    let mut weights: Vec<(u32, f64)> = (0..).zip(sizes.iter().copied()).collect();
    let mut qubo = Qubo::default();
    (qubo.terms).extend((0..).zip(&values).map(|(i, &value)| (i, i, -value)));
    qubo.constraints.push(Constraint {
        weights: weights.clone(),
        allowed: 0.0..=capacity,
    });
    let slack_bits = (capacity as u32).ilog2() + 1;
    weights.extend((0..slack_bits).map(|bit| (items + bit, f64::from(1 << bit))));
    qubo.penalise(exceeding(&values), &weights, capacity);

    let mut richest = vec![0.0_f64; capacity as usize + 1];
    for (value, size) in values.iter().zip(sizes) {
        for room in (size as usize..richest.len()).rev() {
            richest[room] = richest[room].max(richest[room - size as usize] + value);
        }
    }
    let name = format!("knapsack-{items}-s{seed}");
    qubo.finish(name, items + slack_bits, -richest[capacity as usize])
}

/// The shortest round trip through `cities` random points of a 100 × 100 square, with distances
/// rounded up. Variable `cities`·c + t is 1 if city c is stop t.
pub fn tour(cities: u32, seed: u64) -> Result<Instance, Error> {
    require("the number of cities", cities, SUBSET_SIZES)?;
    let n = cities as usize;
    let places = draw(&mut Random::new(seed), 2 * cities, 100);
    let (places, _) = places.as_chunks::<2>();
    let distance = |a: &[f64; 2], b: &[f64; 2]| {
        let squared = (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2);
        squared.sqrt().ceil()
    };
    let distances: Vec<f64> = (places.iter())
        .flat_map(|a| places.iter().map(move |b| distance(a, b)))
        .collect();
    let mut qubo = Qubo::default();
    for (pair, &length) in (0..).zip(&distances) {
        let (from, to) = (pair / cities * cities, pair % cities * cities);
        let legs = (0..cities).map(|stop| (from + stop, to + (stop + 1) % cities, length));
        qubo.terms.extend(legs);
    }
    qubo.require_permutation(exceeding(&distances), cities);

    // Held and Karp: the shortest path from city 0 through a set of cities to each of its members.
    let mut shortest = vec![vec![f64::INFINITY; n]; 1 << n];
    shortest[0][0] = 0.0;
    for set in 1..1_usize << n {
        for last in members(set, n) {
            shortest[set][last] = (0..n)
                .map(|before| shortest[set ^ 1 << last][before] + distances[before * n + last])
                .fold(f64::INFINITY, f64::min);
        }
    }
    let name = format!("tour-{cities}-s{seed}");
    qubo.finish(name, cities * cities, shortest[(1 << n) - 1][0])
}
