//! The minimal backbone for verdicts and counts within a small bound on long arcs, built once for all workers.
//!
//! A grammar's own backbone has a state for each prefix of a rule, with each choice of labels and traces. Within a
//! bound, both sides can be made [`Unlabelled`] in advance, paired off, rid of the runs that no pairing completes, and
//! minimised. That leaves a tenth of the items. Trees, weights and `gold` need the labels, and so the grammar's own.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::automata::{Backbone, Centre, Letter, Move, Moves, Reading};
use super::unlabelled::{Counted, Effect, Explorer, Ops, Stop, TooLarge, Unlabelled};
use crate::engine::automaton::{Dfa, Transition, Weighted};
use crate::engine::gaps::algebra::Op;
use crate::grammar::WordId;
use crate::intern::Interner;
use crate::weight::Weight;

/// The minimal backbones of a grammar, by their bound. There is none where it would be too large.
#[derive(Default)]
pub(crate) struct Minimals {
    by_bound: [OnceLock<Option<Minimal>>; 4],
    sets_apart: bool,
}

impl Minimals {
    /// From a bound of two on, the rules with no long arc get readings of their own. That makes more items, but fewer of
    /// them need the gaps with two long arcs. It pays where the sisters of a long arc's end cannot have its other end.
    pub fn setting_apart() -> Self {
        Self { sets_apart: true, ..Self::default() }
    }

    /// The one for `bound`. The first call builds it from the `backbone` of a grammar with so many `words`.
    #[allow(clippy::needless_lifetimes, reason = "the backbone borrows for as long as `effect` does")]
    pub(in crate::engine::gaps) fn get<'a>(
        &self,
        bound: u32,
        words: usize,
        effect: &'a dyn Fn(Op) -> Effect,
        backbone: impl FnOnce() -> Box<dyn Backbone + 'a>,
    ) -> Option<&Minimal> {
        self.by_bound
            .get(bound as usize)?
            .get_or_init(|| {
                Builder::new(Explorer::new(backbone(), effect, bound)).build(words, self.sets_apart && bound > 1).ok()
            })
            .as_ref()
    }
}

/// A left exit goes with the right exit of this `class`, by these centres.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ClassPairing {
    class: u32,
    centres: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Exit {
    /// Its pairings, sorted by class.
    Left(Vec<ClassPairing>),
    Right {
        class: u32,
    },
}

#[derive(Default)]
pub(in crate::engine::gaps) struct Minimal {
    states: Vec<Moves>,
    exits: Interner<Exit>,
    /// For each class, the left exits that go with it.
    partners: Vec<Vec<u32>>,
    /// For each exit, how many states have it.
    states_of_exits: Vec<u32>,
    centres: Interner<Vec<Centre>>,
    /// By word.
    readings: Vec<Vec<Reading>>,
    wordless: Option<Reading>,
    /// For each word, whether the bound left out any run of its rules, or of those with no word.
    is_cut: Vec<bool>,
}

impl Minimal {
    pub fn cuts(&self, words: &[WordId]) -> bool {
        words.iter().any(|word| self.is_cut[word.index()])
    }
}

impl Backbone for &Minimal {
    fn readings(&mut self, word: WordId) -> Vec<Reading> {
        self.readings[word.index()].clone()
    }

    fn wordless(&mut self) -> Option<Reading> {
        self.wordless
    }

    fn moves(&mut self, state: u32) -> Moves {
        self.states[state as usize].clone()
    }

    /// All workers share it, and it builds nothing more.
    fn size(&self) -> usize {
        0
    }

    fn is_sole(&self, exit: u32) -> bool {
        self.states_of_exits.get(exit as usize) == Some(&1)
    }

    /// They are the numbers of left exits.
    fn keys(&self, exit: u32) -> Vec<u32> {
        match self.exits[exit] {
            Exit::Left(_) => vec![exit],
            Exit::Right { class } => self.partners[class as usize].clone(),
        }
    }

    fn centres(&mut self, left_exit: u32, right_exit: u32) -> Vec<Centre> {
        let (Exit::Left(pairings), Exit::Right { class }) = (&self.exits[left_exit], &self.exits[right_exit]) else {
            return Vec::new();
        };
        let found = pairings.binary_search_by_key(class, |pairing| pairing.class);
        found.map_or(Vec::new(), |at| self.centres[pairings[at].centres].clone())
    }
}

