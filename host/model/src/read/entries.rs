//! What repeated, mirrored and diagonal entries mean.

use super::Context;
use super::error::{Fault, Result, counted};
use crate::label::Numbering;
use crate::limits::{MAX_TERMS, MAX_VARIABLES};
use crate::{Kind, Label, Model, Term, label, model};

/// Keeps an entry of a format that declares no count. Zeros of a dense matrix take no room.
pub(super) fn push_nonzero(terms: &mut Vec<Term>, term: Term) -> Result<()> {
    if term.2 != 0.0 {
        check_room(terms.len())?;
        terms.push(term);
    }
    Ok(())
}

fn check_room(terms: usize) -> Result<()> {
    if terms < MAX_TERMS {
        return Ok(());
    }
    Err(Fault::new(format!(
        "the file has more than the limit of {MAX_TERMS} terms"
    )))
}

fn note_loops(kind: Kind, terms: &[Term], context: &mut Context) {
    if kind == Kind::MaxCut {
        let loops = terms
            .iter()
            .filter(|&&(i, j, weight)| i == j && weight != 0.0)
            .count();
        if loops > 0 {
            context.note(format!(
                "ignored {}, which no cut crosses",
                counted(loops, "loop")
            ));
        }
    }
}

/// A list in which every entry counts once, and repeats add up.
pub(super) fn list(
    kind: Kind,
    labels: Vec<Label>,
    mut terms: Vec<Term>,
    context: &mut Context,
) -> Result<Model> {
    note_loops(kind, &terms, context);
    let listed = terms.len();
    model::merge(&mut terms);
    if terms.len() < listed {
        let repeats = counted(listed - terms.len(), "repeat");
        context.note(format!(
            "added up {repeats} of a pair already listed, in either order"
        ));
    }
    Ok(Model::from_labelled_terms(kind, labels, terms)?)
}

fn unordered(term: &Term) -> (u32, u32) {
    (term.0.min(term.1), term.0.max(term.1))
}

/// One triangle of a symmetric matrix, numbered from 1: `x'Qx` meets each off-diagonal entry twice,
/// but a cut meets each edge once.
pub(super) fn triangle(
    kind: Kind,
    len: usize,
    mut terms: Vec<Term>,
    context: &mut Context,
) -> Result<Model> {
    terms.sort_unstable_by_key(|term| (unordered(term), term.0));
    let mirrored =
        |pair: &&[Term]| pair[0].0 != pair[1].0 && unordered(&pair[0]) == unordered(&pair[1]);
    if let Some(pair) = terms.windows(2).find(mirrored) {
        let (i, j) = (pair[0].0 + 1, pair[0].1 + 1);
        return Err(Fault::new(format!(
            "both `{i} {j}` and `{j} {i}` are listed, but in this format one entry \
             stands for both; keep one triangle of the matrix"
        )));
    }
    if kind != Kind::MaxCut {
        for term in terms.iter_mut().filter(|term| term.0 != term.1) {
            term.2 *= 2.0;
        }
    }
    list(kind, label::numbered(1, len), terms, context)
}

/// The edges of a graph, each of which may be listed from both of its ends.
pub(super) fn adjacency(
    labels: Vec<Label>,
    mut terms: Vec<Term>,
    context: &mut Context,
) -> Result<Model> {
    note_loops(Kind::MaxCut, &terms, context);
    terms.retain(|term| term.0 != term.1);
    terms.sort_unstable_by_key(unordered);
    let differ =
        |pair: &&[Term]| unordered(&pair[0]) == unordered(&pair[1]) && pair[0].2 != pair[1].2;
    if let Some(&[(i, j, one), (_, _, other)]) = terms.windows(2).find(differ) {
        return Err(Fault::new(format!(
            "the edge between {} and {} has two weights, {one} and {other}; \
             the matrix of a graph must be symmetric or triangular",
            labels[i as usize], labels[j as usize]
        )));
    }
    let listed = terms.len();
    terms.dedup_by_key(|term| unordered(term));
    if terms.len() < listed {
        context.note("an edge listed from both of its ends counts once");
    }
    Ok(Model::from_labelled_terms(Kind::MaxCut, labels, terms)?)
}

/// All entries of a square matrix.
pub(super) fn matrix(
    kind: Kind,
    labels: Vec<Label>,
    terms: Vec<Term>,
    context: &mut Context,
) -> Result<Model> {
    match kind {
        Kind::MaxCut => return adjacency(labels, terms, context),
        Kind::Qubo => context.note("the objective is x'Qx: mirrored entries add up"),
        Kind::Ising => {
            context.note("mirrored entries of J add up, and its diagonal holds the fields")
        }
    }
    Ok(Model::from_labelled_terms(kind, labels, terms)?)
}

/// A [`list`] whose entries name their variables, of which no header gives the number.
#[derive(Default)]
pub(super) struct LabelledTerms {
    numbering: Numbering,
    terms: Vec<Term>,
}

impl LabelledTerms {
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn declare(&mut self, label: Label) -> Result<u32> {
        let number = self.numbering.number(label);
        if number as usize >= MAX_VARIABLES {
            let cause = format!("the file has more than the limit of {MAX_VARIABLES} variables");
            return Err(Fault::new(cause));
        }
        Ok(number)
    }

    pub fn push(&mut self, a: Label, b: Label, value: f64) -> Result<()> {
        check_room(self.terms.len())?;
        let term = (self.declare(a)?, self.declare(b)?, value);
        self.terms.push(term);
        Ok(())
    }

    pub fn into_model(mut self, kind: Kind, context: &mut Context) -> Result<Model> {
        let labels = self.numbering.sort(&mut self.terms);
        list(kind, labels, self.terms, context)
    }
}
