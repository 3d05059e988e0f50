//! The states of the backbone that one worker has met, in the form that the chart reads.
//!
//! The letters that lead from a state to one target are read as one set of [`Dependents`], which takes most of the
//! grammar's size out of the chart's cubic loop.
//!
//! Every sentence pays for the states that it uses, built or not, so its steps do not depend on earlier sentences.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::algebra::Op;
use super::backbone::{Backbone, Closing, Move, Reading, Symbol};
use super::formalism::LongArcs;
use crate::engine::automaton::Weighted;
use crate::engine::budget::{Budget, Spent};
use crate::grammar::WordId;
use crate::intern::Interner;
use crate::weight::Weight;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StateId(pub u32);

/// The number of a set of [`Dependent`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Dependents(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Dependent {
    pub symbol: u32,
    pub op: Op,
    pub weight: Weight,
    pub count: u32,
    /// As [`LongArcs::own_arcs`] says.
    pub arcs: u32,
}

/// The moves of one state over dependents that have one target.
#[derive(Clone, Copy)]
pub(super) struct Read {
    pub dependents: Dependents,
    /// The [bits](Symbol::bit) of their symbols.
    pub symbols: u64,
    /// Whether [`LongArcs::is_local`] holds for all of them.
    pub is_local: bool,
    pub target: StateId,
    pub weight: Weight,
    pub count: u32,
}

/// A move that reads no words.
#[derive(Clone, Copy)]
pub(super) struct Skip {
    pub op: Op,
    pub arcs: u32,
    pub target: StateId,
    pub weight: Weight,
    pub count: u32,
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// Its parts of [`States::reads`] and [`States::skips`].
    pub reads: Range<u32>,
    pub skips: Range<u32>,
    pub exit: Option<Weighted>,
    /// What building it cost; 0 until it is built.
    work: u32,
    /// The last sentence that paid for it.
    paid: u64,
}

#[derive(Clone)]
pub(super) struct Readings {
    pub list: Rc<[Reading<StateId>]>,
    /// Whether the bound left out any rule of the word.
    pub is_cut: bool,
}

pub(super) struct States<'g> {
    grammar: &'g dyn LongArcs,
    backbone: Box<dyn Backbone + 'g>,
    states: Vec<State>,
    pub reads: Vec<Read>,
    pub skips: Vec<Skip>,
    /// Each is sorted by operation.
    pub dependents: Interner<Vec<Dependent>>,
    /// By word and bound.
    readings: FxHashMap<(WordId, Option<u32>), Readings>,
    pub wordless: Option<Reading<StateId>>,
    /// For each symbol, the reads by which a rule with no word can begin with it.
    beginnings: FxHashMap<u32, Vec<u32>>,
    keys: Vec<Option<Rc<[u32]>>>,
    closings: FxHashMap<(u32, u32), SmallVec<[Closing<StateId>; 2]>>,
    sentence: u64,
    size: usize,
}

fn with_ids(Reading { left, right, weight, symbols }: Reading) -> Reading<StateId> {
    Reading { left: StateId(left), right: StateId(right), weight, symbols }
}

impl<'g> States<'g> {
    /// Past so many moves and members of states, a worker starts afresh.
    const KEPT_SIZE: usize = 1 << 22;

    pub fn new(grammar: &'g dyn LongArcs, mut backbone: Box<dyn Backbone + 'g>) -> Self {
        let wordless = backbone.wordless().map(with_ids);
        let (states, reads, skips, dependents, readings, beginnings, keys, closings) = Default::default();
        let mut new = Self {
            grammar,
            backbone,
            states,
            reads,
            skips,
            dependents,
            readings,
            wordless,
            beginnings,
            keys,
            closings,
            sentence: 1,
            size: 0,
        };
        for read in wordless.map_or(0..0, |reading| new.build(reading.right).reads) {
            for dependent in &new.dependents[new.reads[read as usize].dependents.0] {
                new.beginnings.entry(dependent.symbol).or_default().push(read);
            }
        }
        new
    }

    pub fn begin_sentence(&mut self) {
        self.sentence += 1;
    }

    pub fn is_large(&self) -> bool {
        self.size + self.closings.len() > Self::KEPT_SIZE
    }

