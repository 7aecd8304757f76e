//! Faults that users have reported in other QUBO and Ising solvers, each with its right answer.

use serde_json::{Value, json};

use super::with_file;

fn solve(contents: &str, flags: &str) -> Value {
    with_file("problem", contents)
        .run(&format!("solve problem --json {flags}"))
        .json()
}

#[track_caller]
fn assert_answer(result: &Value, objective: f64, solution: &[i8]) {
    assert_eq!(
        (result["objective"].as_f64(), &result["solution"]),
        (Some(objective), &json!(solution))
    );
}

fn numbers(array: &Value) -> Vec<f64> {
    array
        .as_array()
        .unwrap()
        .iter()
        .map(|number| number.as_f64().unwrap())
        .collect()
}

#[test]
fn fields_work_whether_or_not_replicas_equal_variables() {
    for replicas in [5, 3] {
        let result = solve(
            "# vartype=SPIN\n0 1 1\n0 0 -1\n2 2 2\n",
            &format!("--replicas {replicas}"),
        );
        assert_answer(&result, -4.0, &[1, -1, -1]);
        assert_eq!(numbers(&result["objectives"]).len(), replicas);
    }
}

#[test]
fn the_diagonal_survives_the_change_to_spins() {
    assert_answer(&solve(super::QUBO, ""), -3.0, &[1, 0]);
    let sandbox = with_file("qubo", super::QUBO);
    sandbox.run("convert qubo spins.json --to-kind ising").ok();
    for (bits, spins, energy) in [
        ("0 0", "-1 -1", "0\n"),
        ("1 0", "1 -1", "-3\n"),
        ("0 1", "-1 1", "1\n"),
        ("1 1", "1 1", "0\n"),
    ] {
        sandbox.write("bits", bits);
        sandbox.write("spins", spins);
        assert_eq!(sandbox.run("score qubo bits").ok(), energy);
        assert_eq!(sandbox.run("score spins.json spins").ok(), energy);
    }
}

#[test]
fn triangular_and_symmetric_matrices_agree() {
    for matrix in ["-1,3\n0,-2\n", "-1,0\n3,-2\n", "-1,1.5\n1.5,-2\n"] {
        assert_answer(&solve(matrix, "--kind qubo"), -2.0, &[0, 1]);
    }
}

#[test]
fn an_offset_is_kept_or_its_loss_is_refused() {
    let bqm = json!({
        "variable_labels": [0, 1], "variable_type": "SPIN", "offset": 7, "linear_biases": [0, 0],
        "quadratic_head": [0], "quadratic_tail": [1], "quadratic_biases": [1],
    });
    let sandbox = with_file("bqm", &bqm.to_string());
    for format in ["bqm-json", "qplib", "coo", "qbsolv", "mtx", "mqlib-qubo"] {
        sandbox
            .run(&format!("convert bqm saved --to {format}"))
            .ok();
        let result = sandbox
            .run(&format!("solve saved --format {format} --json"))
            .json();
        assert_eq!(result["objective"], 6.0, "{format}");
    }
    for format in ["rudy", "orlib", "biqmac", "csv", "npy"] {
        sandbox
            .run(&format!("convert bqm saved --to {format}"))
            .fails(2, "--drop-offset");
    }
    sandbox.run("convert bqm saved.csv --drop-offset").ok();
    assert_eq!(
        sandbox.run("solve saved.csv --kind ising --json").json()["objective"],
        -1.0
    );
}

#[test]
fn one_variable_needs_no_couplings() {
    assert_answer(
        &solve("# vartype=SPIN\n0 0 -2\n", "--no-polish"),
        -2.0,
        &[1],
    );
}

#[test]
fn empty_models_and_isolated_nodes_get_a_value_for_every_variable() {
    for (contents, flags, objective, len) in [
        ("0 0\n", "", 0.0, 0),
        (&"0,0,0,0\n".repeat(4), "--kind qubo", 0.0, 4),
        ("5 1\n2 3 1\n", "", 1.0, 5),
    ] {
        let result = solve(contents, flags);
        assert_eq!(result["objective"], objective);
        assert_eq!(
            (
                numbers(&result["variables"]).len(),
                numbers(&result["solution"]).len()
            ),
            (len, len)
        );
    }
}

