//! The states of the backbone that one worker has met, in the form that the chart reads.
//!
//! The letters that lead from a state to one target are read as one set of [`Dependents`], which takes most of the
//! grammar's size out of the chart's cubic loop.
//!
//! Every sentence pays for the states that it uses, built or not, so its steps do not depend on earlier sentences.

use std::ops::{Index, Range};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::exits::KeyBits;
use crate::engine::automaton::Weighted;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::backbone::{Backbone, Centre, Dependent, Letter, Move, Reading};
use crate::engine::gaps::formalism::LongArcs;
use crate::engine::gaps::graph::prefetch;
use crate::engine::gaps::table::Facts;
use crate::grammar::WordId;
use crate::intern::Interner;
use crate::weight::Weight;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StateId(pub u32);

#[derive(Clone, Copy)]
pub(super) struct ReadId(pub u32);

/// The number of a set of [`Dependent`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Dependents(pub u32);

impl Dependents {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The moves of one state over dependents that have one target. Their common weight and multiplicity are taken out, so
/// that more reads have the same set.
pub(super) struct Read {
    pub dependents: Dependents,
    pub weight: Weight,
    pub count: u32,
    /// The fewest long arcs that its operations have as their own.
    pub arcs: u32,
}

/// One symbol of a read.
#[derive(Clone, Copy)]
pub(super) struct Outgoing {
    pub symbol: u32,
    pub read: ReadId,
    pub target: StateId,
    /// Whether all the operations of the read [are local](LongArcs::is_local).
    pub is_local: bool,
    /// Whether all those for this symbol have ends of long arcs.
    pub has_ends: bool,
}

/// A move that reads no words.
#[derive(Clone, Copy)]
pub(super) struct Skip {
    pub op: Op,
    pub arcs: u32,
    /// What [`LongArcs::fillers`] says.
    pub fillers: Option<u64>,
    /// What [`Backbone::traces_ahead`] says of its target.
    pub ahead: u32,
    pub target: StateId,
    pub weight: Weight,
    pub count: u32,
}

/// It fills one cache line.
#[derive(Clone, Default)]
#[repr(align(64))]
pub(super) struct State {
    outgoing: Range<u32>,
    skips: Range<u32>,
    /// The fewest long arcs that any of its skips has.
    pub fewest_arcs: u32,
    pub exit: Option<Weighted>,
    /// Whether its exit [is only its own](Backbone::is_sole), and has the weight 1.
    pub is_exit: bool,
    /// What [`Backbone::traces_ahead`] says of it, once that has been asked.
    ahead: Option<u32>,
    /// What building it cost; 0 until it is built.
    work: u32,
    /// The last sentence that paid for it.
    paid: u32,
}

impl State {
    /// Its part of [`States::skips`].
    #[inline(always)]
    pub fn skips(&self) -> Range<usize> {
        self.skips.start as usize..self.skips.end as usize
    }
}

#[derive(Clone)]
pub(super) struct Readings {
    pub list: Rc<[Reading<StateId>]>,
    /// Whether the bound left out any rule of the word.
    pub is_cut: bool,
}

pub(in crate::engine::gaps) struct States<'g> {
    grammar: &'g dyn LongArcs,
    backbone: Box<dyn Backbone + 'g>,
    /// Whether the letters that have ends of long arcs are never in one read with others. That makes more reads, but
    /// lets a corpus tree rule out more of them.
    reads_ends_apart: bool,
    /// Whether the grammar has rules of one symbol.
    pub(super) has_units: bool,
    /// The bits of [`LongArcs::enclosed`].
    pub(super) enclosed: u128,
    states: Vec<State>,
    reads: Vec<Read>,
    outgoing: Vec<Outgoing>,
    pub(super) skips: Vec<Skip>,
    /// Each is sorted by operation.
    dependents: Interner<Vec<Dependent>>,
    /// For each of those, the bits of all that its operations [close](LongArcs::closes).
    closes: Vec<u128>,
    /// By word and bound.
    readings: FxHashMap<(WordId, Option<u32>), Readings>,
    pub(super) wordless: Option<Reading<StateId>>,
    /// For each symbol, the moves by which a rule with no word can begin with it.
    beginnings: FxHashMap<u32, Vec<Outgoing>>,
    /// By exit, its part of `keys`, which is empty until the exit has been met.
    exits: Vec<Range<u32>>,
    keys: Vec<KeyBits>,
    /// By left and right exit.
    centres: FxHashMap<[u32; 2], SmallVec<[Centre<StateId>; 2]>>,
    sentence: u32,
    /// The states, moves and pairs of exits that it holds.
    size: usize,
}

