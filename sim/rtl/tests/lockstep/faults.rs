//! Faults planted in the RTL, which the lockstep test must catch.

use lqa_rtl::{Config, Sources};

use crate::bench::Bench;
use crate::engine::random_jobs;

fn assert_caught(right: &str, wrong: &str) {
    let sources = Sources::read().unwrap().with_fault(right, wrong).unwrap();
    let verdict = random_jobs(&mut Bench::from_sources(&sources, Config::SMALL));
    let report = verdict.expect_err("the fault went unnoticed");
    assert!(report.contains("steps spin"), "{report}");
}

/// Only exact ties change, by one unit.
#[test]
fn a_wrong_rounding_is_caught() {
    assert_caught("+ 32'sd16384", "+ 32'sd16383");
}

/// Only one entry of one table changes, in its lowest bit.
#[test]
fn a_wrong_table_entry_is_caught() {
    assert_caught(
        ".wdata_i(access_i.data), .read_i(enable_i)",
        ".wdata_i(access_i.data ^ 32'(access_i.word[3:0] == 11)), .read_i(enable_i)",
    );
}
