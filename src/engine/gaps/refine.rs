//! Decides a sentence with no bound on long arcs, by abstraction refinement (Clarke and others 2000).
//!
//! The gaps of an item can grow exponentially with the kinds of long arc, so the first pass tracks no kind at all. If
//! its best derivation has ends of kinds that are not tracked, they are tracked from then on, and the pass is replayed
//! on the items that are still of use. In the end no derivation is left, or the best one is a real analysis.

use super::algebra::{Numbered, Tracked};
use super::derivation::Derivations;
use super::graph::{Graph, Node};
use super::inside::{Inside, Weighing};
use super::pass::Passes;
use super::supply::Supply;
use super::table::Table;
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Viterbi;

/// The fewest long arcs of any analysis that `algebra` allows, if there is one.
pub(super) fn fewest<'a>(
    passes: &mut Passes,
    supply: &mut Supply,
    algebra: impl Fn(Tracked) -> Box<dyn Numbered + 'a>,
    budget: &mut Budget,
) -> Result<Option<u32>, Spent> {
    let (grammar, mut kinds) = (passes.grammar, Vec::new());
    let mut last: Option<(Graph, Node)> = None;
    loop {
        let mut table = Table::new(algebra(Tracked::Only(kinds.clone())), |op| grammar.ends(op), None);
        let mut inside = Inside::new(Viterbi, &mut table, supply).keeping_edges(Weighing::FewestArcs);
        let round = budget.releasing(|budget| {
            let root = match &last {
                None => passes.run(&mut inside, budget)?,
                Some((graph, root)) => graph.replay(*root, &mut inside, budget)?,
            };
            let Some(root) = root else { return Ok(None) };
            Ok(Derivations::new(&mut inside, root, 1).next(budget)?.map(|best| (best, root)))
        });
        let Some((best, root)) = round? else { return Ok(None) };
        let parts = best.constituents.iter().flat_map(|constituent| &constituent.parts);
        let ends: Vec<_> = parts.flat_map(|part| grammar.ends(part.op)).collect();
        let known = kinds.len();
        for end in &ends {
            kinds.extend((!kinds.contains(&end.kind)).then_some(end.kind));
        }
        if kinds.len() == known {
            return Ok(Some(ends.len() as u32 / 2));
        }
        last = inside.graph.map(|graph| (graph, root));
    }
}
