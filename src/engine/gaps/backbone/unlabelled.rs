//! One side of a head without its labels: the first step toward a [minimal backbone](super::minimal).
//!
//! Runs that differ only in labels, or in where their traces stand, read the same words. Here they become one run with
//! a multiplicity, by the subset construction over [natural numbers](super::multisets), and the traces are put off until
//! the centre.
//!
//! Dropping the labels can also make a side larger. If any of several dependents could have been the visitor, a state must
//! remember all of them. With up to two long arcs, such a side keeps the labels of its dependents, and still puts off its
//! traces.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::automata::{Backbone, Letter, Moves};
use super::multisets::{Multiple, Multisets, Runs};
use crate::engine::gaps::algebra::Op;
use crate::intern::Interner;

/// A sorted multiset.
pub(super) type Ops = SmallVec<[Op; 2]>;

/// What a count needs to know of an operation.
#[derive(Clone, Copy)]
pub(crate) struct Effect {
    /// One operation for all that do the same to every gap.
    pub op: Op,
    /// The long arcs that it has an end of, and no other operation of its rule has.
    pub arcs: u32,
}

/// The construction would take too long, or a multiplicity is too large.
pub(super) struct TooLarge;

/// The runs that stop in one exit of the labelled side.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Stop {
    pub exit: u32,
    pub put_off: Ops,
    /// The fewest long arcs of any of them.
    pub arcs: u32,
    pub count: u32,
}

/// A letter with the operation of its [`Effect`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Label {
    letter: Letter,
    /// The grammar's own operation, or [`Op::NONE`] once that is dropped.
    own: Op,
}

/// What a move reads, and how many runs it stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Counted {
    pub letter: Letter,
    pub count: u32,
    /// Its place among the moves of its state that have this letter. With it, no two moves of a state are alike, as
    /// minimisation requires.
    place: u32,
}

/// An automaton that starts in state 0. Its moves have no labels, even where labels told its states apart.
#[derive(Default)]
pub(super) struct Unlabelled {
    pub arcs: Vec<Vec<(Counted, u32)>>,
    /// The sorted stops that the states have, and for each state the number of its own. Many states share theirs.
    pub stop_sets: Interner<Vec<Stop>>,
    pub stops: Vec<u32>,
    /// How many moves it has in all.
    size: usize,
}

/// A state of a labelled side, with the traces that have been put off on the way to it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Configuration {
    state: u32,
    put_off: Ops,
}

/// The configurations of a labelled side that can be reached within the bound.
#[derive(Default)]
struct Configurations {
    all: Interner<Configuration>,
    fewest_arcs: Vec<u32>,
    reads: Vec<Vec<(Label, u32)>>,
    skips: Vec<Vec<u32>>,
    exits: Vec<Option<u32>>,
}

pub(super) struct Explorer<'a> {
    pub backbone: Box<dyn Backbone + 'a>,
    pub effect: &'a dyn Fn(Op) -> Effect,
    pub bound: u32,
    moves: FxHashMap<u32, Rc<Moves>>,
    /// The work that is still allowed.
    allowance: usize,
    /// The moves of all the sides so far: among their configurations, and in what was made of them.
    moves_before: usize,
    moves_after: usize,
    /// Whether the bound has left any run out.
    pub is_cut: bool,
}

impl<'a> Explorer<'a> {
    /// About a second's work.
    const MOST_WORK: usize = 12_000_000;
    /// The subset construction may look at each move so many times.
    const MOST_VISITS: usize = 32;
    /// The sides together may come out with so many times the moves that they had. Any one may have a few more than that.
    const MOST_GROWTH: usize = 2;
    const FEW_MOVES: usize = 1000;

    pub fn new(backbone: Box<dyn Backbone + 'a>, effect: &'a dyn Fn(Op) -> Effect, bound: u32) -> Self {
        Self {
            backbone,
            effect,
            bound,
            moves: FxHashMap::default(),
            allowance: Self::MOST_WORK,
            moves_before: 0,
            moves_after: 0,
            is_cut: false,
        }
    }

    pub fn spend(&mut self, work: usize) -> Result<(), TooLarge> {
        self.allowance = self.allowance.checked_sub(work).ok_or(TooLarge)?;
        Ok(())
    }

    pub fn moves(&mut self, state: u32) -> Result<Rc<Moves>, TooLarge> {
        let mut work = 1;
        let moves = self.moves.entry(state).or_insert_with(|| {
            let moves = self.backbone.moves(state);
            work += 8 + moves.work / 2;
            Rc::new(moves)
        });
        let moves = Rc::clone(moves);
        self.spend(work + moves.moves.len()).map(|()| moves)
    }

    /// Whether so many long arcs are within the bound.
    pub fn allows(&mut self, arcs: u32) -> bool {
        self.is_cut |= arcs > self.bound;
        arcs <= self.bound
    }

