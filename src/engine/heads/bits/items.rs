//! The heads and the constituents of a sentence, which both sides of the chart work on.

use std::ops::Range;

use crate::engine::heads::classes::Classes;
use crate::engine::heads::frame::Frame;

/// How many machine words of a column of [`Constituents`] are united at a time.
pub(super) const CHUNK: usize = 16;

/// A reading of a word in the sentence.
#[derive(Clone)]
pub(super) struct Head<'g> {
    pub frame: &'g Frame,
    pub word: usize,
    /// As [`Constituents`] numbers it.
    pub value: usize,
    /// Where its sets begin among those of the right sides: one for each class, and then one for each right state.
    pub classes: usize,
    /// Its part of the left states that were reached.
    pub left: Range<usize>,
    /// What its left halves offer.
    pub on_offer: Classes,
}

impl Head<'_> {
    /// The number of the set of a right state.
    #[inline(always)]
    pub fn right_set(&self, state: u32) -> u32 {
        (self.classes + self.frame.classes) as u32 + state
    }

    /// The number of the set of a right state's class.
    #[inline(always)]
    pub fn class_set(&self, state: u32) -> u32 {
        self.classes as u32 + self.frame.class(state)
    }
}

/// The finished constituents. Values are renumbered from 1 for each sentence, and 0 stands for all that it lacks.
#[derive(Default)]
pub(super) struct Constituents {
    /// For each value of the grammar, its number here.
    pub local: Vec<u32>,
    /// For each number here, the grammar's value.
    pub values: Vec<u32>,
    /// For each number here, the end of the last word that can have that value.
    pub last: Vec<u32>,
    /// How many sets a column has.
    pub stride: usize,
    /// A column for each end, and in it the starts of each value.
    pub starts: Vec<u64>,
}

impl Constituents {
    /// The number of the set of starts of the constituents with this end and value.
    #[inline(always)]
    pub fn set(&self, end: usize, value: usize) -> usize {
        end * self.stride + value
    }
}
