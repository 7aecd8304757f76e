//! Building a model term by term, from labels.

use crate::label::Numbering;
use crate::{Kind, Label, Model, ModelError, Sense, Term};

/// Collects labelled terms in any order. Repeats add up, and the variables come out sorted by label.
#[derive(Clone, Debug)]
pub struct ModelBuilder {
    kind: Kind,
    sense: Sense,
    numbering: Numbering,
    terms: Vec<Term>,
    offset: f64,
    misuse: Option<ModelError>,
}

impl ModelBuilder {
    /// Starts an empty model in the kind's usual sense.
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            sense: kind.usual_sense(),
            numbering: Numbering::default(),
            terms: Vec::new(),
            offset: 0.0,
            misuse: None,
        }
    }

    /// Sets the sense.
    pub fn sense(&mut self, sense: Sense) -> &mut Self {
        self.sense = sense;
        self
    }

    /// Declares a variable, which need not appear in any term.
    pub fn variable(&mut self, label: impl Into<Label>) -> &mut Self {
        self.numbering.number(label.into());
        self
    }

    /// Adds to a variable's linear coefficient. Max-Cut has none.
    pub fn linear(&mut self, label: impl Into<Label>, value: f64) -> &mut Self {
        let label = label.into();
        if self.kind == Kind::MaxCut && value != 0.0 && self.misuse.is_none() {
            self.misuse = Some(ModelError::LinearTermInCut(label.clone()));
        }
        let number = self.numbering.number(label);
        self.terms.push((number, number, value));
        self
    }

    /// Adds to the coefficient of a product, or to the weight of an edge.
    ///
    /// With the same label twice, x² is x, s² is 1, and a loop is never cut.
    pub fn quadratic(&mut self, a: impl Into<Label>, b: impl Into<Label>, value: f64) -> &mut Self {
        let (i, j) = (
            self.numbering.number(a.into()),
            self.numbering.number(b.into()),
        );
        if i == j && self.kind == Kind::Ising {
            return self.offset(value);
        }
        self.terms.push((i, j, value));
        self
    }

    /// Adds a constant to the objective.
    pub fn offset(&mut self, value: f64) -> &mut Self {
        self.offset += value;
        self
    }

    /// Checks the terms and makes the model.
    pub fn build(mut self) -> Result<Model, ModelError> {
        if let Some(error) = self.misuse {
            return Err(error);
        }
        let labels = self.numbering.sort(&mut self.terms);
        Model::from_labelled_terms(self.kind, labels, self.terms)?
            .with_sense(self.sense)
            .with_offset(self.offset)
    }
}
