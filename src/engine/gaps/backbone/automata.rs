//! The context-free backbone of a grammar, as split head automata (Eisner and Satta 1999).
//!
//! A word has one automaton for each side, which reads dependents outward from it. A side may stop in a state with an
//! *exit*. A left and a right exit go together if the backbone gives them a *centre*: a third, small automaton that
//! reads no words, and applies what the rule does at the head itself.
//!
//! A move reads a *letter*: the symbol of a dependent, or no word, with an operation on gaps. A *run* is a path of moves.
//! A grammar's own three automata are deterministic, so that an analysis is exactly one run of each. They are built as
//! sentences need them, so that no grammar can explode before it is used.

use crate::engine::automaton::Weighted;
use crate::engine::gaps::algebra::Op;
use crate::grammar::WordId;
use crate::weight::Weight;

/// A kind of finished constituent.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    /// `None` if it is no constituent of the grammar's own.
    pub name: Option<String>,
    /// Its weight as the root, if it may be that.
    pub root: Option<Weight>,
    /// What finishing it does to the gap.
    pub finish: Op,
    /// The rules whose whole right side it is. They form no cycle.
    pub units: Vec<Unit>,
}

impl Symbol {
    pub fn new(name: Option<String>, root: Option<Weight>, finish: Op) -> Self {
        Self { name, root, finish, units: Vec::new() }
    }

    /// Its bit in a set of symbols. Several share one, which only lets more pass a filter.
    pub fn bit(symbol: u32) -> u64 {
        1 << (symbol % 64)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Unit {
    pub parent: u32,
    pub op: Op,
    pub weight: Weight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Letter {
    /// The dependent that it reads, or `None` for something with no words, such as a trace.
    pub symbol: Option<u32>,
    pub op: Op,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub letter: Letter,
    pub weight: Weight,
    /// How many runs it stands for, which is 1 unless labels were dropped.
    pub count: u32,
    pub target: u32,
}

/// All that can follow in a state.
#[derive(Clone, Default)]
pub(crate) struct Moves {
    /// Their order does not depend on earlier sentences. Only a minimal backbone has several for one letter.
    pub moves: Vec<Move>,
    pub exit: Option<Weighted>,
    /// What finding them cost, in steps.
    pub work: usize,
}

/// One of the letters that lead from a state to one target.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::engine::gaps) struct Dependent {
    pub symbol: u32,
    pub op: Op,
    pub weight: Weight,
    pub count: u32,
}

/// One way to use a word: the start of each side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading<S = u32> {
    pub left: S,
    pub right: S,
    pub weight: Weight,
    /// The [bits](Symbol::bit) of the symbols that it can head.
    pub symbols: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Centre<S = u32> {
    pub symbol: u32,
    pub start: S,
}

/// States and exits are numbered as they are met, which depends on earlier sentences. Nothing may be ordered by them.
pub(crate) trait Backbone {
    /// No analysis is possible from two of them. `word` may be [`WordId::ANY`].
    fn readings(&mut self, word: WordId) -> Vec<Reading>;

    /// The readings without the rules that have more long arcs than `bound`, and whether it knows of any such rule.
    fn readings_within(&mut self, word: WordId, _bound: u32) -> (Vec<Reading>, bool) {
        (self.readings(word), false)
    }

    /// The rules that have no word of their own, if there are any. Their right automaton reads all their parts from
    /// left to right, at least two of them, and their left one reads nothing.
    fn wordless(&mut self) -> Option<Reading> {
        None
    }

    fn moves(&mut self, state: u32) -> Moves;

    /// The most traces that can follow a state with no dependent between them, or [`u32::MAX`] if no limit is known. Each trace
    /// must lower a known limit, since the chart orders its rows by it.
    fn traces_ahead(&self, _state: u32) -> u32 {
        u32::MAX
    }

    /// About how many entries of a machine word or two it has built so far.
    fn size(&self) -> usize;

    /// Whether just one state has this exit, and all runs to that state have the same traces. The chart then needs no sum
    /// of states for it.
    fn is_sole(&self, _exit: u32) -> bool {
        false
    }

    /// A left and a right exit can go together only if they have one of these numbers in common. A left exit should have few.
    fn keys(&self, exit: u32) -> Vec<u32>;

    /// At most one for each symbol.
    fn centres(&mut self, left_exit: u32, right_exit: u32) -> Vec<Centre>;
}
