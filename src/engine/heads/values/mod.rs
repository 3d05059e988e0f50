//! The chart that holds a semiring's value for each item.
//!
//! Taking one more dependent sums over the state, the split point and the dependent's value. The arcs of a side are
//! grouped in *slots*: a value, with the state that it leads to. A smoothed grammar has an arc for nearly every state and
//! value, so [`layout`] packs its slots into the lanes of vectors. Those of a sparse grammar stay single.
//!
//! | Module | Its job |
//! | --- | --- |
//! | [`chart`], [`triangle`] | the items of a sentence with their values |
//! | [`inside`], [`half`], [`table`] | filling it in any semiring |
//! | [`viterbi`], [`lanes`] | filling it several times as fast, for the one best analysis under a Markov grammar |
//! | [`scorer`] | choosing the cheapest of these that gives a right answer |

mod chart;
mod half;
mod inside;
mod lanes;
mod layout;
mod scorer;
mod table;
mod triangle;
mod viterbi;

pub(super) use scorer::{Evaluator, Prepared};