/// One run of a centre of the grammar's own backbone.
#[derive(Clone)]
struct Run {
    symbol: u32,
    ops: Ops,
    arcs: u32,
}

/// So many runs apply these operations at the head.
type CountedOps = (Ops, u32);

/// The rules with so many long arcs.
type ArcCounts = std::ops::RangeInclusive<u32>;

/// A result, and whether the bound left anything out of it.
type Noted<T> = (T, bool);

struct Builder<'a> {
    explorer: Explorer<'a>,
    minimal: Minimal,
    /// The starts of the minimal sides, by those of the grammar's own.
    starts: FxHashMap<[u32; 2], Noted<Vec<[u32; 2]>>>,
    runs: FxHashMap<[u32; 2], Noted<Rc<[Run]>>>,
    centre_states: FxHashMap<Vec<CountedOps>, u32>,
}

impl<'a> Builder<'a> {
    fn new(explorer: Explorer<'a>) -> Self {
        let (minimal, starts, runs, centre_states) = Default::default();
        Self { explorer, minimal, starts, runs, centre_states }
    }

    fn build(mut self, words: usize, sets_apart: bool) -> Result<Minimal, TooLarge> {
        self.minimal.wordless = self
            .explorer
            .backbone
            .wordless()
            .map(|own| self.readings(own, &[0..=u32::MAX]))
            .transpose()?
            .and_then(|mut all| all.pop());
        let is_cut = self.explorer.is_cut;
        let ranges: &[ArcCounts] = if sets_apart { &[0..=0, 1..=u32::MAX] } else { &[0..=u32::MAX] };
        for word in (0..words as u32).map(WordId) {
            let (readings, lacks_rules) = self.explorer.backbone.readings_within(word, self.explorer.bound);
            self.explorer.is_cut |= lacks_rules;
            let readings = readings.into_iter().map(|own| self.readings(own, ranges)).collect::<Result<Vec<_>, _>>()?;
            self.minimal.readings.push(readings.concat());
            self.minimal.is_cut.push(std::mem::replace(&mut self.explorer.is_cut, is_cut));
        }
        if self.explorer.has_grown() { Err(TooLarge) } else { Ok(self.minimal) }
    }

    /// What stands for one of the grammar's own readings: one for its rules in each of these `ranges`.
    fn readings(&mut self, own: Reading, ranges: &[ArcCounts]) -> Result<Vec<Reading>, TooLarge> {
        let was_cut = std::mem::take(&mut self.explorer.is_cut);
        if !self.starts.contains_key(&[own.left, own.right]) {
            let (left, right) = (self.explorer.side(own.left)?, self.explorer.side(own.right)?);
            let mut starts = Vec::new();
            for range in ranges {
                let [left_exits, right_exits] = self.pair_off(&left, &right, range)?;
                if ranges.len() == 1 || right_exits.iter().any(Option::is_some) {
                    starts.push([self.add_side(&left, &left_exits), self.add_side(&right, &right_exits)]);
                }
            }
            self.starts.insert([own.left, own.right], (starts, self.explorer.is_cut));
        }
        let (starts, is_cut) = &self.starts[&[own.left, own.right]];
        self.explorer.is_cut = was_cut || *is_cut;
        Ok(starts.iter().map(|&[left, right]| Reading { left, right, weight: Weight::ONE, ..own }).collect())
    }

