use serde_json::{Value, json};

use crate::{Chip, Pin};

const CLOCK: u32 = 2;

fn chip(cells: Value) -> anyhow::Result<Chip> {
    // The highest net that a test may use.
    let ports = json!({"last": {"bits": [299]}});
    let design = json!({"modules": {"top": {"ports": ports, "cells": cells}}});
    Chip::new(design.to_string().as_bytes(), "top")
}

fn put(chip: &mut Chip, first: u32, width: u32, number: u64) {
    (0..width).for_each(|bit| chip.set(Pin(first + bit), number >> bit & 1 == 1));
}

fn take(chip: &Chip, first: u32, width: u32) -> u64 {
    (0..width)
        .map(|bit| u64::from(chip.get(Pin(first + bit))) << bit)
        .sum()
}

/// Connections for the numbered ports of each (stem, width, first net), and for those tied low.
fn buses(buses: &[(&str, u32, u32)], low: &str) -> Value {
    let numbered = (buses.iter()).flat_map(|&(stem, width, first)| {
        (0..width).map(move |bit| (format!("{stem}{bit}"), json!([first + bit])))
    });
    let low = low.split(' ').map(|port| (port.to_owned(), json!(["0"])));
    Value::Object(numbered.chain(low).collect())
}

fn flip_flop(data: u32, output: u32, parameters: Value) -> Value {
    let connections = json!({"CLK": [CLOCK], "DI": [data], "Q": [output], "CE": [3], "LSR": [4]});
    json!({"type": "TRELLIS_FF", "parameters": parameters, "connections": connections})
}

fn inverter(input: u32, output: u32) -> Value {
    let connections = json!({"A": ["0"], "B": ["0"], "C": ["0"], "D": [input], "Z": [output]});
    json!({"type": "LUT4", "parameters": {"INIT": "0000000011111111"}, "connections": connections})
}

#[test]
fn a_twisted_ring_counts_holds_and_resets() {
    let mut chip = chip(json!({
        "a": flip_flop(12, 10, json!({"CEMUX": "CE", "REGSET": "SET"})),
        "b": flip_flop(10, 11, json!({"CEMUX": "CE"})),
        "not": inverter(11, 12),
    }))
    .unwrap();
    // Bit 0 of the controls enables, and bit 1 resets.
    let states = [0, 1, 1, 0, 1, 1, 1, 2].map(|controls| {
        put(&mut chip, 3, 2, controls);
        chip.tick();
        take(&chip, 10, 2)
    });
    assert_eq!(states, [0b01, 0b11, 0b10, 0b10, 0b00, 0b01, 0b11, 0b01]);
}

#[test]
fn a_carry_cell_adds() {
    let mut connections = buses(&[("A", 2, 10), ("B", 2, 12), ("S", 2, 20)], "C0 C1");
    for (port, bit) in [
        ("D0", json!("1")),
        ("D1", json!("1")),
        ("CIN", json!(14)),
        ("COUT", json!(22)),
    ] {
        connections[port] = json!([bit]);
    }
    let table = "1001011010101010";
    let parameters = json!({"INIT0": table, "INIT1": table, "INJECT1_0": "NO", "INJECT1_1": "NO"});
    let cell = json!({"type": "CCU2C", "parameters": parameters, "connections": connections});
    let mut chip = chip(json!({"adder": cell})).unwrap();
    for inputs in 0..32 {
        put(&mut chip, 10, 5, inputs);
        chip.tick();
        assert_eq!(
            take(&chip, 20, 3),
            inputs % 4 + inputs / 4 % 4 + inputs / 16
        );
    }
}

#[test]
fn a_multiplier_heeds_each_sign() {
    let mut connections = buses(
        &[("A", 18, 10), ("B", 18, 30), ("P", 36, 50)],
        "SOURCEA SOURCEB SIGNEDB",
    );
    connections["SIGNEDA"] = json!(["1"]);
    let mut chip = chip(json!({"m": {"type": "MULT18X18D", "connections": connections}})).unwrap();
    put(&mut chip, 10, 18, -3_i64 as u64);
    put(&mut chip, 30, 18, 200_000);
    chip.tick();
    assert_eq!(take(&chip, 50, 36), (1 << 36) - 600_000);
}

#[test]
fn a_block_ram_reads_narrow_what_it_wrote_wide() {
    let ports = [
        ("ADA", 14, 10),
        ("ADB", 14, 30),
        ("DIA", 18, 50),
        ("DIB", 18, 70),
        ("DOA", 18, 100),
        ("DOB", 18, 120),
    ];
    let mut connections = buses(&ports, "RSTA RSTB WEB CSA0 CSA1 CSA2 CSB0 CSB1 CSB2");
    for (port, net) in [
        ("CLKA", CLOCK),
        ("CLKB", CLOCK),
        ("CEA", 3),
        ("WEA", 3),
        ("CEB", 4),
    ] {
        connections[port] = json!([net]);
    }
    let parameters = json!({"DATA_WIDTH_A": "10010", "DATA_WIDTH_B": "100", "INITVAL_00": "1010"});
    let cell = json!({"type": "DP16KD", "parameters": parameters, "connections": connections});
    let mut chip = chip(json!({"ram": cell})).unwrap();

    // Only the upper word of address 0 is enabled.
    put(&mut chip, 10, 14, 0b10);
    put(&mut chip, 50, 18, 0x1c5 << 9 | 0x1ff);
    put(&mut chip, 3, 2, 0b01);
    chip.tick();
    put(&mut chip, 3, 2, 0b10);
    let nibbles = [0, 4, 8, 12].map(|address| {
        put(&mut chip, 30, 14, address);
        chip.tick();
        take(&chip, 120, 4)
    });
    assert_eq!(nibbles, [0xa, 0x0, 0x5, 0xc]);
}

#[test]
fn what_has_no_model_is_refused() {
    let mut other_clock = flip_flop(10, 12, json!({}));
    other_clock["connections"]["CLK"] = json!([9]);
    for (cells, cause) in [
        (json!({"x": {"type": "PFUMX", "connections": {}}}), "PFUMX"),
        (
            json!({"x": flip_flop(10, 11, json!({"SRMODE": "ASYNC"}))}),
            "SRMODE = ASYNC",
        ),
        (
            json!({"x": flip_flop(10, 11, json!({})), "y": other_clock}),
            "second clock",
        ),
        (
            json!({"x": inverter(10, 11), "y": inverter(11, 10)}),
            "loop",
        ),
    ] {
        let error = format!("{:#}", chip(cells).err().unwrap());
        assert!(error.contains(cause), "{error}");
    }
}
