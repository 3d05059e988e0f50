//! Reads a grammar off a treebank for a caller of the library.

use super::{Corpus, Grammar, names};
use crate::error::Result;
use crate::formalism;
use crate::load::recipe::Recipe;

/// The flags of `valency induce`. Start from the default, and set the fields that differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Induction {
    /// What a word's category is made of, such as `"upos+deprel"`.
    pub category: String,
    /// Words seen at most so often are examples of unknown words too.
    pub rare: usize,
    /// How far the grammar goes beyond the rules that were seen, such as `"markov1"`.
    pub generalize: Option<String>,
    /// Whether each word has all the rules of its category.
    pub by_category: bool,
    /// Rules seen fewer times are dropped.
    pub min_count: usize,
    /// Whether rules and words get their relative frequencies.
    pub weights: bool,
    /// Whether they get weights that back off to the more general rungs.
    pub smooth: bool,
}

impl Default for Induction {
    fn default() -> Self {
        let category = "upos".into();
        Self { category, rare: 0, generalize: None, by_category: false, min_count: 1, weights: false, smooth: false }
    }
}

impl Induction {
    fn recipe(&self) -> Result<Recipe> {
        let Self { rare, by_category, min_count, weights, smooth, .. } = *self;
        let category = self.category.split('+').map(str::parse).collect::<Result<_, _>>();
        let category = category.map_err(names::in_setting("category"))?;
        let generalize = self.generalize.iter().map(|rung| names::choice("generalize", rung)).collect::<Result<_>>()?;
        Ok(Recipe { category, rare, generalize, by_category, min_count, weights, smooth })
    }
}

impl Grammar {
    /// Reads a grammar off a treebank. It also gives the lines that `valency induce` prints: notes, the number of rules,
    /// and the trees that were skipped.
    ///
    /// ```
    /// use valency::{Corpus, Grammar, Induction, Options, Status};
    ///
    /// let mut induction = Induction::default();
    /// induction.generalize = Some("markov1".into());
    /// let (grammar, summary) = Grammar::induce(Corpus::files(["corpora/english.conllu"]), "dg", &induction)?;
    /// assert_eq!(grammar.parser(&Options::default())?.parse(&["PRON", "VERB", "PUNCT"]).status, Status::Accepted);
    /// assert!(summary[0].ends_with("from 26 trees"));
    /// # Ok::<(), valency::Error>(())
    /// ```
    pub fn induce(treebank: Corpus, formalism: &str, induction: &Induction) -> Result<(Self, Vec<String>)> {
        let (formalism, recipe, token) = (formalism::find(formalism)?, induction.recipe()?, treebank.token);
        let (name, mut lines) = (format!("induced.{}", formalism.name), Vec::new());
        let note = |note: &str| lines.push(format!("note: {note}"));
        let (loaded, summary) = recipe.induce((treebank.open()?, token), (&name, formalism), note)?;
        lines.extend(summary);
        Ok((Self(loaded), lines))
    }
}
