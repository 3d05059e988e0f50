//! The bottom-up parser of Kahane, Nasr and Rambow 1998, sections 3 and 5. It shares only the rules with the fast
//! engine, so that each is a check on the other.

mod conditions;
mod lifts;
mod machines;
mod matrix;
mod places;
mod text;

use self::conditions::Conditions;
use self::machines::Machines;
use self::matrix::Matrix;
use super::rules::Rules;
use crate::grammar::{Bound, Parser, WordId};

/// What the parser derives from a grammar before it sees a sentence.
pub(super) struct Compiled {
    machines: Machines,
    conditions: Conditions,
}

impl Compiled {
    pub fn new(rules: &Rules) -> Self {
        Self { machines: Machines::new(rules), conditions: Conditions::new(rules) }
    }

    pub fn parser<'g>(&'g self, rules: &'g Rules) -> Box<dyn Parser + 'g> {
        Box::new(Matrix::new(rules, &self.machines, &self.conditions))
    }

    pub fn chart(&self, rules: &Rules, words: &[WordId], max_work: u64) -> String {
        text::write(rules, &self.machines, &self.conditions, words, max_work)
    }

    /// The paper bounds the entries of one square by `G Q n^L`, and there are n² squares.
    pub fn bound(&self) -> Bound {
        let (g, q, l) = (self.machines.machines.len().max(1), self.machines.most_states(), self.conditions.states);
        Bound {
            time: "G Q n^(3+2L)",
            space: "G Q n^(2+L)",
            time_exponent: (3 + 2 * l) as f64,
            space_exponent: (2 + l) as f64,
            log10_factors: [(g as f64).log10() + (q as f64).log10(); 2],
            is_derived: [true, false],
            size_exponents: Some([1.0, 1.0]),
            constants: vec![("G", g), ("Q", q), ("L", l)],
        }
    }
}