fn with_ids(Reading { left, right, weight, symbols }: Reading) -> Reading<StateId> {
    Reading { left: StateId(left), right: StateId(right), weight, symbols }
}

impl Index<ReadId> for States<'_> {
    type Output = Read;

    #[inline(always)]
    fn index(&self, read: ReadId) -> &Read {
        &self.reads[read.0 as usize]
    }
}

impl<'g> States<'g> {
    /// Past so many moves and members of states, a worker starts afresh.
    const KEPT_SIZE: usize = 1 << 22;

    pub fn new(grammar: &'g dyn LongArcs, mut backbone: Box<dyn Backbone + 'g>, reads_ends_apart: bool) -> Self {
        let wordless = backbone.wordless().map(with_ids);
        let (states, reads, outgoing, skips, dependents, closes, readings, beginnings, exits, keys, centres) =
            Default::default();
        let mut new = Self {
            grammar,
            backbone,
            reads_ends_apart,
            has_units: grammar.symbols().iter().any(|symbol| !symbol.units.is_empty()),
            enclosed: Facts::bits(grammar.enclosed()),
            states,
            reads,
            outgoing,
            skips,
            dependents,
            closes,
            readings,
            wordless,
            beginnings,
            exits,
            keys,
            centres,
            sentence: 1,
            size: 0,
        };
        let start = wordless.map_or(State::default(), |reading| new.build(reading.right));
        new.outgoing(&start).to_vec().into_iter().for_each(|by| new.beginnings.entry(by.symbol).or_default().push(by));
        new
    }

    pub fn begin_sentence(&mut self) {
        self.sentence += 1;
    }

    pub fn is_large(&self) -> bool {
        self.size + self.backbone.size() > Self::KEPT_SIZE || self.sentence == u32::MAX
    }

    pub(super) fn readings(&mut self, word: WordId, bound: Option<u32>) -> Readings {
        let find = || {
            let (list, is_cut) = self.backbone.readings_within(word, bound.unwrap_or(u32::MAX));
            Readings { list: list.into_iter().map(with_ids).collect(), is_cut }
        };
        self.readings.entry((word, bound)).or_insert_with(find).clone()
    }

    pub(super) fn beginnings(&self, symbol: u32) -> &[Outgoing] {
        self.beginnings.get(&symbol).map_or(&[], Vec::as_slice)
    }

    #[inline(always)]
    pub(super) fn outgoing(&self, state: &State) -> &[Outgoing] {
        &self.outgoing[state.outgoing.start as usize..state.outgoing.end as usize]
    }

    pub(super) fn members(&self, dependents: Dependents) -> &[Dependent] {
        &self.dependents[dependents.0]
    }

    pub(super) fn closes(&self, dependents: Dependents) -> u128 {
        self.closes[dependents.index()]
    }

    /// The state must have been visited.
    pub(super) fn traces_ahead(&mut self, id: StateId) -> u32 {
        *self.states[id.0 as usize].ahead.get_or_insert_with(|| self.backbone.traces_ahead(id.0))
    }

    /// Begins to fetch a state that will soon be visited.
    #[inline(always)]
    pub(super) fn prefetch(&self, id: StateId) {
        prefetch(&self.states, id.0 as usize);
    }

    /// The same for the moves of a state, if it has been built.
    #[inline(always)]
    pub(super) fn prefetch_moves(&self, id: StateId) {
        if let Some(state) = self.states.get(id.0 as usize) {
            prefetch(&self.outgoing, state.outgoing.start as usize);
            prefetch(&self.outgoing, state.outgoing.end as usize);
            prefetch(&self.skips, state.skips.start as usize);
            prefetch(&self.exits, state.exit.map_or(0, |exit| exit.id as usize));
        }
    }

    #[inline(always)]
    pub(super) fn prefetch_read(&self, id: ReadId) {
        prefetch(&self.reads, id.0 as usize);
    }

    /// Makes the moves of a state ready, and pays for them.
    #[inline(always)]
    pub(super) fn visit(&mut self, id: StateId, budget: &mut Budget) -> Result<State, Spent> {
        let state = match self.states.get(id.0 as usize).filter(|state| state.work > 0) {
            Some(state) => state.clone(),
            None => self.build(id),
        };
        if state.paid != self.sentence {
            self.states[id.0 as usize].paid = self.sentence;
            budget.keep::<[u64; 4]>(state.work as usize)?;
            budget.work(1 + state.work as usize / 8)?;
        }
        Ok(state)
    }

