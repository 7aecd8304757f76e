//! Reading problems, `lqa convert` and `lqa score`.

mod peer_faults;
mod public_data;

use std::fs::{self, File};

use serde_json::json;

use crate::sandbox::{Ended, Sandbox};

/// −3x₀ + x₁ + 2x₀x₁
const QUBO: &str = "p qubo 0 2 2 1\n0 0 -3\n1 1 1\n0 1 2\n";

fn with_file(name: &str, contents: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(name, contents);
    sandbox
}

fn run_with_stdin(sandbox: &Sandbox, arguments: &str, file: &str) -> Ended {
    let stdin = File::open(sandbox.path(file)).unwrap();
    Ended::wait(sandbox.command(arguments).stdin(stdin).spawn().unwrap())
}

#[test]
fn stderr_says_how_the_file_was_read() {
    let ended = with_file("two", "2\n1 0\n1 0\n").run("convert two --minimize --to coo");
    let summary = "read two: orlib instance 1, QUBO, minimize, 1 variable, 0 quadratic terms\n";
    assert!(ended.stderr.starts_with(summary), "{}", ended.stderr);
    assert!(
        ended
            .stderr
            .contains("note: this is the first of 2 instances")
    );
}

#[test]
fn bad_input_exits_with_2_and_names_file_line_and_cause() {
    let sandbox = with_file("bad.txt", "2 1\n1 2 nan\n");
    sandbox
        .run("solve bad.txt")
        .fails(2, "bad.txt: line 2: `nan` is not a finite number");
    sandbox
        .run("solve absent.txt")
        .fails(2, "absent.txt: cannot open");
    sandbox
        .run("solve petersen.txt --format xml")
        .fails(2, "mqlib-qubo");
    sandbox
        .run("solve petersen.txt --minimize --maximize")
        .fails(2, "cannot be used with");
}

#[test]
fn a_gzipped_conversion_is_solved_from_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.run("convert petersen.txt petersen.qubo.gz").ok();
    assert!(
        fs::read(sandbox.path("petersen.qubo.gz"))
            .unwrap()
            .starts_with(b"\x1f\x8b")
    );
    let ended = run_with_stdin(&sandbox, "solve - --json", "petersen.qubo.gz");
    assert!(
        ended
            .stderr
            .contains("standard input: qbsolv, QUBO, maximize")
    );
    assert_eq!(ended.json()["objective"], 12.0);
}

#[test]
fn convert_writes_each_formats_own_convention() {
    let sandbox = with_file("q", QUBO);
    assert_eq!(
        sandbox.run("convert q --to biqmac").ok(),
        "2 3\n1 1 -3\n2 2 1\n1 2 1\n"
    );
    assert!(
        sandbox
            .run("convert q --to qplib")
            .ok()
            .contains("\n2 1 4\n")
    );
    let graph = sandbox.run("convert q --to rudy");
    assert!(graph.stderr.contains("a last node was added") && graph.stderr.contains("--minimize"));
    assert_eq!(graph.ok(), "3 3\n1 2 -1\n1 3 -2\n2 3 2\n");
}

#[test]
fn a_refused_conversion_leaves_every_file_as_it_was() {
    let sandbox = with_file("q", QUBO);
    sandbox.write("old.col", "old");
    sandbox
        .run("convert q old.col")
        .fails(2, "weights other than 1");
    sandbox
        .run("convert q -o old.col --to qbsolv --to-kind ising")
        .fails(2, "no Ising form");
    sandbox
        .run("convert q q --to coo")
        .fails(2, "is the input file");
    sandbox.run("convert q new.txt").fails(2, "--to");
    sandbox
        .run("convert q missing/new.coo")
        .fails(2, "cannot write missing/new.coo");
    assert_eq!(
        (sandbox.read("old.col"), sandbox.read("q")),
        ("old".into(), QUBO.into())
    );
    assert_eq!(fs::read_dir(sandbox.path(".")).unwrap().count(), 3);
}

#[test]
fn score_reads_a_saved_result_or_a_list() {
    let sandbox = with_file("q", QUBO);
    sandbox.run("solve q --output best.json").ok();
    assert_eq!(sandbox.run("score q best.json").ok(), "-3\n");
    sandbox.write("list", "0 1\n");
    let score = run_with_stdin(&sandbox, "score q - --json", "list").json();
    assert_eq!(score, json!({"objective": 1.0, "sense": "minimize"}));
    sandbox
        .run("score petersen.txt best.json")
        .fails(2, "2 values were given for 10 variables");
    run_with_stdin(&sandbox, "score - -", "q").fails(2, "cannot both");
}
