//! The chart of the backbone, in three sweeps through the sentence. The first two keep items as bits, and are done once.
//! The third shows the chart to an [evaluator](super::graph::Evaluator) as a hypergraph, and is done for each semiring.
//!
//! | Files | Job |
//! | --- | --- |
//! | [`bitsets`], [`by_key`], [`exits`], [`constituents`], [`items`] | What a chart holds |
//! | [`states`], [`filter`] | One worker's memo of the backbone; what a corpus tree rules out |
//! | [`empty`], [`centres`] | The nodes with no words; the runs of the centres, which are among those |
//! | [`numbering`], [`recogniser`] | The first sweep, from left to right: which items the words can make |
//! | [`outside`] | The second, from right to left: which of those lead to a root |
//! | [`dependents`], [`schedule`], [`carriers`] | What those items read; their order; the traces that they rule out |
//! | [`entries`], [`parts`], [`nodes`] | The third, from left to right: a node for each of those |
//! | [`sweeps`] | The chart as the rest of the engine sees it |

mod bitsets;
mod by_key;
mod carriers;
mod centres;
mod constituents;
mod dependents;
mod empty;
mod entries;
mod exits;
mod filter;
mod items;
mod nodes;
mod numbering;
mod outside;
mod parts;
mod recogniser;
mod schedule;
mod states;
mod sweeps;

pub(super) use filter::Filter;
pub(super) use states::States;
pub(super) use sweeps::{Chart, Roots, Sweeps, Task, Wanted};