    pub fn readings(&mut self, word: WordId, bound: Option<u32>) -> Readings {
        let find = || {
            let (list, is_cut) = self.backbone.readings_within(word, bound.unwrap_or(u32::MAX));
            Readings { list: list.into_iter().map(with_ids).collect(), is_cut }
        };
        self.readings.entry((word, bound)).or_insert_with(find).clone()
    }

    pub fn beginnings(&self, symbol: u32) -> &[u32] {
        self.beginnings.get(&symbol).map_or(&[], Vec::as_slice)
    }

    /// A state that has been visited.
    #[inline(always)]
    pub fn get(&self, id: StateId) -> &State {
        &self.states[id.0 as usize]
    }

    /// Makes the moves of a state ready, and pays for them.
    #[inline(always)]
    pub fn visit(&mut self, id: StateId, budget: &mut Budget) -> Result<(), Spent> {
        if self.states.get(id.0 as usize).is_some_and(|state| state.paid == self.sentence) {
            return Ok(());
        }
        let work = match self.states.get(id.0 as usize).filter(|state| state.work > 0) {
            Some(state) => state.work,
            None => self.build(id).work,
        };
        self.states[id.0 as usize].paid = self.sentence;
        budget.keep::<[u64; 4]>(work as usize)?;
        budget.work(1 + work as usize / 8)
    }

    #[inline(never)]
    fn build(&mut self, id: StateId) -> State {
        let found = self.backbone.moves(id.0);
        let (first_read, first_skip) = (self.reads.len() as u32, self.skips.len() as u32);
        let (mut targets, mut groups) = (Interner::default(), Vec::<Vec<Dependent>>::new());
        for &Move { letter, weight, count, target } in &found.moves {
            let (target, op) = (StateId(target), letter.op);
            let arcs = if op == Op::NONE { 0 } else { self.grammar.own_arcs(op) };
            match letter.symbol {
                None => self.skips.push(Skip { op, arcs, target, weight, count }),
                Some(symbol) => {
                    let group = targets.intern(&target) as usize;
                    groups.resize_with(targets.len(), Vec::new);
                    groups[group].push(Dependent { symbol, op, weight, count, arcs });
                }
            }
        }
        for (&target, mut group) in targets.values().iter().zip(groups) {
            group.sort_unstable_by_key(|dependent| (dependent.op, dependent.symbol));
            let weight = group.iter().map(|dependent| dependent.weight).max().unwrap_or_default();
            let count = group.iter().map(|dependent| dependent.count).fold(0, num_integer::gcd);
            for dependent in &mut group {
                (dependent.weight, dependent.count) = (dependent.weight / weight, dependent.count / count);
            }
            let symbols = group.iter().fold(0, |symbols, dependent| symbols | Symbol::bit(dependent.symbol));
            let dependents = Dependents(self.dependents.intern(&group));
            let is_local =
                group.iter().all(|dependent| dependent.op != Op::NONE && self.grammar.is_local(dependent.op));
            self.reads.push(Read { dependents, symbols, is_local, target, weight, count });
        }
        let work = 1 + found.work + found.moves.len();
        self.size += work;
        let (reads, skips) = (first_read..self.reads.len() as u32, first_skip..self.skips.len() as u32);
        let state = State { reads, skips, exit: found.exit, work: work as u32, paid: 0 };
        self.states.resize(self.states.len().max(id.0 as usize + 1), State::default());
        self.states[id.0 as usize] = state.clone();
        state
    }

    /// As [`Backbone::keys`], sorted.
    pub fn keys(&mut self, exit: u32) -> Rc<[u32]> {
        self.keys.resize(self.keys.len().max(exit as usize + 1), None);
        let find = || {
            let mut keys = self.backbone.keys(exit);
            keys.sort_unstable();
            keys.dedup();
            keys.into()
        };
        self.keys[exit as usize].get_or_insert_with(find).clone()
    }

    pub fn closings(&mut self, left_exit: u32, right_exit: u32) -> SmallVec<[Closing<StateId>; 2]> {
        let with_id = |Closing { symbol, start }| Closing { symbol, start: StateId(start) };
        let find = || self.backbone.closings(left_exit, right_exit).into_iter().map(with_id).collect();
        SmallVec::from_slice(self.closings.entry((left_exit, right_exit)).or_insert_with(find))
    }
}
