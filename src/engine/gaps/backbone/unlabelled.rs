//! One side of a head without its labels: the first step toward a [minimal backbone](super::minimal).
//!
//! Runs that differ only in labels, or in where their traces stand, read the same words. Here they become one run with
//! a multiplicity, by the subset construction over natural numbers, and the traces are put off until the centre.
//!
//! Where a loop offers a choice of labels, the multiplicities can grow without end. Within a bound of two, that side
//! then tells runs apart by the labels of their dependents, and still puts off its traces.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::automata::{Backbone, Letter, Moves};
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
#[derive(Clone)]
pub(super) struct Stop {
    pub exit: u32,
    pub put_off: Ops,
    /// The fewest long arcs of any of them.
    pub arcs: u32,
    pub count: u32,
}

/// A letter with the operation of its [`Effect`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Label {
    pub letter: Letter,
    /// The grammar's own operation, or [`Op::NONE`] once that is dropped.
    own: Op,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Counted {
    pub label: Label,
    pub count: u32,
}

/// A deterministic automaton that starts in state 0.
#[derive(Default)]
pub(super) struct Unlabelled {
    pub arcs: Vec<Vec<(Counted, u32)>>,
    pub stops: Vec<Vec<Stop>>,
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

/// A configuration, and the number of runs that are in it.
type Runs = (u32, u32);

/// Whether a loop has led from one subset to a `later` one with the same configurations and no fewer runs in any. The runs may
/// yet stop growing, but they seldom do, and to wait for that costs more than all the rest of the construction.
fn has_multiplied(earlier: &[Runs], later: &[Runs]) -> bool {
    earlier.len() == later.len() && earlier.iter().zip(later).all(|(old, new)| old.0 == new.0 && old.1 <= new.1)
}

pub(super) struct Explorer<'a> {
    pub backbone: Box<dyn Backbone + 'a>,
    pub effect: &'a dyn Fn(Op) -> Effect,
    pub bound: u32,
    moves: FxHashMap<u32, Rc<Moves>>,
    /// The work that is still allowed.
    allowance: usize,
    /// Whether the bound has left any run out.
    pub is_cut: bool,
}

impl<'a> Explorer<'a> {
    /// About a second's work.
    const MOST_WORK: usize = 12_000_000;
    /// The subset construction may look at each move so many times.
    const MOST_VISITS: usize = 32;

    pub fn new(backbone: Box<dyn Backbone + 'a>, effect: &'a dyn Fn(Op) -> Effect, bound: u32) -> Self {
        Self { backbone, effect, bound, moves: FxHashMap::default(), allowance: Self::MOST_WORK, is_cut: false }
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

    pub fn side(&mut self, start: u32) -> Result<Unlabelled, TooLarge> {
        let found = self.explore(start)?;
        match self.determinise(&found, |label| Label { own: Op::NONE, ..label }) {
            // With more long arcs, the sides that keep their labels are too large to be worth trying.
            Err(TooLarge) if self.bound <= 2 => self.determinise(&found, |label| label),
            merged => merged,
        }
    }

    /// Runs become one if `view` gives the same for the labels that they read.
    fn determinise(&mut self, found: &Configurations, view: fn(Label) -> Label) -> Result<Unlabelled, TooLarge> {
        let mut visits = Self::MOST_VISITS * found.reads.iter().map(|reads| 8 + reads.len()).sum::<usize>();
        // Sorting is most of the work, so it is done on the ranks of the labels.
        let labels = Vec::from_iter(BTreeSet::from_iter(found.reads.iter().flatten().map(|read| view(read.0))));
        let rank = |label: Label| labels.partition_point(|&other| other < view(label)) as u32;
        let ranked =
            |reads: &Vec<(Label, u32)>| Vec::from_iter(reads.iter().map(|&(label, target)| (rank(label), target)));
        let all_reads: Vec<_> = found.reads.iter().map(ranked).collect();
        let (mut subsets, mut side) = (Interner::<Vec<Runs>>::default(), Unlabelled::default());
        // For each subset, the one from which it was first reached.
        let mut sources = vec![None];
        subsets.intern(&[(0, 1)][..]);
        while let Some(members) = subsets.values().get(side.arcs.len()) {
            let (mut members, mut moves, mut stops) = (members.clone(), Vec::new(), Vec::new());
            while let Some((number, count)) = members.pop() {
                let (configuration, reads) = (&found.all[number], &all_reads[number as usize]);
                visits = visits.checked_sub(1 + reads.len()).ok_or(TooLarge)?;
                self.spend(1 + reads.len())?;
                members.extend(found.skips[number as usize].iter().map(|&target| (target, count)));
                moves.extend(reads.iter().map(|&(label, target)| (label, (target, count))));
                let (put_off, arcs) = (configuration.put_off.clone(), found.fewest_arcs[number as usize]);
                stops.extend(found.exits[number as usize].map(|exit| Stop { exit, put_off, arcs, count }));
            }
            moves.sort_unstable_by_key(|&(label, (target, _))| u64::from(label) << 32 | u64::from(target));
            let mut arcs = Vec::new();
            for same in moves.chunk_by(|a, b| a.0 == b.0) {
                let sum = |runs: &[(u32, Runs)]| {
                    Some((runs[0].1.0, runs.iter().try_fold(0u32, |sum, run| sum.checked_add(run.1.1))?))
                };
                let mut targets: Vec<Runs> =
                    same.chunk_by(|a, b| a.1.0 == b.1.0).map(sum).collect::<Option<_>>().ok_or(TooLarge)?;
                let count = targets.iter().map(|runs| runs.1).fold(0, num_integer::gcd);
                targets.iter_mut().for_each(|runs| runs.1 /= count);
                arcs.push((Counted { label: labels[same[0].0 as usize], count }, subsets.intern(&targets)));
                if subsets.len() > sources.len() {
                    let source = Some(side.arcs.len());
                    let mut path = std::iter::successors(source, |&subset| sources[subset]);
                    if path.any(|earlier| has_multiplied(&subsets.values()[earlier], &targets)) {
                        return Err(TooLarge);
                    }
                    sources.push(source);
                }
            }
            side.arcs.push(arcs);
            side.stops.push(stops);
        }
        Ok(side)
    }
}
