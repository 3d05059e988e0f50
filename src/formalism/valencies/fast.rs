//! A grammar with valencies on the chart for long arcs. `cdg` and `dsg` differ only in how they fill in [`Compiled`].

use super::gaps::{Pairing, wanted_by};
use super::parts::Parts;
use super::valency::{Valency, normal_form};
use super::{analysis, gold};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{
    Backbone, Derivation, Ends, LongArcs, Numbered, Offer, Op, Patterns, Symbol, Toward, Tracked, Tree, numbered,
};
use crate::grammar::WordId;
use crate::intern::Names;
use crate::tree::Structure;

#[derive(Default)]
pub(in crate::formalism) struct Compiled {
    pub is_weighted: bool,
    pub patterns: Patterns,
    pub symbols: Vec<Symbol>,
    pub parts: Parts,
    pub valencies: Names,
    /// For each word, the operations that can read it.
    pub word_ops: Vec<Vec<Op>>,
    /// The valencies that stand on a constituent, so that its head word gets them after it was read.
    pub late: Vec<Valency>,
    /// Whether the head of a finished constituent can get more dependents.
    pub heads_stay_open: bool,
}

impl LongArcs for Compiled {
    fn is_weighted(&self) -> bool {
        self.is_weighted
    }

    fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    fn backbone(&self) -> Box<dyn Backbone + '_> {
        self.patterns.backbone()
    }

    fn algebra(&self, tracked: Tracked) -> Box<dyn Numbered + '_> {
        numbered(Pairing { parts: &self.parts, tracked })
    }

    fn ends(&self, op: Op) -> Ends {
        self.parts.ends(op)
    }

    /// Lemma 4 of the paper: a word offers the valencies that its own potential leaves unpaired.
    fn offers(&self, word: WordId) -> Vec<Offer> {
        let anywhere =
            |valency: &Valency| Offer { token: wanted_by(valency.dual()), toward: Toward::All, count: Offer::MANY };
        let mut offers: Vec<Offer> = self.late.iter().map(anywhere).collect();
        for &op in self.word_ops[word.index()].iter().filter(|&&op| Parts::has_valencies(op)) {
            for same in normal_form(&Vec::from_iter(self.parts.get(op).valencies())).chunk_by(|a, b| a == b) {
                let toward = if same[0].opens() { Toward::Later } else { Toward::Earlier };
                offers.push(Offer { token: wanted_by(same[0].dual()), toward, count: same.len() as u32 });
            }
        }
        offers
    }

    fn gold<'a>(&'a self, _: &'a [WordId], tree: &'a Tree, _: Tracked) -> Box<dyn Numbered + 'a> {
        numbered(gold::Arcs {
            parts: &self.parts,
            tree,
            is_eager: self.late.is_empty(),
            heads_stay_open: self.heads_stay_open,
        })
    }

    fn analyses(&self, derivation: &Derivation, _: usize, _: &mut Budget) -> Result<Vec<Structure>, Spent> {
        Ok(vec![analysis::of(derivation, &self.parts, &self.symbols, &self.valencies)])
    }

    fn write_entry(&self, token: u32) -> String {
        format!("the valency {}", Valency::of_token(token).write(&self.valencies))
    }
}
