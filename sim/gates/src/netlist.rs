//! The JSON that Yosys's `write_json` makes.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::nets::{HIGH, LOW, Net};

pub fn read(json: &[u8], top: &str) -> Result<Module> {
    #[derive(Deserialize)]
    struct Design {
        modules: BTreeMap<String, Module>,
    }
    let mut design: Design = serde_json::from_slice(json)?;
    (design.modules.remove(top)).with_context(|| format!("there is no module {top}"))
}

#[derive(Deserialize)]
pub struct Module {
    pub ports: BTreeMap<String, Port>,
    pub cells: BTreeMap<String, Cell>,
}

impl Module {
    pub fn net_count(&self) -> usize {
        let of_cells = (self.cells.values()).flat_map(|cell| cell.connections.values().flatten());
        let of_ports = self.ports.values().flat_map(|port| &port.bits);
        of_cells.chain(of_ports).map(Bit::net).fold(HIGH, Net::max) as usize + 1
    }
}

#[derive(Deserialize)]
pub struct Port {
    bits: Vec<Bit>,
}

impl Port {
    pub fn nets(&self) -> Vec<Net> {
        self.bits.iter().map(Bit::net).collect()
    }
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Bit {
    Net(Net),
    Constant(char),
}

impl Bit {
    fn net(&self) -> Net {
        match *self {
            Self::Net(net) => net,
            Self::Constant('1') => HIGH,
            Self::Constant(_) => LOW,
        }
    }
}

#[derive(Deserialize)]
pub struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(default)]
    pub parameters: BTreeMap<String, String>,
    connections: BTreeMap<String, Vec<Bit>>,
}

impl Cell {
    pub fn bus(&self, port: &str) -> Result<Vec<Net>> {
        let bits = self.connections.get(port).filter(|bits| !bits.is_empty());
        let bits = bits.with_context(|| format!("{port} is not connected"))?;
        Ok(bits.iter().map(Bit::net).collect())
    }

    pub fn net(&self, port: &str) -> Result<Net> {
        Ok(self.bus(port)?[0])
    }

    /// A bus whose bits are ports of their own: `A0`, `A1` and so on.
    pub fn numbered(&self, stem: &str, width: usize) -> Result<Vec<Net>> {
        (0..width)
            .map(|bit| self.net(&format!("{stem}{bit}")))
            .collect()
    }

    /// Fails unless each port is tied to 0.
    pub fn require_low(&self, ports: &[impl AsRef<str>]) -> Result<()> {
        for port in ports.iter().map(AsRef::as_ref) {
            ensure!(self.net(port)? == LOW, "there is no model of {port} in use");
        }
        Ok(())
    }

    /// Which of `known` a text parameter is. The first is the cell's default.
    pub fn mode(&self, parameter: &str, known: &[&'static str]) -> Result<&'static str> {
        // Yosys adds a space to text that would look like a number.
        let value = (self.parameters.get(parameter)).map_or(known[0], |value| value.trim_end());
        (known.iter().copied().find(|&mode| mode == value))
            .with_context(|| format!("there is no model of {parameter} = {value}"))
    }

    /// A parameter's bits from the lowest, and then zeros for ever. An undefined bit is 0.
    pub fn bits(&self, parameter: &str) -> impl Iterator<Item = bool> + use<'_> {
        let digits = self.parameters.get(parameter).map_or("", String::as_str);
        (digits.bytes().rev().map(|digit| digit == b'1')).chain(std::iter::repeat(false))
    }

    pub fn number(&self, parameter: &str) -> u16 {
        take_number(&mut self.bits(parameter), u16::BITS as usize)
    }
}

/// The number in the next `count` bits, lowest first.
pub fn take_number(bits: &mut impl Iterator<Item = bool>, count: usize) -> u16 {
    (bits.take(count).enumerate()).fold(0, |number, (place, bit)| number | u16::from(bit) << place)
}
