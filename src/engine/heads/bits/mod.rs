//! The chart of the items that exist, with sets of positions as bits, so that one instruction tries 64 split points.
//!
//! [`chart`] fills it, by way of [`left`] and [`right`]. To count, [`plan`] turns the items that lead to the root into
//! an arithmetic [`circuit`] of vector operations. [`recognizer`] runs these passes, and shows the chart as a forest.

mod chart;
mod circuit;
mod items;
mod left;
mod plan;
mod recognizer;
mod right;

pub(super) use recognizer::Recognizer;
