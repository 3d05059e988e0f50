//! The statistics of the studies.

mod growth;
mod mcnemar;
mod regression;

pub(crate) use growth::{FEWEST_SIZES, Growth, Observation};
pub(crate) use mcnemar::{Probability, holm, mcnemar};
