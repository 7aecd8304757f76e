//! The ECP5's block RAM, `DP16KD`, with no output registers.

use std::ops::Range;

use anyhow::{Result, ensure};

use crate::netlist::{Cell, take_number};
use crate::nets::{LOW, Net, Nets, spread};

/// The 9-bit words in a block RAM.
pub const WORDS: usize = 2048;
const WORD_BITS: usize = 9;
const ADDRESS_BITS: usize = 14;
const DATA_BITS: usize = 18;
/// Each `INITVAL` holds this many pairs of words, and two bits of padding after each pair.
const PAIRS_IN_A_PARAMETER: usize = 16;

pub struct BlockRam {
    pub words: Vec<u16>,
    ports: Vec<Port>,
}

struct Port {
    width: usize,
    clock: Net,
    enable: Net,
    write: Net,
    address: Vec<Net>,
    input: Vec<Net>,
    output: Vec<Net>,
    reads_as_it_writes: bool,
}

impl BlockRam {
    pub fn new(cell: &Cell) -> Result<Self> {
        let (mut a, mut b) = (Port::new(cell, "A")?, Port::new(cell, "B")?);
        // At 36 bits A only writes and B only reads, and each borrows the other's data pins.
        if a.width == 2 * DATA_BITS {
            a.input.append(&mut b.input);
        }
        if b.width == 2 * DATA_BITS {
            b.output.splice(..0, a.output.drain(..));
        }
        let mut words = Vec::new();
        for index in 0..WORDS / 2 / PAIRS_IN_A_PARAMETER {
            let mut bits = cell.bits(&format!("INITVAL_{index:02X}"));
            for _ in 0..PAIRS_IN_A_PARAMETER {
                let [low, high, _] = [WORD_BITS, WORD_BITS, 2].map(|n| take_number(&mut bits, n));
                words.extend([low, high]);
            }
        }
        let in_use = [a, b]
            .into_iter()
            .filter(|port| port.enable != LOW && port.clock != LOW);
        Ok(Self {
            words,
            ports: in_use.collect(),
        })
    }

    pub fn clocks(&self) -> impl Iterator<Item = Net> {
        self.ports.iter().map(|port| port.clock)
    }

    pub fn clock(&mut self, nets: &Nets, changes: &mut Vec<(Net, bool)>) {
        let enabled = || self.ports.iter().filter(|port| nets.get(port.enable));
        for port in enabled().filter(|port| port.reads_as_it_writes || !nets.get(port.write)) {
            let (words, bits) = port.place(nets.number(&port.address) as usize);
            let row = (self.words[words].iter().rev())
                .fold(0, |row, &word| row << WORD_BITS | u64::from(word));
            let output = &port.output[..port.width.min(port.output.len())];
            changes.extend(spread(output, row >> bits.start));
        }
        for port in enabled().filter(|port| nets.get(port.write)) {
            let address = nets.number(&port.address) as usize;
            let (words, bits) = port.place(address);
            let (data, mask) = (
                nets.number(&port.input),
                (1 << bits.end) - (1 << bits.start),
            );
            for (n, word) in self.words[words].iter_mut().enumerate() {
                // A port of several words takes their write enables from the lowest address bits.
                if port.width <= WORD_BITS || address >> n & 1 == 1 {
                    *word = *word & !mask | ((data >> (n * WORD_BITS)) as u16) << bits.start & mask;
                }
            }
        }
    }
}

impl Port {
    fn new(cell: &Cell, side: &str) -> Result<Self> {
        let name = |stem: &str| format!("{stem}{side}");
        cell.mode(&name("REGMODE_"), &["NOREG"])?;
        cell.mode(&name("CSDECODE_"), &["0b000"])?;
        cell.mode(
            &format!("CLK{side}MUX"),
            &[if side == "A" { "CLKA" } else { "CLKB" }],
        )?;
        cell.require_low(&[
            name("RST"),
            name("CS") + "0",
            name("CS") + "1",
            name("CS") + "2",
        ])?;
        let width = cell.number(&name("DATA_WIDTH_")).into();
        ensure!(
            [1, 2, 4, 9, 18, 36].contains(&width),
            "port {side} is {width} bits wide"
        );
        let mode = cell.mode(&name("WRITEMODE_"), &["NORMAL", "READBEFOREWRITE"])?;
        Ok(Self {
            width,
            clock: cell.net(&name("CLK"))?,
            enable: cell.net(&name("CE"))?,
            write: cell.net(&name("WE"))?,
            address: cell.numbered(&name("AD"), ADDRESS_BITS)?,
            input: cell.numbered(&name("DI"), DATA_BITS)?,
            output: cell.numbered(&name("DO"), DATA_BITS)?,
            reads_as_it_writes: mode != "NORMAL",
        })
    }

    /// The words at an address, and the port's bits in each. An address counts eight to a word,
    /// so narrow ports never reach the ninth bit.
    fn place(&self, address: usize) -> (Range<usize>, Range<usize>) {
        let (count, bits) = (self.width.div_ceil(WORD_BITS), self.width.min(WORD_BITS));
        let (word, bit) = (address / 8 / count * count, address % 8 / bits * bits);
        (word..word + count, bit..bit + bits)
    }
}
