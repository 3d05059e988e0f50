//! A grammar with valencies on the chart for long arcs. `cdg` and `dsg` differ only in how they fill in [`Compiled`].

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::gaps::{Pairing, wanted_by};
use super::parts::{Parts, Role};
use super::valency::{Valency, normal_form};
use super::{analysis, gold};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{
    Backbone, Derivation, Effect, Ends, LongArcs, Minimals, Numbered, Offer, Op, Patterns, Symbol, Toward, Tracked,
    Tree, numbered,
};
use crate::engine::heads::Unweighted;
use crate::grammar::WordId;
use crate::intern::Names;
use crate::tree::{LinkKind, Structure};

#[derive(Default)]
pub(in crate::formalism) struct Compiled {
    pub is_weighted: bool,
    pub patterns: Patterns,
    pub projective: Option<Unweighted>,
    pub symbols: Vec<Symbol>,
    pub parts: Parts,
    pub valencies: Names,
    /// For each word, the operations that can read it.
    pub word_ops: Vec<Vec<Op>>,
    /// The valencies that stand on a constituent, so that its head word gets them after it was read.
    pub late: Vec<Valency>,
    /// Whether the head of a finished constituent can get more dependents.
    pub heads_stay_open: bool,
    /// Whether two valencies of one rule can pair with each other.
    pub pairs_within_rules: bool,
    pub minimals: Minimals,
    /// For each word, the valencies in its operations, sorted.
    pub borne: OnceLock<Vec<Vec<Valency>>>,
}

impl Compiled {
    fn valencies_of(&self, word: WordId) -> &[Valency] {
        let of_word = |ops: &Vec<Op>| {
            let all: BTreeSet<Valency> = ops.iter().flat_map(|&op| self.parts.get(op).valencies()).collect();
            Vec::from_iter(all)
        };
        &self.borne.get_or_init(|| self.word_ops.iter().map(of_word).collect())[word.index()]
    }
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

    fn projective_part(&self) -> Option<&Unweighted> {
        self.projective.as_ref()
    }

    fn algebra(&self, tracked: Tracked) -> Box<dyn Numbered + '_> {
        numbered(Pairing { parts: &self.parts, tracked })
    }

    fn ends(&self, op: Op) -> Ends {
        self.parts.ends(op)
    }

    /// A valency may pair with one in any part.
    fn own_arcs(&self, _: Op) -> u32 {
        0
    }

    fn effect(&self, op: Op) -> Effect {
        let ends = self.ends(op);
        let arcs = ends.iter().filter(|end| end.opens || !self.pairs_within_rules).count() as u32;
        Effect { op: self.parts.unlabelled(op), arcs }
    }

    fn words(&self) -> usize {
        self.word_ops.len()
    }

    fn minimals(&self) -> &Minimals {
        &self.minimals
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

    fn is_local(&self, op: Op) -> bool {
        matches!(self.parts.get(op).role, Role::Dependent { kind: LinkKind::Local, .. })
    }

    fn lifts_to_ancestors(&self) -> bool {
        false
    }

    fn builds_subtrees(&self) -> bool {
        !self.heads_stay_open
    }

    fn gold<'a>(&'a self, words: &'a [WordId], tree: &'a Tree, _: Tracked) -> Box<dyn Numbered + 'a> {
        numbered(gold::Arcs {
            parts: &self.parts,
            tree,
            bears: words.iter().map(|&word| self.valencies_of(word)).collect(),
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