    /// The exit of each set of stops of the two sides, if it goes with any. Right sets that go alike with all left ones
    /// share a class.
    fn pair_off(
        &mut self,
        left: &Unlabelled,
        right: &Unlabelled,
        range: &ArcCounts,
    ) -> Result<[Vec<Option<u32>>; 2], TooLarge> {
        let (mut by_exit, mut by_key) =
            (BTreeMap::<u32, Vec<(u32, &Stop)>>::new(), FxHashMap::<u32, Vec<u32>>::default());
        for (set, stops) in (0..).zip(left.stop_sets.values()) {
            stops.iter().for_each(|stop| by_exit.entry(stop.exit).or_default().push((set, stop)));
        }
        for &exit in by_exit.keys() {
            self.explorer.backbone.keys(exit).into_iter().for_each(|key| by_key.entry(key).or_default().push(exit));
        }
        let (mut classes, mut right_exits) = (Interner::<Vec<(u32, u32)>>::default(), Vec::new());
        let first_class = self.minimal.partners.len() as u32;
        for stops in right.stop_sets.values() {
            let mut counted = Vec::new();
            for stop in stops {
                let keys = self.explorer.backbone.keys(stop.exit);
                let mut exits: Vec<u32> = keys.iter().filter_map(|key| by_key.get(key)).flatten().copied().collect();
                self.explorer.spend(keys.len() + exits.len())?;
                exits.sort_unstable();
                exits.dedup();
                for &(set, other) in exits.iter().flat_map(|exit| &by_exit[exit]) {
                    counted.extend(
                        self.counted_ops(other, stop, range)?.into_iter().map(|(symbol, own)| (set, symbol, own)),
                    );
                }
            }
            counted.sort_unstable();
            let mut partners = Vec::new();
            for of_set in counted.chunk_by(|a, b| a.0 == b.0) {
                let mut centres = Vec::new();
                for of_symbol in of_set.chunk_by(|a, b| a.1 == b.1) {
                    let start = self.centre_state(of_symbol.iter().map(|own| own.2.clone()).collect())?;
                    centres.push(Centre { symbol: of_symbol[0].1, start });
                }
                partners.push((of_set[0].0, self.minimal.centres.intern(&centres)));
            }
            let exit = (!partners.is_empty()).then(|| Exit::Right { class: first_class + classes.intern(&partners) });
            right_exits.push(exit.map(|exit| self.minimal.exits.intern_owned(exit)));
        }
        Ok([self.add_left_exits(left.stop_sets.len(), classes.values()), right_exits])
    }

    /// The exits of so many left `sets` of stops. Each of the new `classes` lists the sets that it goes with, and their
    /// centres.
    fn add_left_exits(&mut self, sets: usize, classes: &[Vec<(u32, u32)>]) -> Vec<Option<u32>> {
        let (Minimal { exits, partners, .. }, mut pairings) = (&mut self.minimal, vec![Vec::new(); sets]);
        for (class, own) in (partners.len() as u32..).zip(classes) {
            own.iter().for_each(|&(set, centres)| pairings[set as usize].push(ClassPairing { class, centres }));
        }
        let exit = |own: Vec<ClassPairing>| (!own.is_empty()).then(|| exits.intern_owned(Exit::Left(own)));
        let of_sets = Vec::from_iter(pairings.into_iter().map(exit));
        partners.extend(classes.iter().map(|own| own.iter().filter_map(|&(set, _)| of_sets[set as usize]).collect()));
        of_sets
    }

    /// What two stops do at the head together, with the symbols that they finish.
    fn counted_ops(
        &mut self,
        left: &Stop,
        right: &Stop,
        range: &ArcCounts,
    ) -> Result<Vec<(u32, CountedOps)>, TooLarge> {
        let mut counted = Vec::new();
        self.explorer.spend(1)?;
        if !self.explorer.allows(left.arcs + right.arcs) {
            return Ok(counted);
        }
        for run in self.runs([left.exit, right.exit])?.iter() {
            self.explorer.spend(2)?;
            let arcs = left.arcs + right.arcs + run.arcs;
            if self.explorer.allows(arcs) && range.contains(&arcs) {
                let mut ops: Ops = [&left.put_off, &run.ops, &right.put_off].into_iter().flatten().copied().collect();
                ops.sort_unstable();
                counted.push((run.symbol, (ops, left.count.checked_mul(right.count).ok_or(TooLarge)?)));
            }
        }
        Ok(counted)
    }

    fn runs(&mut self, exits: [u32; 2]) -> Result<Rc<[Run]>, TooLarge> {
        if let Some((known, is_cut)) = self.runs.get(&exits) {
            self.explorer.is_cut |= is_cut;
            return Ok(Rc::clone(known));
        }
        let begin = |Centre { symbol, start }| (start, Run { symbol, ops: Ops::new(), arcs: 0 });
        let mut pending: Vec<_> = self.explorer.backbone.centres(exits[0], exits[1]).into_iter().map(begin).collect();
        let (mut runs, was_cut) = (Vec::new(), std::mem::take(&mut self.explorer.is_cut));
        while let Some((state, run)) = pending.pop() {
            let moves = self.explorer.moves(state)?;
            for by in &moves.moves {
                let (Effect { op, arcs }, mut longer) = ((self.explorer.effect)(by.letter.op), run.clone());
                longer.ops.extend((op != Op::NONE).then_some(op));
                longer.arcs += arcs;
                pending.extend(self.explorer.allows(longer.arcs).then_some((by.target, longer)));
            }
            runs.extend(moves.exit.map(|_| run));
        }
        self.runs.insert(exits, (runs.into(), self.explorer.is_cut));
        self.explorer.is_cut |= was_cut;
        Ok(Rc::clone(&self.runs[&exits].0))
    }

