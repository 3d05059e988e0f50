//! The chart that holds a semiring's value for each item.
//!
//! Taking one more dependent sums over the state, the split point and the dependent's value. A smoothed grammar has
//! dozens of states, each with an arc for every value, so [`half`] sums over the states first, once for each position.
//! What is left is an inner product over split points for each *slot*: a value, with the state that it leads to.
//! [`layout`] packs the slots of dense automata into the lanes of vectors, and leaves those of sparse ones single.
//!
//! [`table`] holds the weights in each semiring, [`triangle`] the constituents, and [`chart`] orders the work.
//! [`scorer`] chooses the cheapest arithmetic that gives a right answer.

mod chart;
mod half;
mod layout;
mod scorer;
mod table;
mod triangle;

pub(super) use scorer::{Evaluator, Prepared};
