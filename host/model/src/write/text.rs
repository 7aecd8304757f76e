//! The line-based formats. Numbers print in full, without an exponent, which dimod could not read.

use std::io::{Result, Write};

use super::{diagonal, terms_naming_all};
use crate::{Kind, Label, Model, Sense, Term};

fn triples(out: &mut dyn Write, first: u32, terms: impl IntoIterator<Item = Term>) -> Result<()> {
    (terms.into_iter())
        .try_for_each(|(i, j, value)| writeln!(out, "{} {} {value}", i + first, j + first))
}

fn quadratic(model: &Model) -> impl Iterator<Item = Term> + Clone {
    model.quadratic().iter().copied()
}

/// Records in a comment what the format would otherwise lose.
fn annotate(out: &mut dyn Write, mark: char, model: &Model, assumed: Sense) -> Result<()> {
    if model.sense() != assumed {
        writeln!(out, "{mark} lqa: sense={}", model.sense())?;
    }
    if model.offset() != 0.0 {
        writeln!(out, "{mark} lqa: offset={}", model.offset())?;
    }
    Ok(())
}

pub(super) fn rudy(model: &Model, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "{} {}", model.len(), model.quadratic().len())?;
    triples(out, 1, quadratic(model))
}

pub(super) fn biqmac(model: &Model, out: &mut dyn Write) -> Result<()> {
    let mut linear: Vec<Term> = diagonal(model).collect();
    // With no diagonal entry at all, the file would pass for a rudy graph.
    if linear.is_empty() && !model.is_empty() {
        linear.push((0, 0, 0.0));
    }
    writeln!(
        out,
        "{} {}",
        model.len(),
        linear.len() + model.quadratic().len()
    )?;
    let halves = quadratic(model).map(|(i, j, value)| (i, j, value / 2.0));
    triples(out, 1, linear.into_iter().chain(halves))
}

pub(super) fn orlib(model: &Model, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "1")?;
    biqmac(model, out)
}

pub(super) fn mqlib(model: &Model, out: &mut dyn Write) -> Result<()> {
    annotate(out, '#', model, Sense::Maximize)?;
    biqmac(model, out)
}

pub(super) fn qbsolv(model: &Model, out: &mut dyn Write) -> Result<()> {
    annotate(out, 'c', model, Sense::Minimize)?;
    let (diagonals, couplers) = (diagonal(model).count(), model.quadratic().len());
    writeln!(out, "p qubo 0 {} {diagonals} {couplers}", model.len())?;
    triples(out, 0, diagonal(model).chain(quadratic(model)))
}

/// Whether COO can hold these labels, in this order.
pub(super) fn coo_keeps(labels: &[Label]) -> bool {
    let fits = |label: &Label| matches!(label, Label::Integer(0..0x20_0000_0000_0000));
    labels.iter().all(fits) && labels.is_sorted()
}

pub(super) fn coo(model: &Model, out: &mut dyn Write) -> Result<()> {
    let vartype = if model.kind() == Kind::Qubo {
        "BINARY"
    } else {
        "SPIN"
    };
    writeln!(out, "# vartype={vartype}")?;
    annotate(out, '#', model, Sense::Minimize)?;
    let labels = model.labels();
    if !coo_keeps(labels) {
        return triples(out, 0, terms_naming_all(model));
    }
    terms_naming_all(model).try_for_each(|(i, j, value)| {
        writeln!(out, "{} {} {value}", labels[i as usize], labels[j as usize])
    })
}

pub(super) fn dimacs(model: &Model, out: &mut dyn Write) -> Result<()> {
    annotate(out, 'c', model, Sense::Maximize)?;
    writeln!(out, "p edge {} {}", model.len(), model.quadratic().len())?;
    quadratic(model).try_for_each(|(i, j, _)| writeln!(out, "e {} {}", i + 1, j + 1))
}

/// A graph is a symmetric matrix; Q and J are upper triangles, so that every entry counts once.
pub(super) fn mtx(model: &Model, out: &mut dyn Write) -> Result<()> {
    let is_graph = model.kind() == Kind::MaxCut;
    let symmetry = if is_graph { "symmetric" } else { "general" };
    writeln!(out, "%%MatrixMarket matrix coordinate real {symmetry}")?;
    writeln!(out, "% lqa: kind={}", model.kind().name())?;
    annotate(out, '%', model, model.kind().usual_sense())?;
    let terms = diagonal(model).chain(quadratic(model));
    writeln!(out, "{0} {0} {1}", model.len(), terms.clone().count())?;
    triples(
        out,
        1,
        terms.map(|(i, j, value)| {
            if is_graph {
                (j, i, value)
            } else {
                (i, j, value)
            }
        }),
    )
}

/// Whether the labels are worth listing as QPLIB names, and are all single words.
pub(super) fn qplib_names(labels: &[Label]) -> bool {
    let is_word = |text: &str| {
        text.starts_with(char::is_alphabetic)
            && text
                .chars()
                .all(|c| c.is_alphanumeric() || "_-.[]()".contains(c))
    };
    labels.iter().any(|label| matches!(label, Label::Text(_)))
        && labels
            .iter()
            .all(|label| !matches!(label, Label::Text(text) if !is_word(text)))
}

pub(super) fn qplib(model: &Model, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "model\nQBN\n{}", model.sense())?;
    writeln!(out, "{} # variables", model.len())?;
    writeln!(out, "{} # quadratic terms", model.quadratic().len())?;
    triples(
        out,
        1,
        quadratic(model).map(|(i, j, value)| (j, i, value * 2.0)),
    )?;
    writeln!(out, "0 # default linear coefficient")?;
    writeln!(
        out,
        "{} # other linear coefficients",
        diagonal(model).count()
    )?;
    diagonal(model).try_for_each(|(i, _, value)| writeln!(out, "{} {value}", i + 1))?;
    writeln!(out, "{} # constant", model.offset())?;
    writeln!(out, "1e308 # infinity")?;
    writeln!(out, "0 # default starting value\n0 # other starting values")?;
    writeln!(out, "0 # default dual value\n0 # other dual values")?;
    let names = if qplib_names(model.labels()) {
        model.labels()
    } else {
        &[]
    };
    writeln!(out, "{} # variable names", names.len())?;
    (1..)
        .zip(names)
        .try_for_each(|(number, name)| writeln!(out, "{number} {name}"))?;
    writeln!(out, "0 # constraint names")
}
