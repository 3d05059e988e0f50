//! What a formalism tells the charged chart.

use std::collections::BTreeSet;
use std::ops::Add;

use num_bigint::BigUint;

use super::automaton::{Automaton, Builder};
use super::bounded::Bounded;
use super::derivation::Derivation;
use super::meter::{Meter, Metered};
use crate::grammar::WordId;
use crate::intern::Interner;
use crate::tree::Analysis;

/// How many ends of long arcs, of each of the two sorts: traces and their fillers, or left and right brackets.
/// A whole analysis has as many of each as it has long arcs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ends(pub u32, pub u32);

impl Ends {
    /// The fewest long arcs that have room for them.
    #[inline]
    pub fn arcs(self) -> u32 {
        self.0.max(self.1)
    }
}

impl Add for Ends {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

/// What a step does to the charge. The machine gives `id` its meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Op {
    pub id: u64,
    pub ends: Ends,
}

impl Op {
    /// Joins two charges and adds nothing. With one of them neutral, it must give the other.
    pub const PLAIN: Self = Self { id: 0, ends: Ends(0, 0) };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Reads {
    /// A word of this class.
    Word(u32),
    /// A finished constituent of this symbol.
    Symbol(u32),
    /// A trace or a gap. Each one calls for a word of its own outside the constituent, and its op must
    /// commute with those of the later steps of its rule, but for the last.
    Nothing,
    /// Ends the rule, as a constituent of this symbol.
    Finish(u32),
}

/// A letter of the automaton. Two runs with different steps must be different analyses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Step {
    pub reads: Reads,
    /// For the machine to know the step again, in a derivation or a gold parse.
    pub label: u32,
    pub op: Op,
}

impl Step {
    pub fn plain(reads: Reads, label: u32) -> Self {
        Self { reads, label, op: Op::PLAIN }
    }
}

/// The words and symbols that an automaton reads.
#[derive(Default)]
pub(crate) struct Alphabet {
    /// For each word, its class.
    pub classes: Vec<u32>,
    /// For each symbol, whether it may span the whole sentence.
    pub roots: Vec<bool>,
    /// For each symbol, a rank above that of every symbol that can be all of its right side.
    pub ranks: Vec<u32>,
    pub bounded: Bounded,
}

impl Alphabet {
    /// The class of [`WordId::ANY`].
    pub const ANY: u32 = u32::MAX;

    /// Gives a class to the words with the same list in `lexicon`, and returns the classes of each of the `entries`.
    pub fn classify(&mut self, lexicon: &[Vec<u32>], entries: usize) -> Vec<Vec<u32>> {
        let mut lists = Interner::<Vec<u32>>::default();
        self.classes = lexicon.iter().map(|list| lists.intern(list)).collect();
        let mut classes = vec![Vec::new(); entries];
        for (class, list) in (0..).zip(lists.values()) {
            list.iter().for_each(|&entry| classes[entry as usize].push(class));
        }
        classes
    }

    pub fn class(&self, word: WordId) -> u32 {
        if word == WordId::ANY { Self::ANY } else { self.classes[word.index()] }
    }
}

/// An end of a long arc that the projection found on a path to the root: a step that reads from `start` to an end
/// within `first_end..=last_end`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offer {
    pub op: u64,
    pub start: usize,
    pub first_end: usize,
    pub last_end: usize,
}

/// Takes a charge, and the number of ways to reach it unless that is one.
pub(crate) type Emit<'a> = &'a mut dyn FnMut(&[u32], Option<BigUint>);

/// The meaning of charges, for one thread. A charge is a list of numbers, and the neutral one is empty.
pub(crate) trait Machine {
    /// Begins a sentence.
    fn prepare(&mut self, words: &[WordId]);

    /// Whether a step that reads nothing could be of use anywhere in this sentence.
    fn is_possible(&self, _op: u64) -> bool {
        true
    }

    /// Emits each charge that `op` makes of an item's charge and that of the constituent which it reads.
    fn apply(&mut self, left: &[u32], op: u64, right: &[u32], meter: &mut Meter, emit: Emit) -> Metered<()>;

    /// How many more ends of long arcs, at least, it takes to neutralise `charge`.
    fn missing(&self, charge: &[u32]) -> u32 {
        charge.len() as u32
    }

    /// How many words outside its span `charge` calls for at least; it may be negative. A join must call for the sum of
    /// its parts', less at most its op's ends of the second sort. That rules out most joins before they are worked out.
    fn demand(&self, _charge: &[u32]) -> i32 {
        0
    }

    /// From now on heeds only the kinds of long arc that `ops` have, and lets the others pass; with `None`, all again.
    /// That may accept more, but never less, and it judges a run with no other ops rightly.
    fn focus(&mut self, ops: Option<&BTreeSet<u64>>);

    /// Works out the failure functions for [`Self::fits`].
    fn supply(&mut self, offers: &[Offer]);

    /// Whether the words outside `start..end` might neutralise `charge`. If so for one end, then for all earlier ones.
    fn fits(&self, charge: &[u32], start: usize, end: usize) -> bool;

    /// Whether some analysis has the root and the arcs of `heads`.
    fn is_gold(
        &mut self,
        automaton: &mut Automaton<dyn Builder + '_>,
        heads: &[u32],
        meter: &mut Meter,
    ) -> Metered<bool>;

    /// Adds the analyses that `derivation` stands for, until `found` holds `wanted`.
    fn analyses(
        &mut self,
        derivation: &Derivation,
        wanted: usize,
        found: &mut Vec<Analysis>,
        meter: &mut Meter,
    ) -> Metered<()>;

    /// `None` for a symbol that is no constituent of the grammar's own.
    fn write_symbol(&self, symbol: u32) -> Option<String>;

    /// What a finished constituent's charge leaves open, in the grammar's notation.
    fn write_charge(&self, charge: &[u32]) -> Vec<String>;
}
