//! One pass over a sentence: the recogniser fills a chart, and that is unfolded into an evaluator.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::backbone::Symbol;
use super::chart::{Chart, Recogniser};
use super::filter::Filter;
use super::formalism::LongArcs;
use super::graph::{Edge, Evaluator, Node, Nodes, Place};
use super::minimal::Minimal;
use super::states::States;
use super::supply::{Offers, Span, Supply};
use super::unfold::{Memo, Unfolder};
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets::{Fixed, Wide, Width};
use crate::grammar::WordId;
use crate::weight::Weight;

/// How a pass is to be done.
#[derive(Clone, Copy, Default)]
pub(super) struct Plan<'a> {
    pub bound: Option<u32>,
    /// Whether the minimal backbone will do, if there is one for the bound.
    pub ignores_labels: bool,
    /// Whether one edge of a node is as good as all, as for a verdict with no long arc.
    pub needs_one_edge: bool,
    /// Whether the constituents of all spans are wanted, and not only the roots.
    pub wants_pieces: bool,
    /// Whether derivations are to be read off the pass.
    pub keeps_edges: bool,
    /// Whether a count is to use the vector kernel even where it might be found to leave nothing out.
    pub forces_vectors: bool,
    pub filter: Option<&'a Filter<'a>>,
}

#[derive(Default)]
pub(super) struct Filled {
    /// The sum of the roots over the whole sentence.
    pub root: Option<Node>,
    /// The spans, symbols and nodes of all constituents, if they were wanted.
    pub pieces: Vec<(Span, u32, Node)>,
    /// Whether the bound left anything out, beside what the evaluator did.
    pub is_cut: bool,
}

/// What a worker keeps from one pass to the next.
pub(super) struct Passes<'g> {
    pub grammar: &'g dyn LongArcs,
    /// The grammar's own backbone under `None`, and the minimal ones by their bounds.
    states: BTreeMap<Option<u32>, States<'g>>,
    offers: FxHashMap<WordId, Rc<Offers>>,
    chart: Chart,
    memo: Memo,
    words: Vec<WordId>,
    any_root: bool,
    /// The items of the backbone, and the values of their gaps, that were made for this sentence.
    pub items: u64,
}

impl<'g> Passes<'g> {
    pub fn new(grammar: &'g dyn LongArcs) -> Self {
        let (states, offers, chart, memo, words, any_root, items) = Default::default();
        Self { grammar, states, offers, chart, memo, words, any_root, items }
    }

    /// Begins a sentence, or a new budget for the same one.
    pub fn begin(&mut self, words: &[WordId], any_root: bool) -> Supply {
        self.states.retain(|_, states| !states.is_large());
        self.states.values_mut().for_each(States::begin_sentence);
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
        (self.chart, self.memo) = Default::default();
    }

    pub fn length(&self) -> usize {
        self.words.len()
    }

    /// The minimal backbone for `bound`, which is built now if this is the first call for it.
    pub fn minimal(&self, bound: u32) -> Option<&'g Minimal> {
        let (grammar, (words, minimals)) = (self.grammar, self.grammar.minimals());
        minimals.get(bound, (words, &|op| grammar.effect(op)), || grammar.backbone())
    }

    fn minimal_for(&self, plan: Plan) -> Option<&'g Minimal> {
        self.minimal(plan.bound.filter(|_| plan.ignores_labels && !self.words.contains(&WordId::ANY))?)
    }

    /// Whether a count by this plan could turn out to have left nothing out, if the grammar is small enough to tell.
    pub fn may_be_whole(&self, plan: Plan) -> bool {
        !plan.forces_vectors && self.minimal_for(plan).is_some_and(|minimal| !minimal.cuts(&self.words))
    }

    pub fn run(&mut self, plan: Plan, evaluator: &mut dyn Evaluator, budget: &mut Budget) -> Result<Filled, Spent> {
        let mut nodes =
            Nodes { evaluator, budget, bound: plan.bound, needs_one_edge: plan.needs_one_edge, is_cut: false };
        match self.words.len() / 64 + 1 {
            1 => self.run_in(Fixed::<1>, plan, &mut nodes),
            words => self.run_in(Wide(words), plan, &mut nodes),
        }
    }

    fn run_in(&mut self, width: impl Width, plan: Plan, nodes: &mut Nodes) -> Result<Filled, Spent> {
        let minimal = self.minimal_for(plan);
        let backbone = || minimal.map_or_else(|| self.grammar.backbone(), |minimal| Box::new(minimal));
        let states =
            self.states.entry(minimal.and(plan.bound)).or_insert_with(|| States::new(self.grammar, backbone()));
        let (chart, symbols, length) = (&mut self.chart, self.grammar.symbols(), self.words.len() as u32);
        // A closing makes one move for each long arc, and perhaps one more. With no bound, each calls for a word.
        chart.closings.clear(!plan.ignores_labels, plan.bound.map_or(length, |bound| bound.saturating_add(1)));
        let recognised =
            Recogniser { chart, states, nodes, symbols, filter: plan.filter, width, length }.fill(&self.words);
        self.items += chart.rows.items() as u64;
        recognised?;

        let (mut unfolder, mut filled) =
            (Unfolder { chart, memo: &mut self.memo, states, nodes, symbols, width, length }, Filled::default());
        unfolder.clear();
        for span in (1..=length)
            .flat_map(|end| (0..end).map(move |start| Span { start, end }))
            .take(if plan.wants_pieces { usize::MAX } else { 0 })
        {
            let found = unfolder.constituents(span, |symbol| symbol.name.is_some())?;
            filled.pieces.extend(found.into_iter().map(|(symbol, node)| (span, symbol, node)));
        }
        let weight =
            |symbol: &Symbol| if self.any_root { symbol.name.as_ref().map(|_| Weight::ONE) } else { symbol.root };
        let whole = Span { start: 0, end: length };
        let roots = unfolder.constituents(whole, |symbol| weight(symbol).is_some())?.into_iter();
        let edges: Vec<Edge> =
            roots.filter_map(|(symbol, node)| Some(Edge::weigh(node, weight(&symbols[symbol as usize])?))).collect();
        Ok(Filled {
            root: nodes.add(Place::of(whole), &edges)?,
            is_cut: nodes.is_cut || minimal.is_some_and(|minimal| minimal.cuts(&self.words)),
            ..filled
        })
    }
}
