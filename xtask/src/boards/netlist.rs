//! Simulating what Yosys made of a whole board, because synthesis can drop logic without a word.
//!
//! A netlist is too slow to keep a host's deadlines. So the RTL solves a small job first, which
//! `lqa verify` holds against the simulator, and the netlist must repeat its UART pins cycle for cycle.

use anyhow::{Context, Result};

use super::bitstream::Build;
use super::board::Board;
use super::simulation::{Design, patient};
use crate::paths;
use crate::process::{Run, command, minutes};

/// Nine spins span three tiles of the smallest array. The weights need many bit planes.
const GRAPH: &str = "9 12\n1 2 31\n1 5 -17\n1 9 4\n2 3 -29\n2 7 11\n3 4 23\n\
                     3 8 -5\n4 9 -30\n5 6 19\n6 7 -8\n7 8 27\n8 9 13\n";

pub fn check(board: &Board, build: &Build, image: &[u8]) -> Result<()> {
    let (graph, recording) = (
        build.folder.join("graph.txt"),
        build.folder.join("uart.txt"),
    );
    paths::write(&graph, GRAPH)?;
    let mut recorder = Design::board(board)?.harness(image)?;
    let rtl = recorder.arg("record").arg(&recording).start(minutes(5))?;
    command(crate::workspace::program("lqa")?)
        .args("verify --bits-only --steps 4 --replicas 1 --device".split(' '))
        .arg(patient(&rtl))
        .arg(&graph)
        .run(minutes(30))?;
    drop(rtl);

    let mut netlist = Design::netlist(board, build.netlist()?)?.harness(image)?;
    (netlist.arg("replay").arg(&recording).run(minutes(120)))
        .context("the synthesised netlist does not behave as the RTL does")
}
