//! `lqa generate` and `lqa bench`.

use crate::sandbox::Sandbox;

#[test]
fn a_seed_names_one_instance() {
    let sandbox = Sandbox::new();
    let first = sandbox.run("generate complete --spins 4 --seed 1").ok();
    assert_eq!(first, "4 6\n1 2 -1\n1 3 1\n1 4 -1\n2 3 1\n2 4 -1\n3 4 -1\n");
    assert_ne!(first, sandbox.run("generate complete --spins 4").ok());
}

#[test]
fn solve_finds_the_optimum_that_generate_records() {
    let sandbox = Sandbox::new();
    sandbox
        .run("generate tile --side 6 --c3 0 -o tile.coo")
        .ok();
    assert!(
        sandbox
            .read("tile.coo")
            .contains("# planted optimum: -72\n")
    );
    assert_eq!(
        sandbox.run("solve tile.coo --json").json()["objective"],
        -72.0
    );
}

#[test]
fn bench_reports_a_generated_folder_as_table_json_and_plot() {
    let sandbox = Sandbox::new();
    sandbox
        .run("generate wishart -n 12 --alpha 2 --folder set --count 2")
        .ok();
    let flags = "--solvers dsb,lqa --steps 60 --replicas 5";
    let table = sandbox
        .run(&format!("bench set {flags} -o saved.json --plots plots"))
        .ok();
    assert!(
        table.contains("wishart-12-a2-s1.coo: 12 variables"),
        "{table}"
    );
    assert!(sandbox.read("plots/folder.svg").contains(">dSB</text>"));

    let saved: serde_json::Value = serde_json::from_str(&sandbox.read("saved.json")).unwrap();
    let saved = &saved["suites"][0]["instances"][1];
    assert_eq!(saved["results"][0]["best"], saved["reference"]);
    let printed = sandbox
        .run(&format!("bench set {flags} --json --threads 1"))
        .json();
    let printed = &printed["suites"][0]["instances"][1];
    for solver in 0..2 {
        let objectives = &printed["results"][solver]["objectives"];
        assert_eq!(objectives.as_array().unwrap().len(), 5);
        assert_eq!(objectives, &saved["results"][solver]["objectives"]);
    }
}

#[test]
fn mistakes_are_refused_before_any_work() {
    let sandbox = Sandbox::new();
    sandbox.write("best-known.tsv", "path\tbest_value\npetersen.txt\t12\n");
    let cases = [
        ("generate tile --side 5 -o tile.coo", "even"),
        ("generate tile --count 2", "--folder"),
        ("bench tiles", "the suites are k2000, tile"),
        ("bench tile --solvers sa", "the solvers are lqa, paper"),
        ("bench tile --only G1", "--only"),
        ("bench tile --replicas 0", "choose from 1"),
        ("bench tile --within NaN", "choose from 0 to 100"),
        ("bench tile --plots tile.svg", "takes a folder"),
        ("bench tile -o missing/results.json", "cannot write"),
        ("bench . --only G1", "no file or folder \"G1\""),
        ("bench k2000 --data .", "no file or folder \"K2000\""),
    ];
    for (arguments, cause) in cases {
        sandbox.run(arguments).fails(2, cause);
    }
    assert!(!sandbox.path("tile.coo").exists());
    sandbox
        .run("bench . --device serial:absent")
        .fails(3, "absent");
}