    /// A configuration is kept if its cheapest run is within the bound. The chart drops any dearer run through it.
    fn explore(&mut self, start: u32) -> Result<Configurations, TooLarge> {
        let mut found = Configurations { fewest_arcs: vec![0], ..Configurations::default() };
        let mut pending =
            std::collections::VecDeque::from([found.all.intern(&Configuration { state: start, put_off: Ops::new() })]);
        while let Some(number) = pending.pop_front() {
            let (configuration, mut reads, mut skips) = (found.all[number].clone(), Vec::new(), Vec::new());
            let moves = self.moves(configuration.state)?;
            for by in &moves.moves {
                let Effect { op, arcs } = (self.effect)(by.letter.op);
                let (arcs, mut put_off) = (found.fewest_arcs[number as usize] + arcs, configuration.put_off.clone());
                if !self.allows(arcs) {
                    continue;
                } else if by.letter.symbol.is_none() {
                    put_off.insert(put_off.partition_point(|&other| other < op), op);
                }
                let target = found.all.intern(&Configuration { state: by.target, put_off });
                found.fewest_arcs.resize(found.all.len(), u32::MAX);
                if arcs < found.fewest_arcs[target as usize] {
                    found.fewest_arcs[target as usize] = arcs;
                    pending.push_back(target);
                }
                if by.letter.symbol.is_some() {
                    reads.push((Label { letter: Letter { op, ..by.letter }, own: by.letter.op }, target))
                } else {
                    skips.push(target)
                }
            }
            found.reads.resize(found.all.len(), Vec::new());
            found.skips.resize(found.all.len(), Vec::new());
            found.exits.resize(found.all.len(), None);
            found.exits[number as usize] = moves.exit.map(|exit| exit.id);
            (found.reads[number as usize], found.skips[number as usize]) = (reads, skips);
        }
        Ok(found)
    }

    /// The side without its labels, unless it is smaller with them.
    pub fn side(&mut self, start: u32) -> Result<Unlabelled, TooLarge> {
        let found = self.explore(start)?;
        // With more long arcs, the sides that keep their labels are too large to be worth trying.
        let labelled =
            if self.bound <= 2 { self.determinise(&found, |label| label, usize::MAX) } else { Err(TooLarge) };
        let moves = found.reads.iter().map(Vec::len).sum::<usize>();
        let most_moves = labelled.as_ref().map_or(Self::MOST_GROWTH * moves + Self::FEW_MOVES, |side| side.size);
        let side = self.determinise(&found, |label| Label { own: Op::NONE, ..label }, most_moves).or(labelled)?;
        self.moves_before += moves;
        self.moves_after += side.size;
        Ok(side)
    }

    /// Whether the sides have grown so much that the grammar's own are faster. Loops within loops can do that.
    pub fn has_grown(&self) -> bool {
        self.moves_after > Self::MOST_GROWTH * self.moves_before
    }

    /// Runs become one if `view` gives the same for the labels that they read. It gives up past `most_moves`.
    fn determinise(
        &mut self,
        found: &Configurations,
        view: fn(Label) -> Label,
        most_moves: usize,
    ) -> Result<Unlabelled, TooLarge> {
        let mut visits = Self::MOST_VISITS * found.reads.iter().map(|reads| 8 + reads.len()).sum::<usize>();
        // Sorting is most of the work, so it is done on the ranks of the labels.
        let labels = Vec::from_iter(BTreeSet::from_iter(found.reads.iter().flatten().map(|read| view(read.0))));
        let rank = |label: Label| labels.partition_point(|&other| other < view(label)) as u32;
        let ranked =
            |reads: &Vec<(Label, u32)>| Vec::from_iter(reads.iter().map(|&(label, target)| (rank(label), target)));
        let all_reads: Vec<_> = found.reads.iter().map(ranked).collect();
        let (mut multisets, mut side) = (Multisets::new(), Unlabelled::default());
        while let Some(members) = multisets.get(side.arcs.len() as u32) {
            let (mut members, mut moves, mut stops) = (members.to_vec(), Vec::new(), Vec::new());
            while let Some(Runs { state, count }) = members.pop() {
                let (configuration, reads) = (&found.all[state], &all_reads[state as usize]);
                visits = visits.checked_sub(1 + reads.len()).ok_or(TooLarge)?;
                self.spend(1 + reads.len())?;
                members.extend(found.skips[state as usize].iter().map(|&state| Runs { state, count }));
                moves.extend(reads.iter().map(|&(rank, state)| (rank, Runs { state, count })));
                let (put_off, arcs) = (configuration.put_off.clone(), found.fewest_arcs[state as usize]);
                stops.extend(found.exits[state as usize].map(|exit| Stop { exit, put_off, arcs, count }));
            }
            moves.sort_unstable_by_key(|&(rank, runs)| u64::from(rank) << 32 | u64::from(runs.state));
            let mut arcs: Vec<(Counted, u32)> = Vec::new();
            for same in moves.chunk_by(|a, b| a.0 == b.0) {
                let (letter, runs) = (labels[same[0].0 as usize].letter, add_up(same).ok_or(TooLarge)?);
                for Multiple { times, multiset } in multisets.decompose(side.arcs.len() as u32, runs) {
                    let place = arcs.last().filter(|last| last.0.letter == letter).map_or(0, |last| last.0.place + 1);
                    arcs.push((Counted { letter, count: times, place }, multiset));
                }
            }
            self.spend(std::mem::take(&mut multisets.compared))?;
            side.size += arcs.len();
            if side.size > most_moves {
                return Err(TooLarge);
            }
            stops.sort_unstable();
            side.stops.push(side.stop_sets.intern_owned(stops));
            side.arcs.push(arcs);
        }
        Ok(side)
    }
}

/// The runs that some `moves` bring to each state, unless they are too many. The moves are sorted by that state.
fn add_up(moves: &[(u32, Runs)]) -> Option<Vec<Runs>> {
    let of_state = |same: &[(u32, Runs)]| {
        let count = same.iter().try_fold(0u32, |sum, (_, runs)| sum.checked_add(runs.count))?;
        Some(Runs { count, ..same[0].1 })
    };
    moves.chunk_by(|a, b| a.1.state == b.1.state).map(of_state).collect()
}