    /// The centre of some sorted `counted` operations, as a tree of their prefixes.
    fn centre_state(&mut self, counted: Vec<CountedOps>) -> Result<u32, TooLarge> {
        let sum = |same: &[CountedOps]| {
            Some((same[0].0.clone(), same.iter().try_fold(0u32, |sum, own| sum.checked_add(own.1))?))
        };
        let counted: Vec<CountedOps> =
            counted.chunk_by(|a, b| a.0 == b.0).map(sum).collect::<Option<_>>().ok_or(TooLarge)?;
        if let Some(&known) = self.centre_states.get(&counted) {
            return Ok(known);
        }
        let mut state = Moves::default();
        for same in counted.chunk_by(|a, b| a.0.first() == b.0.first()) {
            // A multiplicity stands on a move, so runs with no operation need a move unless there is just one.
            let (op, count) = (same[0].0.first().copied(), same.iter().map(|own| own.1).fold(0, num_integer::gcd));
            if op.is_none() && count == 1 {
                state.exit = Some(Weighted::one(0));
                continue;
            }
            let target = self.centre_state(
                same.iter().map(|own| (own.0.iter().skip(1).copied().collect(), own.1 / count)).collect(),
            )?;
            let letter = Letter { symbol: None, op: op.unwrap_or(Op::NONE) };
            state.moves.push(Move { letter, weight: Weight::ONE, count, target });
        }
        self.minimal.states.push(state);
        Ok(*self.centre_states.entry(counted).or_insert(self.minimal.states.len() as u32 - 1))
    }

    /// Adds the minimal automaton of a side whose sets of stops have the exits `of_sets`, and gives its start.
    fn add_side(&mut self, side: &Unlabelled, of_sets: &[Option<u32>]) -> u32 {
        let exits = Vec::from_iter(side.stops.iter().map(|&set| of_sets[set as usize]));
        let (is_live, mut letters) = (live(side, &exits), Interner::<Counted>::default());
        let mut dfa = Dfa { starts: vec![0], ..Dfa::default() };
        for (arcs, exit) in side.arcs.iter().zip(exits) {
            let arc = |&(letter, target): &(Counted, u32)| Transition {
                symbol: letters.intern(&letter),
                target,
                weight: Weight::ONE,
            };
            dfa.arcs.push(arcs.iter().filter(|arc| is_live[arc.1 as usize]).map(arc).collect());
            dfa.tags.push(Vec::from_iter(exit.map(Weighted::one)));
        }
        let (dfa, first) = (dfa.minimise(), self.minimal.states.len() as u32);
        self.minimal.states_of_exits.resize(self.minimal.exits.len(), 0);
        for (arcs, tags) in dfa.arcs.iter().zip(&dfa.tags) {
            tags.iter().for_each(|exit| self.minimal.states_of_exits[exit.id as usize] += 1);
            let as_move = |arc: &Transition| {
                let Counted { letter, count, .. } = letters[arc.symbol];
                Move { letter, weight: Weight::ONE, count, target: first + arc.target }
            };
            self.minimal.states.push(Moves {
                moves: arcs.iter().map(as_move).collect(),
                exit: tags.first().copied(),
                work: 0,
            });
        }
        first
    }
}

/// For each state, whether it leads to one that has an exit.
fn live(side: &Unlabelled, exits: &[Option<u32>]) -> Vec<bool> {
    let (mut sources, mut is_live) = (vec![Vec::new(); exits.len()], vec![false; exits.len()]);
    for (source, arcs) in side.arcs.iter().enumerate() {
        arcs.iter().for_each(|&(_, target)| sources[target as usize].push(source));
    }
    let mut pending: Vec<usize> = (0..exits.len()).filter(|&state| exits[state].is_some()).collect();
    while let Some(state) = pending.pop() {
        is_live[state] = true;
        pending.append(&mut sources[state]);
    }
    is_live
}
