//! CSV as pandas, R, NumPy and spreadsheets write it.

use crate::samples::{PATH, QUBO, UNIT_PATH};
use crate::{assert_refused, labels, objectives, read};

#[test]
fn matrices_with_and_without_labels() {
    let (numbers, letters) = (["0", "1", "2"], ["z", "y", "x"]);
    for (text, expected) in [
        ("-3,2,0\n2,1.5,-2.5\n0,-2.5,-1\n", numbers),
        (
            "\"-3\",\"4\",\"0\"\n\"0\",\"1,5\",\"-5\"\n\"0\",\"0\",\"-1\"\n",
            numbers,
        ),
        ("sep=;\n-3;4;0;\n0;1,5;-5;\n;;;\n0;0;-1;\n", numbers),
        (",0,1,2\n0,-3,4,0\n1,0,1.5,-5\n2,0,0,-1\n", numbers),
        ("0,1,2\n-3,4,0\n0,1.5,-5\n0,0,-1\n", numbers),
        ("z,y,x\n-3,4,0\n0,1.5,-5\n0,0,-1\n", letters),
        (
            "Costs\n\nname,z,y,x\nz,-3,4,0\ny,0,1.5,-5\nx,0,0,-1\n",
            letters,
        ),
        (",z,y,x\nx,0,0,-1\nz,-3,4,0\ny,0,1.5,-5\n", letters),
        ("z y x\nz -3 4 0\ny 0 1.5 -5\nx 0 0 -1\n", letters),
        ("z,-3,4,0\ny,0,1.5,-5\nx,0,0,-1\n", letters),
        (
            "\"\",\"z\",\"y\",\"x\"\n\"1\",-3,4,0\n\"2\",0,1.5,-5\n\"3\",0,0,-1\n",
            letters,
        ),
    ] {
        let model = read(text, "qubo").model;
        assert_eq!(objectives(&model), QUBO, "{text}");
        assert_eq!(labels(&model), expected, "{text}");
    }
    assert_eq!(
        objectives(&read(",0,1\n0,-1,3\n1,0,-2\n", "qubo").model),
        [0.0, -1.0, -2.0, 0.0]
    );
    assert_eq!(objectives(&read("-2\n", "ising").model), [2.0, -2.0]);
}

#[test]
fn an_edge_counts_once_in_a_symmetric_or_triangular_matrix() {
    for text in [
        "0,2.5,0\n2.5,0,-1\n0,-1,0\n",
        "0,2.5,0\n0,0,-1\n0,0,0\n",
        "0,0,0\n2.5,0,0\n0,-1,0\n",
    ] {
        assert_eq!(objectives(&read(text, "maxcut").model), PATH, "{text}");
    }
    assert_eq!(
        objectives(&read("0,1,0\n1,0,1\n0,1,0\n", "maxcut").model),
        UNIT_PATH
    );
}

#[test]
fn edge_lists_with_any_header_or_none() {
    for text in [
        "a,b,2.5\nb,c,-1\n",
        "b|c|-1\nb|a|2.5\n",
        "c b -1\na b 2.5\n",
        "1,2,2.5\n2,3,-1\n",
        "1.000e+00 2.000e+00 2.500e+00\n2.000e+00 3.000e+00 -1.000e+00\n",
        "Source, Target, Weight\na, \"b\", 2.5\nb, c, -1\n",
        "weight,to,from\n2.5,b,a\n-1,c,b\n",
        ",source,target,weight,colour\n0,a,b,2.5,red\n1,b,c,-1,\n",
        "Exported,today\nRows,2\nfrom,to,km\na,b,2.5\nb,c,-1\n",
        "von;nach;Gewicht\na;b;2,5\nb;c;-1\n",
        "\"a, \"\"x\"\"\",\"b\nb\",2.5\n\"b\nb\",c,-1\n",
        "New York\tS\u{e3}o Paulo\t2.5\nSa\u{303}o Paulo\tZug\t-1\n",
    ] {
        assert_eq!(objectives(&read(text, "maxcut").model), PATH, "{text}");
    }
    for text in [
        "a,b\nb,c\n",
        "u,v\nv,w\n",
        "u,v\na,b\nb,c\n",
        "left,right\n1,2\n2,3\n",
        "1 2\n2 3\n",
    ] {
        assert_eq!(objectives(&read(text, "maxcut").model), UNIT_PATH, "{text}");
    }
}

#[test]
fn labels_sort_as_integers_then_text_and_keep_their_spelling() {
    let model = read("b,10,1\n10,2,1\n007,b,1\n-4,1.10,1\n", "maxcut").model;
    assert_eq!(labels(&model), ["-4", "2", "10", "007", "1.10", "b"]);
}

#[test]
fn a_small_square_of_indices_needs_its_layout() {
    let text = "0,1,5\n1,2,6\n0,0,7\n";
    assert_refused(text, "qubo", Some(1), "--layout matrix or --layout edges");
    assert_eq!(read(text, "qubo matrix").model.linear(), [0.0, 2.0, 7.0]);
    assert_eq!(read(text, "qubo edges").model.linear(), [7.0, 0.0, 0.0]);
    // No graph has such a matrix.
    assert_eq!(
        read("1,2,1\n2,3,1\n1,3,1\n", "maxcut")
            .model
            .quadratic()
            .len(),
        3
    );
}

#[test]
fn a_damaged_row_is_never_taken_for_a_title_or_a_label() {
    assert_refused(
        "a,b,n/a\nc,d,1\n",
        "maxcut",
        Some(1),
        "`n/a` is not a number",
    );
    assert_refused("a,b,\nb,c,1\nc,d,1\n", "maxcut", Some(2), "3 cells");
    assert_refused("a,b,1\nb,c\n", "maxcut", Some(2), "2 cells");
    assert_refused("a,b,1\nb,c,1,5\n", "maxcut", Some(2), "4 cells");
    assert_refused("a,b,1\nTotal,,1\n", "maxcut", Some(2), "missing");
    assert_refused(
        "n/a,1,0\n1,0,1\n0,1,0\n",
        "qubo",
        Some(1),
        "`n/a` is not a number",
    );
    assert_refused(
        "n/a,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n",
        "qubo",
        Some(1),
        "`n/a`",
    );
    assert_refused(
        "a,b,1\n#tag,b,1\n",
        "maxcut",
        Some(2),
        "a comment or an edge",
    );
    assert_refused("a,b,1\n\"b,c,1\nc,d,1\n", "maxcut", Some(2), "never closes");
    assert_refused(b"a,b,1\nb,caf\xe9,1\n", "maxcut", Some(2), "not UTF-8");
}

#[test]
fn tables_of_the_wrong_shape() {
    assert_refused("1,2,3,4\n5,6,7,8\n", "qubo", Some(2), "truncated");
    assert_refused("-1,2,3\n0.5,6,7\n", "qubo", Some(2), "truncated");
    assert_refused("1,2,3,4\n1,2,3\n", "qubo", Some(2), "3 cells");
    assert_refused("5,2,3,4\n".repeat(5), "qubo", Some(5), "must be square");
    assert_refused(",a,b\na,0,1\nc,1,0\n", "qubo", None, "labels of the rows");
    assert_refused("from,to,weight\n", "qubo", Some(1), "no rows");
    assert_refused(
        "from,to,km,minutes\na,b,1,2\n",
        "maxcut",
        Some(1),
        "name it `weight`",
    );
    assert_refused("a,b\nb,c\n", "qubo", Some(1), "third column");
    assert_refused(
        "3 2\n1 2\n2 3\n",
        "maxcut",
        Some(1),
        "a header `nodes edges`",
    );
}
