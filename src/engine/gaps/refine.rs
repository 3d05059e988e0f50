//! Decides a sentence with no bound on long arcs, by abstraction refinement (Clarke and others 2000).
//!
//! The gaps of an item can grow exponentially with the kinds of long arc, such as the roles of traces. So the first
//! pass tracks no kind at all, and finds the derivation with the fewest long arcs. If that has ends of kinds that are
//! not tracked, they are tracked from then on, and the pass is replayed on the items that are still of use. In the end
//! no derivation is left, or that one has only tracked kinds and so is a real analysis.

use super::algebra::{Numbered, Tracked};
use super::chart::Filter;
use super::derivation::Derivations;
use super::graph::{Graph, Node};
use super::inside::{Inside, Weighing};
use super::pass::{Passes, Plan};
use super::supply::Supply;
use super::table::Table;
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Viterbi;

/// The fewest long arcs of any analysis that `algebra` allows, if there is one. It adds to the `kinds` that
/// are tracked, so a later try need not find them again.
pub(super) fn fewest<'a>(
    passes: &mut Passes,
    supply: &mut Supply,
    filter: Option<&Filter>,
    kinds: &mut Vec<u32>,
    algebra: impl Fn(Tracked) -> Box<dyn Numbered + 'a>,
    budget: &mut Budget,
) -> Result<Option<u32>, Spent> {
    let grammar = passes.grammar;
    let plan = Plan { filter, ignores_labels: filter.is_none(), is_verdict: filter.is_none(), ..Plan::default() };
    let mut last: Option<(Graph, Node)> = None;
    loop {
        let mut table = Table::new(algebra(Tracked::Only(kinds.clone())), |op| grammar.ends(op), None);
        let mut inside = Inside::new(Viterbi, &mut table, supply).keeping_edges(Weighing::FewestArcs);
        let round = budget.releasing(|budget| {
            let root = match &last {
                None => passes.fill_and_evaluate(plan, &mut inside, budget)?.root,
                Some((graph, root)) => graph.replay(std::iter::once(*root), &mut inside, budget)?[root.index()],
            };
            let Some(root) = root else { return Ok(None) };
            Ok(Derivations::new(&mut inside, root, 1).next(budget)?.map(|best| (best, root)))
        });
        let Some((best, root)) = round? else { return Ok(None) };
        let parts = best.constituents.iter().flat_map(|constituent| &constituent.parts);
        let ends: Vec<_> = parts.flat_map(|part| grammar.ends(part.op)).collect();
        let mut new: Vec<u32> = Vec::new();
        for end in &ends {
            new.extend((!kinds.contains(&end.kind) && !new.contains(&end.kind)).then_some(end.kind));
        }
        if new.is_empty() {
            return Ok(Some(ends.len() as u32 / 2));
        }
        let excess = |kind: u32| {
            ends.iter().filter(|end| end.kind == kind).map(|end| if end.opens { 1 } else { -1 }).sum::<i32>()
        };
        // Ends that nothing closes are the usual reason for a rejection, so their kinds come first.
        let has_unclosed = new.iter().any(|&kind| excess(kind) > 0);
        kinds.extend(new.iter().filter(|&&kind| !has_unclosed || excess(kind) > 0));
        last = inside.graph.map(|graph| (graph, root));
    }
}
