//! The statistics of the studies.

mod asymptote;
mod bootstrap;
mod line;
mod mcnemar;
mod slope;

pub(crate) use asymptote::asymptotic_exponent;
pub(crate) use bootstrap::bootstrap;
pub(crate) use line::Line;
pub(crate) use mcnemar::{Probability, holm, mcnemar};
pub(crate) use slope::{Curve, FEWEST_SIZES, Sample, Slope};
