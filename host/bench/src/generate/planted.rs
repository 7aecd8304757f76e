//! Spin glasses: the complete ±1 graph, and two ensembles built around a known ground state.

use lqa_model::{Kind, Model, Term};

use super::random::Random;
use super::{Instance, require};
use crate::Error;

/// Dense instances hold every pair in memory: 50 million at this size.
const MOST_DENSE_SPINS: u32 = 10_000;

fn pairs(spins: u32) -> impl Iterator<Item = (u32, u32)> {
    (0..spins).flat_map(move |i| (i + 1..spins).map(move |j| (i, j)))
}

/// Max-Cut on a complete graph whose weights are +1 or −1 with equal odds, like K2000.
pub fn complete(spins: u32, seed: u64) -> Result<Instance, Error> {
    require("the number of spins", spins, 2..=MOST_DENSE_SPINS)?;
    let mut random = Random::new(seed);
    let edges = pairs(spins).map(|(i, j)| (i, j, random.spin().into()));
    let model = Model::from_terms(Kind::MaxCut, spins as usize, edges.collect())?;
    Ok(Instance::new(format!("complete-{spins}-s{seed}"), model))
}

/// Tile planting on a periodic `side` × `side` lattice (Perera et al. 2020). Each plaquette of a
/// checkerboard is a C3 tile with probability `c3`, else a C2 tile.
pub fn tile(side: u32, c3: f64, seed: u64) -> Result<Instance, Error> {
    require("the side", side, 4..=1000)?;
    require("the share of C3 tiles", c3, 0.0..=1.0)?;
    if side % 2 == 1 {
        return Err(Error::Setting(format!(
            "the side is {side}; a periodic checkerboard needs an even one"
        )));
    }
    let mut random = Random::new(seed);
    let mut couplings = Vec::new();
    for row in 0..side {
        for column in (row % 2..side).step_by(2) {
            let corners = [(0, 0), (0, 1), (1, 1), (1, 0)]
                .map(|(down, right)| (row + down) % side * side + (column + right) % side);
            // A Ck tile has k weak bonds, one of them frustrated, and so k ground states.
            let third = if random.fraction() < c3 { -1.0 } else { -2.0 };
            let mut bonds = [1.0, -1.0, third, -2.0];
            random.shuffle(&mut bonds);
            couplings.extend((0..4).map(|k| (corners[k], corners[(k + 1) % 4], bonds[k])));
        }
    }
    let name = format!("tile-{side}-c{c3}-s{seed}");
    hide_ground_state(name, random.spins(side * side), couplings)
}

/// Wishart planting (Hamze et al. 2020): J = W·Wᵀ/N, where the `alpha`·N columns of W are Gaussian
/// and orthogonal to the ground state. Small and large `alpha` are easy, those between are hard.
pub fn wishart(spins: u32, alpha: f64, seed: u64) -> Result<Instance, Error> {
    require("the number of spins", spins, 3..=MOST_DENSE_SPINS / 2)?;
    require("alpha", alpha, 0.001..=10.0)?;
    let size = f64::from(spins);
    let columns = (alpha * size).round().max(1.0) as usize;
    let mut random = Random::new(seed);
    let mut rows = vec![Vec::with_capacity(columns); spins as usize];
    for _ in 0..columns {
        let draws: Vec<f64> = (0..spins).map(|_| random.normal()).collect();
        let mean = draws.iter().sum::<f64>() / size;
        for (row, draw) in rows.iter_mut().zip(draws) {
            row.push((draw - mean) * (size / (size - 1.0)).sqrt());
        }
    }
    let couplings = pairs(spins).map(|(i, j)| {
        let (a, b) = (&rows[i as usize], &rows[j as usize]);
        let product: f64 = a.iter().zip(b).map(|(a, b)| a * b).sum();
        (i, j, product / size)
    });
    let name = format!("wishart-{spins}-a{alpha}-s{seed}");
    hide_ground_state(name, random.spins(spins), couplings.collect())
}

/// Turns `couplings` whose ground state is all +1 into ones whose ground state is `planted`.
fn hide_ground_state(
    name: String,
    planted: Vec<i8>,
    mut couplings: Vec<Term>,
) -> Result<Instance, Error> {
    for (i, j, weight) in &mut couplings {
        *weight *= f64::from(planted[*i as usize] * planted[*j as usize]);
    }
    let model = Model::from_terms(Kind::Ising, planted.len(), couplings)?;
    Ok(Instance {
        optimum: Some(model.objective(&planted)),
        planted: Some(planted),
        ..Instance::new(name, model)
    })
}