#[test]
fn the_scale_of_the_coefficients_does_not_matter() {
    let signs = [1, -1].repeat(10);
    for (field, objective) in [(1e-4, -0.002), (1e4, -2e5)] {
        let entries = signs
            .iter()
            .enumerate()
            .map(|(i, &sign)| format!("{i} {i} {}\n", -f64::from(sign) * field));
        assert_answer(
            &solve(
                &String::from_iter(entries),
                "--format coo --kind ising --no-polish",
            ),
            objective,
            &signs,
        );
    }
}

#[test]
fn a_huge_range_of_coefficients_hides_no_term_that_matters() {
    let result = solve("p qubo 0 3 2 1\n0 0 1e6\n2 2 -1\n0 1 1e-30\n", "");
    assert_eq!(result["objective"], -1.0);
}

#[test]
fn one_seed_gives_one_labelled_answer_in_any_edge_order() {
    let answers = [
        "b,10,1\n10,2,1\n2,b,1\n",
        "b,10,1\n10,2,1\n2,b,1\n",
        "b,2,1\n10,b,1\n2,10,1\n",
    ]
    .map(|edges| {
        let result = solve(edges, "--kind maxcut --seed 7");
        ["objective", "variables", "solution", "digest"].map(|key| result[key].clone())
    });
    assert_eq!(answers[0][..2], [json!(2.0), json!([2, 10, "b"])]);
    assert!(
        answers.iter().all(|answer| *answer == answers[0]),
        "{answers:?}"
    );
}

#[test]
fn maximising_returns_the_highest_replica() {
    let qubo = "p qubo 0 2 2 1\n0 0 2\n1 1 3\n0 1 -6\n";
    let result = solve(qubo, "--maximize --replicas 32 --steps 1 --no-polish");
    let scores = numbers(&result["objectives"]);
    assert!(
        scores.iter().any(|&score| score < 3.0),
        "the replicas must differ: {scores:?}"
    );
    assert_answer(&result, 3.0, &[0, 1]);
}

#[test]
fn each_score_belongs_to_its_own_bits() {
    // Without the product every replica finds the optimum at once, and a mix-up would not show.
    for (product, least_distinct) in [(0.0, 1), (-16.0, 2)] {
        let qubo = format!("p qubo 0 3 3 1\n0 0 1\n1 1 2\n2 2 4\n1 2 {product}\n");
        let run = |flags: &str| solve(&qubo, &format!("--steps 1 --no-polish {flags}"));
        let mut scores = numbers(&run("--replicas 64")["objectives"]);
        for (replica, &score) in scores.iter().enumerate().step_by(3) {
            let x = numbers(&run(&format!("--replicas 1 --first-replica {replica}"))["solution"]);
            assert_eq!(
                x[0] + 2.0 * x[1] + 4.0 * x[2] + product * x[1] * x[2],
                score
            );
        }
        scores.dedup();
        assert!(scores.len() >= least_distinct, "the replicas must differ");
    }
}

/// Σ k·xₖ + P·(Σ xₖ − 1)² for k = 1..=len, whose minimum is 1, at x₁ alone.
fn one_hot(len: usize, penalty: usize) -> String {
    let mut text = format!("# vartype=BINARY\n# lqa: offset={penalty}\n");
    for k in 1..=len {
        text += &format!("{k} {k} -{}\n", penalty - k);
        text.extend((1..k).map(|j| format!("{j} {k} {}\n", 2 * penalty)));
    }
    text
}

#[test]
fn a_penalty_constraint_is_met() {
    for (len, penalty) in [(5, 20), (150, 600)] {
        let only_first: Vec<i8> = (0..len).map(|k| i8::from(k == 0)).collect();
        assert_answer(&solve(&one_hot(len, penalty), ""), 1.0, &only_first);
    }
}

#[test]
fn a_warm_start_takes_bits_and_refuses_an_illegal_spin() {
    let sandbox = with_file("qubo", "p qubo 0 2 1 1\n0 0 1\n0 1 -2\n");
    sandbox.write("start", "1 0");
    assert_answer(
        &sandbox.run("solve qubo --warm-start start --json").json(),
        -1.0,
        &[1, 1],
    );
    sandbox.write("spins", "# vartype=SPIN\n0 1 1\n");
    sandbox.write("start", "1 3");
    sandbox
        .run("solve spins --warm-start start")
        .fails(2, "the value 3");
}
