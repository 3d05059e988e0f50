//! A pass over a sentence: a chart is filled on the backbone that suits it, and then handed to an evaluator.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::backbone::{Backbone, Minimal};
use super::chart::{Chart, Filter, Roots, States, Sweeps, Task, Wanted};
use super::formalism::LongArcs;
use super::graph::Evaluator;
use super::inside::Inside;
use super::supply::{Offers, Supply};
use super::table::Table;
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::Acceptor;
use crate::engine::semiring::Semiring;
use crate::engine::sets::{Fixed, Wide};
use crate::grammar::{Path, WordId};

/// How a pass is to be done.
#[derive(Clone, Copy, Default)]
pub(super) struct Plan<'a> {
    pub bound: Option<u32>,
    /// Whether the minimal backbone will do, if there is one for the bound.
    pub ignores_labels: bool,
    /// Whether all that matters is which long arcs the analyses have, and not how many there are or what they weigh.
    pub is_verdict: bool,
    /// Whether the constituents of all spans are wanted, and not only the roots.
    pub wants_pieces: bool,
    /// Whether derivations are to be read off the pass.
    pub keeps_edges: bool,
    pub filter: Option<&'a Filter<'a>>,
}

/// Which of a grammar's backbones a pass runs on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Choice {
    Own,
    ForVerdicts,
    Minimal { bound: Option<u32> },
}

/// What a worker keeps from one pass to the next.
pub(super) struct Passes<'g> {
    pub grammar: &'g dyn LongArcs,
    states: BTreeMap<Choice, States<'g>>,
    offers: FxHashMap<WordId, Rc<Offers>>,
    /// The chart for the sentences whose positions fit in a machine word, and the one for longer sentences.
    narrow: Chart<Fixed<1>>,
    wide: Chart<Wide>,
    /// For the [projective part](LongArcs::projective_part) of the grammar, once that has been used.
    acceptor: Option<Acceptor<'g>>,
    words: Vec<WordId>,
    any_root: bool,
    /// The items of the backbone, and the values of their gaps, that were made for this sentence.
    pub items: u64,
}

impl<'g> Passes<'g> {
    pub fn new(grammar: &'g dyn LongArcs) -> Self {
        let (states, offers, narrow, wide, acceptor, words, any_root, items) = Default::default();
        Self { grammar, states, offers, narrow, wide, acceptor, words, any_root, items }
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
        (self.narrow, self.wide, self.acceptor) = Default::default();
    }

    pub fn length(&self) -> usize {
        self.words.len()
    }

    /// The minimal backbone for `bound`, which is built now if this is the first call for it.
    pub fn minimal(&self, bound: u32) -> Option<&'g Minimal> {
        let grammar = self.grammar;
        grammar.minimals().get(bound, grammar.words(), &|op| grammar.effect(op), || grammar.backbone())
    }

    fn minimal_for(&self, plan: Plan) -> Option<&'g Minimal> {
        self.minimal(plan.bound.filter(|_| plan.ignores_labels && !self.words.contains(&WordId::ANY))?)
    }

    /// Whether a pass by this plan has a minimal backbone, and the bound left out no rule of the sentence's words there.
    pub fn has_all_rules(&self, plan: Plan) -> Option<bool> {
        self.minimal_for(plan).map(|minimal| !minimal.cuts(&self.words))
    }

    /// The chart for the sentence, and what its sweeps are about.
    fn chart<'a>(&'a mut self, plan: Plan<'a>) -> (&'a mut dyn Sweeps, Task<'a, 'g>) {
        let (grammar, minimal) = (self.grammar, self.minimal_for(plan));
        let for_verdicts = (plan.is_verdict && minimal.is_none()).then(|| grammar.verdict_rules()).flatten();
        let (choice, backbone): (_, &dyn Fn() -> Box<dyn Backbone + 'g>) = match (minimal, for_verdicts) {
            (Some(minimal), _) => (Choice::Minimal { bound: plan.bound }, &move || Box::new(minimal)),
            (_, Some(rules)) => (Choice::ForVerdicts, &move || rules.backbone()),
            _ => (Choice::Own, &|| grammar.backbone()),
        };
        let task = Task {
            grammar,
            states: self
                .states
                .entry(choice)
                .or_insert_with(|| States::new(grammar, backbone(), choice == Choice::Own)),
            words: &self.words,
            wanted: match (plan.wants_pieces, self.any_root) {
                (true, _) => Wanted::Pieces,
                (_, true) => Wanted::AnyRoot,
                _ => Wanted::Roots,
            },
            filter: plan.filter,
            has_heads: !plan.ignores_labels,
            is_projective: false,
        };
        match self.words.len() / 64 + 1 {
            1 => (&mut self.narrow, task),
            words => (self.wide.of_width(Wide(words)), task),
        }
    }

    /// The projective chart, if the grammar has a part for it and no other path is `forced`.
    pub fn acceptor(&mut self, forced: Option<Path>) -> Option<&mut Acceptor<'g>> {
        let part = self.grammar.projective_part().filter(|_| matches!(forced, None | Some(Path::Projective)))?;
        Some(self.acceptor.get_or_insert_with(|| Acceptor::new(part)))
    }

    /// Whether the sentence has an analysis with no long arc. `table` must have that bound. Where the projective chart cannot
    /// say, this one needs only its first sweep.
    pub fn is_projective(
        &mut self,
        forced: Option<Path>,
        table: &mut Table,
        supply: &mut Supply,
        budget: &mut Budget,
    ) -> Result<bool, Spent> {
        if self.acceptor(forced).is_some()
            && let Some(acceptor) = &mut self.acceptor
        {
            let verdict = budget.releasing(|budget| acceptor.accepts(&self.words, self.any_root, budget));
            self.items += acceptor.items();
            return verdict;
        }
        let (chart, task) =
            self.chart(Plan { bound: Some(0), ignores_labels: true, is_verdict: true, ..Plan::default() });
        let filled =
            budget.releasing(|budget| chart.fill(&mut Task { is_projective: true, ..task }, table, supply, budget));
        let (items, has_root) = (chart.items(), chart.has_root());
        self.items += items;
        filled.map(|_| has_root)
    }

    /// Fills the chart and prunes it, and says whether the bound left anything out of that.
    pub fn fill(
        &mut self,
        plan: Plan,
        table: &mut Table,
        supply: &mut Supply,
        budget: &mut Budget,
    ) -> Result<bool, Spent> {
        debug_assert!(table.bound == plan.bound);
        let (chart, mut task) = self.chart(plan);
        let filled = chart.fill(&mut task, table, supply, budget);
        self.items += chart.items();
        Ok(filled? || self.has_all_rules(plan) == Some(false))
    }

    /// Hands the chart that was last filled, by this same `plan`, to an evaluator.
    pub fn evaluate(&mut self, plan: Plan, evaluator: &mut dyn Evaluator, budget: &mut Budget) -> Result<Roots, Spent> {
        let (chart, task) = self.chart(plan);
        chart.evaluate(&task, evaluator, budget)
    }

    /// It notes in `inside` whether the bound left anything out.
    pub fn fill_and_evaluate<S: Semiring>(
        &mut self,
        plan: Plan,
        inside: &mut Inside<S>,
        budget: &mut Budget,
    ) -> Result<Roots, Spent> {
        inside.is_cut |= self.fill(plan, inside.table, inside.supply, budget)?;
        let roots = self.evaluate(plan, inside, budget);
        self.items += inside.items();
        roots
    }
}
