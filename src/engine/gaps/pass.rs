//! One pass of the chart over a sentence, and what a worker keeps from one pass to the next.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::chart::Chart;
use super::formalism::LongArcs;
use super::graph::{Node, Nodes};
use super::inside::Inside;
use super::side::{Runner, Scratch};
use super::states::States;
use super::supply::{Offers, Supply};
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Semiring;
use crate::grammar::WordId;

pub(super) struct Passes<'g> {
    pub grammar: &'g dyn LongArcs,
    states: States<'g>,
    offers: FxHashMap<WordId, Rc<Offers>>,
    /// The constituents of the last pass.
    pub cells: Cells,
    scratch: Scratch,
    words: Vec<WordId>,
    any_root: bool,
    /// The lanes made for this sentence.
    pub items: u64,
}

impl<'g> Passes<'g> {
    pub fn new(grammar: &'g dyn LongArcs) -> Self {
        let (offers, cells, scratch, words, any_root, items) = Default::default();
        Self { grammar, states: States::new(grammar.backbone()), offers, cells, scratch, words, any_root, items }
    }

    /// Begins a sentence, or a new budget for the same one.
    pub fn begin(&mut self, words: &[WordId], any_root: bool) -> Supply {
        if self.states.is_large() {
            *self = Self::new(self.grammar);
        }
        self.states.begin_sentence();
        words.clone_into(&mut self.words);
        (self.any_root, self.items) = (any_root, 0);
        let offers = |&word: &WordId| {
            let find = || Offers::new((word != WordId::ANY).then(|| self.grammar.offers(word)));
            self.offers.entry(word).or_insert_with(find).clone()
        };
        Supply::new(words.iter().map(offers).collect())
    }

    /// Gives back the memory that a long sentence took.
    pub fn shrink(&mut self) {
        (self.cells, self.scratch) = Default::default();
    }

    pub fn length(&self) -> usize {
        self.words.len()
    }

    /// Fills the chart, and gives the node of its roots.
    pub fn run<S: Semiring>(&mut self, inside: &mut Inside<S>, budget: &mut Budget) -> Result<Option<Node>, Spent> {
        let bound = inside.table.bound;
        let needs_one_edge = size_of::<S::Value>() == 0 && bound == Some(0);
        let nodes = Nodes { evaluator: inside, budget, bound, needs_one_edge, is_cut: false };
        let Self { states, cells, scratch, words, .. } = self;
        let runner = Runner { states, nodes, cells, scratch, length: words.len() as u32 };
        let filled = Chart::fill(runner, self.grammar.symbols(), words, self.any_root);
        self.items += inside.items();
        let (root, is_cut) = filled?;
        inside.is_cut |= is_cut;
        Ok(root)
    }
}
