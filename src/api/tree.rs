//! An analysis together with its sentence, ready to be shown.

use serde::{Deserialize, Serialize};

use super::Grammar;
use crate::corpus::{Sentence, Word};
use crate::draw;
use crate::grammar::{Outcome, Status};
use crate::relation::RelationPart;
use crate::report::{conllu, write_trees};
use crate::tree::Analysis;
use crate::weight::Weight;

/// An analysis with its words and its weight. It needs no grammar, and can be stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tree {
    /// The words of the sentence.
    pub words: Vec<String>,
    /// The nodes and arcs, or the phrases.
    pub analysis: Analysis,
    /// The decimal logarithm of its weight, if the grammar has weights.
    pub log10_weight: Option<f64>,
    deprel: Option<RelationPart>,
}

impl Grammar {
    /// Takes the analyses out of the outcome of a sentence with these `words`.
    ///
    /// ```
    /// let grammar = valency::Grammar::from_text("dg", "%start V\nV(N #)\nN(#)\nV: sleep\nN: dogs")?;
    /// let (mut options, words) = (valency::Options::default(), ["dogs", "sleep"]);
    /// options.trees = 1;
    /// let trees = grammar.trees(&words, &mut grammar.parser(&options)?.parse(&words));
    /// assert_eq!(trees[0].dependencies(), [(2, "dep".into()), (0, "root".into())]);
    /// assert!(trees[0].to_svg().contains("dogs"));
    /// # Ok::<(), valency::Error>(())
    /// ```
    pub fn trees<S: AsRef<str>>(&self, words: &[S], outcome: &mut Outcome) -> Vec<Tree> {
        let tree = |(place, analysis)| Tree {
            words: words.iter().map(|word| word.as_ref().into()).collect(),
            analysis,
            log10_weight: outcome.weights.get(place).map(|weight: &Weight| weight.log10()),
            deprel: self.0.grammar.directives().deprel,
        };
        outcome.analyses.drain(..).enumerate().map(tree).collect()
    }
}

impl Tree {
    /// The head and the relation of each word; none for a phrase tree. The heads are one tree, as in `trees.conllu`.
    /// A relation is the grammar's label, or else `root` or `dep`.
    pub fn dependencies(&self) -> Vec<(usize, String)> {
        let Analysis::Dependencies(structure) = &self.analysis else { return Vec::new() };
        let labelled = self.deprel.map(|part| part.label(structure));
        let words = conllu::of_structure(labelled.as_ref().unwrap_or(structure)).words;
        words.iter().map(|word| (word.head, word.relation(true).into())).collect()
    }

    /// A picture.
    pub fn to_svg(&self) -> String {
        draw::svg(&self.analysis, &self.tokens())
    }

    /// A picture for a terminal.
    pub fn to_text(&self) -> String {
        crate::text::printable(&draw::terminal(&self.analysis, &self.tokens()))
    }

    /// A picture for LaTeX.
    pub fn to_tikz(&self) -> String {
        draw::tikz(&self.analysis, &self.tokens())
    }

    /// As `trees.conllu` has it or, if it is a phrase tree, as `trees.txt` has it.
    pub fn to_conllu(&self) -> String {
        let (tokens, mut text) = (self.tokens(), String::new());
        let weights = self.log10_weight.iter().map(|log10| Weight::from_ln(log10 * std::f64::consts::LN_10)).collect();
        let outcome = Outcome { analyses: vec![self.analysis.clone()], weights, ..Outcome::new(Status::Accepted) };
        let sentence = Sentence::given(tokens.iter().copied().map(Word::new).collect());
        write_trees(&mut text, &sentence, &tokens, &outcome, self.deprel);
        text
    }

    fn tokens(&self) -> Vec<&str> {
        self.words.iter().map(String::as_str).collect()
    }
}
