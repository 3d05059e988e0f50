//! The columns that only some runs have: those for weights, and those for attachment scores.

use serde::{Deserialize, Serialize};

use crate::grammar::{Engine, Grammar, Mode, Options, gives_arcs};

/// Which of them a run has. They follow the others, so every column keeps its place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Extra {
    pub weights: bool,
    pub scores: bool,
}

impl Extra {
    pub fn of(grammar: &dyn Grammar, options: &Options) -> Self {
        let weights = grammar.is_weighted() && options.engine == Engine::Fast && options.mode != Mode::Recognize;
        Self { weights, scores: gives_arcs(grammar, options.derivations) && (weights || options.mode == Mode::Best) }
    }

    /// The first line of `sentences.csv`.
    pub fn header(self) -> String {
        let always =
            "file,line,id,tokens,status,parses,log10_parses,exact,long,gold,expected,items,steps,micros,detail,text";
        let weights = if self.weights { ",log10_best,log10_inside,entropy,log10_gold" } else { "" };
        let scores = if self.scores { ",right_heads,right_relations,crossing,right_crossing" } else { "" };
        format!("{always}{weights}{scores}\n")
    }
}

/// How many words of a sentence's best tree are as the corpus has them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Score {
    pub right_heads: usize,
    /// With the right head too; `None` if the corpus has no relations.
    pub right_relations: Option<usize>,
    /// The words whose arcs in the corpus are not projective, and those of them that got the right head.
    pub crossing: usize,
    pub right_crossing: usize,
}

/// A logarithm or an entropy to six places, or `inf` or `-inf`.
pub(super) fn six_places(value: f64) -> String {
    format!("{:.6}", if value.abs() <= 5e-7 { 0.0 } else { value })
}
