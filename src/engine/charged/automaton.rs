//! A deterministic automaton whose states are built when a sentence first needs them, so that none can explode.

use std::ops::Range;

use super::machine::{Alphabet, Reads, Step};
use super::meter::{Meter, Metered};
use crate::grammar::WordId;

/// Past this many moves and members of states, an automaton starts afresh at the next sentence.
const KEPT_SIZE: usize = 1 << 22;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub step: Step,
    /// It means nothing for [`Reads::Finish`].
    pub to: u32,
    /// How many runs it stands for.
    pub ways: u32,
}

/// What is known of the rest of a rule without building the state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Outlook {
    /// The fewest words still to read.
    pub shortest: u32,
    /// The [bits](Self::bit) of the classes, one of which must still come as a word; all bits if none need.
    pub heads: u64,
    /// The lowest rank of a symbol that can be finished with no more words; `u32::MAX` if none can.
    pub rank: u32,
    /// The most steps in a row that read nothing and lead here. With `rank`, it orders the states within one span.
    pub depth: u32,
}

impl Outlook {
    /// Of no rule at all.
    pub const NONE: Self = Self { shortest: u32::MAX, heads: 0, rank: u32::MAX, depth: 0 };

    pub fn bit(class: u32) -> u64 {
        if class == Alphabet::ANY { u64::MAX } else { 1 << (class % 63) }
    }

    /// For each place in a sentence, the bits of the classes from there on. The top bit is no class's, so that a state
    /// which needs no word passes at the very end.
    pub fn ahead(classes: impl DoubleEndedIterator<Item = u32>) -> Vec<u64> {
        let mut ahead = vec![1 << 63];
        classes.rev().for_each(|class| ahead.push(ahead[ahead.len() - 1] | Self::bit(class)));
        ahead.reverse();
        ahead
    }

    /// Of a rule that is read to its end, as a symbol of this rank.
    pub fn finishing(rank: u32) -> Self {
        Self { shortest: 0, heads: u64::MAX, rank, depth: 0 }
    }

    /// One step earlier.
    pub fn before(self, reads: Reads) -> Self {
        let longer = Self { shortest: self.shortest.saturating_add(1), rank: u32::MAX, ..self };
        match reads {
            Reads::Word(class) => Self { heads: Self::bit(class), ..longer },
            Reads::Symbol(_) => longer,
            Reads::Nothing | Reads::Finish(_) => self,
        }
    }

    pub fn or(self, other: Self) -> Self {
        let (shortest, rank) = (self.shortest.min(other.shortest), self.rank.min(other.rank));
        Self { shortest, heads: self.heads | other.heads, rank, depth: self.depth }
    }
}

#[derive(Clone, Debug)]
struct State {
    outlook: Outlook,
    /// The work of building it.
    size: u32,
    /// The sentence that last paid for it; 0 while it is not built, and then 1 until one has.
    visited: u64,
    /// Where its moves over words, symbols and nothing, and its finishes, begin and end.
    bounds: [u32; 5],
}

/// The states so far. Their numbers depend on earlier sentences, so nothing may be ordered by them.
#[derive(Debug, Default)]
pub(crate) struct Table {
    states: Vec<State>,
    pub moves: Vec<Move>,
    size: usize,
}

impl Table {
    /// Adds `state` unless it is there. States are numbered in the order of their making.
    pub fn declare(&mut self, state: u32, describe: impl FnOnce() -> (Outlook, usize)) -> u32 {
        if state as usize == self.states.len() {
            let (outlook, size) = describe();
            self.size += size;
            self.states.push(State { outlook, size: size as u32, visited: 0, bounds: [0; 5] });
        }
        state
    }

    #[inline]
    pub fn outlook(&self, state: u32) -> &Outlook {
        &self.states[state as usize].outlook
    }

    pub fn states(&self) -> usize {
        self.states.len()
    }

    pub fn size(&self, state: u32) -> usize {
        self.states[state as usize].size as usize
    }

