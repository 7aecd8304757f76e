//! Simulates an ECP5 netlist with one clock, a cycle at a time.
//!
//! Verilator's C++ for the 50,000 cells of a large board is more than g++ can compile in useful
//! time. Few of those cells change in a cycle, and only those are evaluated here.

mod block_ram;
mod cells;
mod netlist;
mod nets;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

pub use block_ram::WORDS as BLOCK_RAM_WORDS;
use cells::{Cells, Logic};
use nets::{Net, Nets};

/// A netlist and its state.
pub struct Chip {
    cells: Cells,
    ports: BTreeMap<String, Vec<Net>>,
    /// Its readers are the logic, in the order of evaluation, and then the registers.
    nets: Nets,
    changes: Vec<(Net, bool)>,
}

impl Chip {
    /// Reads the module `top` of Yosys's JSON. It refuses any cell or mode that it has no model of.
    pub fn new(json: &[u8], top: &str) -> Result<Self> {
        let module = netlist::read(json, top)?;
        let mut cells = Cells::new(module.net_count());
        for (name, cell) in &module.cells {
            cells.add(cell).with_context(|| format!("cell {name}"))?;
        }
        cells.logic = in_order(std::mem::take(&mut cells.logic), cells.net_count)?;

        let inputs = (cells.logic.iter().map(Logic::inputs))
            .chain(cells.registers.iter().map(|register| register.inputs()));
        let mut nets = Nets::new(cells.net_count, inputs);
        for &net in &cells.start_high {
            nets.set(net, true);
        }
        let ports = (module.ports.iter()).map(|(name, port)| (name.clone(), port.nets()));
        Ok(Self {
            ports: ports.collect(),
            cells,
            nets,
            changes: Vec::new(),
        })
    }

    /// The lowest bit of a port.
    pub fn pin(&self, port: &str) -> Result<Pin> {
        let net = self.ports.get(port).and_then(|nets| nets.first());
        Ok(Pin(
            *net.with_context(|| format!("there is no port {port}"))?
        ))
    }

    /// Drives an input. The logic follows at the next [`Self::tick`].
    pub fn set(&mut self, pin: Pin, level: bool) {
        self.nets.set(pin.0, level);
    }

    /// A pin's level after the last [`Self::tick`].
    pub fn get(&self, pin: Pin) -> bool {
        self.nets.get(pin.0)
    }

    /// The contents of each block RAM, as [`BLOCK_RAM_WORDS`] words of 9 bits.
    pub fn block_rams(&mut self) -> impl Iterator<Item = &mut [u16]> {
        (self.cells.block_rams.iter_mut()).map(|ram| &mut ram.words[..])
    }

    /// One rising edge of the clock.
    pub fn tick(&mut self) {
        self.settle();
        let first = self.cells.logic.len();
        let mut next = first;
        while let Some(reader) = self.nets.take_disturbed(next, usize::MAX) {
            self.cells.registers[reader - first].clock(&self.nets, &mut self.changes);
            next = reader;
        }
        for ram in &mut self.cells.block_rams {
            ram.clock(&self.nets, &mut self.changes);
        }
        for (net, level) in self.changes.drain(..) {
            self.nets.set(net, level);
        }
        self.settle();
    }

    fn settle(&mut self) {
        let mut next = 0;
        while let Some(reader) = self.nets.take_disturbed(next, self.cells.logic.len()) {
            self.cells.logic[reader].evaluate(&mut self.nets);
            next = reader;
        }
    }
}

/// One bit of a port.
#[derive(Clone, Copy)]
pub struct Pin(Net);

/// Sorts the logic so that each cell comes after all that drive it.
fn in_order(logic: Vec<Logic>, net_count: usize) -> Result<Vec<Logic>> {
    let mut is_driven = vec![false; net_count];
    for net in logic.iter().flat_map(Logic::outputs) {
        is_driven[net as usize] = true;
    }
    let mut readers = vec![Vec::new(); net_count];
    let mut unsorted_inputs = vec![0; logic.len()];
    for (index, cell) in logic.iter().enumerate() {
        for net in cell
            .inputs()
            .into_iter()
            .filter(|&net| is_driven[net as usize])
        {
            readers[net as usize].push(index);
            unsorted_inputs[index] += 1;
        }
    }

    let mut ready = Vec::from_iter((0..logic.len()).filter(|&index| unsorted_inputs[index] == 0));
    let mut sorted = Vec::new();
    while let Some(index) = ready.pop() {
        for net in logic[index].outputs() {
            for reader in std::mem::take(&mut readers[net as usize]) {
                unsorted_inputs[reader] -= 1;
                if unsorted_inputs[reader] == 0 {
                    ready.push(reader);
                }
            }
        }
        sorted.push(logic[index].clone());
    }
    ensure!(sorted.len() == logic.len(), "the logic has a loop");
    Ok(sorted)
}
