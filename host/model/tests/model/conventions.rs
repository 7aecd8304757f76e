//! Each format means what its authors say: index base, sense, and how off-diagonal entries count.

use std::fmt::Write;

use lqa_model::{Format, Kind, Sense};

use crate::samples::{self, BQM_JSON, QPLIB, UNIT_PATH, npy};
use crate::{labels, objectives, read};

#[test]
fn every_sample_has_the_objective_worked_out_on_paper() {
    for sample in samples::all() {
        for words in [
            sample.needs.to_owned(),
            format!("{} {}", sample.needs, sample.format),
        ] {
            let loaded = read(sample.text, &words);
            assert_eq!(loaded.format, sample.format, "{}", sample.text);
            assert_eq!(loaded.model.sense(), sample.sense, "{}", sample.text);
            assert_eq!(
                objectives(&loaded.model),
                sample.objectives,
                "{}",
                sample.text
            );
        }
    }
}

#[test]
fn variables_keep_the_labels_of_the_file() {
    assert_eq!(labels(&read("3 1\n1 2 1\n", "").model), ["1", "2", "3"]);
    assert_eq!(
        labels(&read("p qubo 0 3 1 0\n1 1 1\n", "").model),
        ["0", "1", "2"]
    );
    assert_eq!(
        labels(&read("10 2 1\n7 7 0\n", "coo ising").model),
        ["2", "7", "10"]
    );
    assert_eq!(labels(&read(BQM_JSON, "").model), ["x", "7", "[0,1]"]);
    let named = QPLIB.strip_suffix("0\n0\n").unwrap().to_owned() + "1\n2 middle\n0\n";
    assert_eq!(labels(&read(named, "").model), ["1", "middle", "3"]);
}

#[test]
fn the_summary_gives_format_kind_sense_and_size() {
    let loaded = read("2\n1 1\n1 1 5\n2 1\n1 2 7\n", "2 min");
    assert_eq!(
        loaded.to_string(),
        "orlib instance 2, QUBO, minimize, 2 variables, 1 quadratic term"
    );
    assert_eq!(objectives(&loaded.model), [0.0, 0.0, 0.0, 14.0]);
}

#[test]
fn the_checksum_is_that_of_the_unzipped_bytes() {
    // From Python's zlib.crc32.
    for content in [b"2 1\n1 2 1\n".to_vec(), samples::gzip(b"2 1\n1 2 1\n")] {
        let loaded = read(content, "");
        assert_eq!(
            (loaded.checksum.as_str(), loaded.size),
            ("crc32:aa6ad717", 10)
        );
    }
}

#[test]
fn whatever_is_assumed_or_merged_is_noted() {
    for (text, words, note) in [
        ("2\n1 0\n1 0\n", "", "first of 2 instances"),
        ("2 2\n1 2 1\n2 1 1\n", "", "added up 1 repeat"),
        ("2 2\n1 2 1\n2 2 1\n", "rudy", "ignored 1 loop"),
        ("My graph\n2 1\n1 2 1\n", "", "skipped line 1, `My graph`"),
        ("p edge 2 1\nn 1 5\ne 1 2\n", "", "node weights"),
        (
            "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 1\n",
            "",
            "for a graph",
        ),
        ("p qubo 0 9 9 9\n0 0 1\n", "coo qubo", "qbsolv header"),
    ] {
        let notes = read(text, words).notes;
        assert!(notes.iter().any(|found| found.contains(note)), "{notes:?}");
    }
    assert!(read("2 1\n1 2 1\n", "").notes.is_empty());
}

#[test]
fn a_graph_can_stand_for_ising_couplings() {
    let model = read("2 2\n1 2 3\n2 2 -1\n", "ising").model;
    assert_eq!(
        (model.kind(), model.sense()),
        (Kind::Ising, Sense::Minimize)
    );
    assert_eq!(objectives(&model), [4.0, -2.0, -4.0, 2.0]);
    assert_eq!(
        objectives(&read("p edge 2 1\ne 1 2\n", "ising").model),
        [1.0, -1.0, -1.0, 1.0]
    );
}

#[test]
fn a_dimacs_header_may_count_edges_that_are_listed_twice() {
    let loaded = read("p edge 3 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", "");
    assert_eq!(objectives(&loaded.model), UNIT_PATH);
}

#[test]
fn coo_spins_have_their_fields_on_the_diagonal() {
    let loaded = read("# vartype: SPIN\n0 0 2\n0 1 1\n1 0 0.5\n", "");
    assert_eq!(objectives(&loaded.model), [-0.5, 0.5, -3.5, 3.5]);
}

#[test]
fn a_linear_qplib_objective_has_no_quadratic_section() {
    let text = "lin\nLBN\nminimize\n2 variables\n1\n1\n2 -2\n1.0D1\n1e20\n0\n0\n0\n0\n0\n0\n";
    assert_eq!(objectives(&read(text, "").model), [10.0, 11.0, 8.0, 9.0]);
}

#[test]
fn numpy_arrays_of_every_type_and_byte_order() {
    let q = [-1_i8, 3, 0, -2];
    let arrays: [(&str, Vec<u8>); 7] = [
        ("|i1", q.map(|v| v as u8).into()),
        (">i2", q.map(|v| i16::from(v).to_be_bytes()).concat()),
        ("<i4", q.map(|v| i32::from(v).to_le_bytes()).concat()),
        ("<i8", q.map(|v| i64::from(v).to_le_bytes()).concat()),
        (
            "<f2",
            [0xbc00_u16, 0x4200, 0, 0xc000]
                .map(u16::to_le_bytes)
                .concat(),
        ),
        ("<f4", q.map(|v| f32::from(v).to_le_bytes()).concat()),
        (">f8", q.map(|v| f64::from(v).to_be_bytes()).concat()),
    ];
    for (descr, data) in arrays {
        let loaded = read(npy(descr, "2, 2", data), "qubo");
        assert_eq!(loaded.format, Format::Npy);
        assert_eq!(objectives(&loaded.model), [0.0, -1.0, -2.0, 0.0], "{descr}");
    }
    let adjacency = npy("|b1", "3, 3", [0, 1, 0, 1, 0, 1, 0, 1, 0]);
    assert_eq!(objectives(&read(adjacency, "maxcut").model), UNIT_PATH);
    assert_eq!(
        objectives(&read(npy("|u1", "1, 1", [200]), "qubo").model),
        [0.0, 200.0]
    );
}

#[test]
fn a_ring_of_a_million_nodes_loads() {
    const LEN: usize = 1_000_000;
    let mut text = format!("{LEN} {LEN}\n");
    (1..=LEN).for_each(|i| writeln!(text, "{i} {} 1", i % LEN + 1).unwrap());
    let alternating: Vec<i8> = (0..LEN).map(|i| [1, -1][i % 2]).collect();
    assert_eq!(read(text, "").model.objective(&alternating), LEN as f64);
}