    #[inline]
    fn range(&self, state: u32, from: usize, to: usize) -> Range<usize> {
        let bounds = &self.states[state as usize].bounds;
        bounds[from] as usize..bounds[to] as usize
    }

    /// The places in [`Self::moves`] of all the moves of a visited state.
    pub fn all(&self, state: u32) -> Range<usize> {
        self.range(state, 0, 4)
    }

    /// Of its moves over a word of `class`.
    #[inline]
    pub fn words(&self, state: u32, class: u32) -> Range<usize> {
        let words = self.range(state, 0, 1);
        if class == Alphabet::ANY { words } else { self.narrow(words, Reads::Word(class)) }
    }

    #[inline]
    pub fn symbols(&self, state: u32) -> Range<usize> {
        self.range(state, 1, 2)
    }

    #[inline]
    pub fn empties(&self, state: u32) -> Range<usize> {
        self.range(state, 2, 3)
    }

    #[inline]
    pub fn finishes(&self, state: u32) -> Range<usize> {
        self.range(state, 3, 4)
    }

    /// The moves within `range` that read `reads`.
    #[inline]
    pub fn narrow(&self, range: Range<usize>, reads: Reads) -> Range<usize> {
        let moves = &self.moves[range.clone()];
        let first = moves.partition_point(|m| m.step.reads < reads);
        let count = moves[first..].iter().take_while(|m| m.step.reads == reads).count();
        range.start + first..range.start + first + count
    }
}

/// Makes the states of an [`Automaton`].
pub(crate) trait Builder {
    /// The states in which a rule may begin in this sentence. No run is possible from two of them.
    fn starts(&mut self, table: &mut Table, words: &[WordId]) -> Vec<u32>;

    /// The moves of `state`, one for each step. It declares their targets.
    fn moves(&mut self, table: &mut Table, state: u32) -> Vec<Move>;

    /// Forgets all states.
    fn clear(&mut self);
}

pub(crate) struct Automaton<B: ?Sized> {
    pub table: Table,
    sentence: u64,
    pub builder: B,
}

impl<B> Automaton<B> {
    pub fn new(builder: B) -> Self {
        Self { table: Table::default(), sentence: 2, builder }
    }
}

impl<B: Builder + ?Sized> Automaton<B> {
    /// Begins a sentence. The states that earlier ones gave may be void after it.
    pub fn prepare(&mut self) {
        self.sentence += 1;
        if self.table.size + self.table.moves.len() > KEPT_SIZE {
            self.table = Table::default();
            self.builder.clear();
        }
    }

    pub fn starts(&mut self, words: &[WordId]) -> Vec<u32> {
        self.builder.starts(&mut self.table, words)
    }

    /// Makes the moves of `state` ready. Every sentence pays for the states that it uses, be they built or not, so
    /// that its steps do not depend on what was parsed before it.
    #[inline]
    pub fn visit(&mut self, state: u32, meter: &mut Meter) -> Metered<()> {
        if self.table.states[state as usize].visited == self.sentence {
            return Ok(());
        }
        self.build(state);
        self.table.states[state as usize].visited = self.sentence;
        meter.keep(self.table.size(state) + self.table.all(state).len())
    }

    /// Makes the moves of `state` ready, at no charge.
    pub fn build(&mut self, state: u32) {
        if self.table.states[state as usize].visited != 0 {
            return;
        }
        self.table.states[state as usize].visited = 1;
        let mut moves = self.builder.moves(&mut self.table, state);
        moves.sort_unstable_by_key(|m| m.step);
        let first = self.table.moves.len();
        let before = |reads: Reads| (first + moves.partition_point(|m| m.step.reads < reads)) as u32;
        let bounds = [Reads::Word(0), Reads::Symbol(0), Reads::Nothing, Reads::Finish(0)].map(before);
        self.table.states[state as usize].bounds =
            [bounds[0], bounds[1], bounds[2], bounds[3], (first + moves.len()) as u32];
        self.table.moves.extend(moves);
    }
}