    #[inline(never)]
    fn build(&mut self, id: StateId) -> State {
        let (grammar, found) = (self.grammar, self.backbone.moves(id.0));
        let (first, first_skip) = (self.outgoing.len() as u32, self.skips.len());
        let (mut keys, mut groups) = (Interner::default(), Vec::<Vec<Dependent>>::new());
        for &Move { letter: Letter { symbol, op }, weight, count, target } in &found.moves {
            let Some(symbol) = symbol else {
                let (arcs, fillers) =
                    if op == Op::NONE { (0, None) } else { (grammar.own_arcs(op), grammar.fillers(op)) };
                let ahead = self.backbone.traces_ahead(target);
                self.skips.push(Skip { op, arcs, fillers, ahead, target: StateId(target), weight, count });
                continue;
            };
            // A letter with long arcs of its own leaves less room for others, which a read can use only if all its letters do.
            let is_apart = self.has_ends(op) && (self.reads_ends_apart || grammar.own_arcs(op) > 0);
            let group = keys.intern(&(StateId(target), is_apart)) as usize;
            groups.resize_with(keys.len(), Vec::new);
            groups[group].push(Dependent { symbol, op, weight, count });
        }
        for (&(target, _), members) in keys.values().iter().zip(groups) {
            self.add_read(target, members);
        }
        let work = 1 + found.work + found.moves.len();
        self.size += 1 + found.moves.len();
        let (outgoing, skips) = (first..self.outgoing.len() as u32, first_skip as u32..self.skips.len() as u32);
        let is_exit = found.exit.is_some_and(|exit| exit.weight == Weight::ONE && self.backbone.is_sole(exit.id));
        let fewest_arcs = self.skips[first_skip..].iter().map(|skip| skip.arcs).min().unwrap_or(0);
        let state =
            State { outgoing, skips, fewest_arcs, exit: found.exit, is_exit, ahead: None, work: work as u32, paid: 0 };
        self.states.resize(self.states.len().max(id.0 as usize + 1), State::default());
        self.states[id.0 as usize] = state.clone();
        state
    }

    fn has_ends(&self, op: Op) -> bool {
        op != Op::NONE && !self.grammar.ends(op).is_empty()
    }

    fn add_read(&mut self, target: StateId, mut members: Vec<Dependent>) {
        let weight = members.iter().map(|member| member.weight).max().unwrap_or(Weight::ONE);
        let count = members.iter().map(|member| member.count).fold(0, num_integer::gcd);
        members.sort_unstable_by_key(|member| member.symbol);
        let (grammar, read) = (self.grammar, ReadId(self.reads.len() as u32));
        let is_local = members.iter().all(|member| member.op != Op::NONE && grammar.is_local(member.op));
        for same in members.chunk_by(|a, b| a.symbol == b.symbol) {
            let has_ends = same.iter().all(|member| self.has_ends(member.op));
            self.outgoing.push(Outgoing { symbol: same[0].symbol, read, target, is_local, has_ends });
        }
        members.sort_by_key(|member| member.op);
        for member in &mut members {
            (member.weight, member.count) = (member.weight / weight, member.count / count);
        }
        let (ops, dependents) = (members.iter().map(|member| member.op), Dependents(self.dependents.intern(&members)));
        let arcs = ops.clone().map(|op| if op == Op::NONE { 0 } else { grammar.own_arcs(op) }).min().unwrap_or(0);
        self.reads.push(Read { dependents, weight, count, arcs });
        if dependents.index() == self.closes.len() {
            self.closes.push(Facts::bits(ops.filter(|&op| op != Op::NONE).flat_map(|op| grammar.closes(op))));
        }
    }

    /// As [`Backbone::keys`].
    #[inline(always)]
    pub(super) fn keys(&mut self, exit: u32) -> &[KeyBits] {
        let known = self.exits.get(exit as usize).filter(|own| !own.is_empty()).cloned();
        let Range { start, end } = known.unwrap_or_else(|| self.add_keys(exit));
        &self.keys[start as usize..end as usize]
    }

    #[inline(never)]
    fn add_keys(&mut self, exit: u32) -> Range<u32> {
        let first = self.keys.len() as u32;
        self.keys.extend(KeyBits::of(self.backbone.keys(exit)));
        self.exits.resize(self.exits.len().max(exit as usize + 1), 0..0);
        self.exits[exit as usize] = first..self.keys.len() as u32;
        self.exits[exit as usize].clone()
    }

    /// As [`Backbone::centres`].
    #[inline(always)]
    pub(super) fn centres(&mut self, left_exit: u32, right_exit: u32) -> &[Centre<StateId>] {
        self.centres.entry([left_exit, right_exit]).or_insert_with(|| {
            self.size += 1;
            let found = self.backbone.centres(left_exit, right_exit);
            found.into_iter().map(|Centre { symbol, start }| Centre { symbol, start: StateId(start) }).collect()
        })
    }
}
