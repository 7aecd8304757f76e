//! Saved solutions.

use lqa_model::{Model, ReadError, read_solution};

use crate::read;

fn qubo() -> Model {
    read("a,b,1\nb,7,1\n", "qubo").model
}

fn spins(text: &str, model: &Model) -> Result<Vec<i8>, ReadError> {
    read_solution(text.as_bytes(), "saved", model)
}

#[test]
fn lists_follow_the_model_and_json_follows_its_labels() {
    for text in [
        "1 0 0",
        "# best\n1\r\n0\r\n0.0\r\n",
        "\u{feff}[1, 0, 0]",
        "100\n",
        r#"{"solution": [1, 0, 0], "objective": 3}"#,
        r#"{"variables": ["b", 7, "a"], "solution": [0, 1, 0]}"#,
        r#"{"variables": ["b", "a", "7"], "solution": [0, 0, 1]}"#,
    ] {
        assert_eq!(spins(text, &qubo()).unwrap(), [1, -1, -1], "{text}");
    }
    assert_eq!(spins("+1 -1", &read("2 0", "").model).unwrap(), [1, -1]);
}

#[test]
fn a_solution_that_does_not_fit_is_refused() {
    for (text, cause) in [
        ("1 0", "2 values were given for 3"),
        ("1 0 1 1", "4 values were given for 3"),
        ("1\n-1\n0", "line 2: variable `a` has the value -1"),
        ("1 257 0", "the value 257"),
        ("1 0.5 0", "the value 0.5"),
        ("1 nan 0", "the value NaN"),
        ("1 yes 0", "`yes` is not a value"),
        (r#"{"objective": 3}"#, "missing field `solution`"),
        (
            r#"{"variables": ["a", "b", 8], "solution": [0, 0, 1]}"#,
            "no variable `8`",
        ),
        (
            r#"{"variables": ["a", "b", "a"], "solution": [0, 0, 1]}"#,
            "two variables",
        ),
        (
            r#"{"variables": ["a", "b"], "solution": [0, 0, 1]}"#,
            "differ in length",
        ),
    ] {
        let error = spins(text, &qubo()).unwrap_err().to_string();
        assert!(
            error.starts_with("saved: ") && error.contains(cause),
            "{error}"
        );
    }
    assert!(spins("1 0", &read("2 0", "").model).is_err());
}
