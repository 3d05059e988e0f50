//! Finds the loops that read nothing and weigh more than 1. No analysis that can use one has a greatest weight.

use std::collections::VecDeque;

use super::pattern::{Graph, Pattern};
use crate::weight::Weight;

/// A loop that gains weight without reading anything.
pub(super) struct GainingLoop;

/// The greatest weight with which `pattern` matches the empty sequence, if it does.
pub(super) fn empty_weight<T>(pattern: &Pattern<T>) -> Result<Option<Weight>, GainingLoop> {
    let parts = pattern.parts().iter().map(empty_weight).collect::<Result<Vec<_>, _>>()?;
    let greatest = parts.iter().copied().max().flatten();
    Ok(match pattern {
        Pattern::Head | Pattern::Symbol(_) => None,
        Pattern::Weight(weight) => Some(*weight),
        Pattern::Sequence(_) => parts.iter().try_fold(Weight::ONE, |all, &part| Some(all * part?)),
        Pattern::Star(_) | Pattern::Plus(_) if greatest > Some(Weight::ONE) => return Err(GainingLoop),
        Pattern::Choice(_) | Pattern::Plus(_) => greatest,
        Pattern::Star(_) | Pattern::Optional(_) => greatest.max(Some(Weight::ONE)),
        Pattern::Named(graph) => {
            let heavy = (0..parts.len()).filter(|&part| parts[part] > Some(Weight::ONE));
            heaviest_paths(graph, &parts, heavy)?;
            heaviest_paths(graph, &parts, [Graph::<T>::ENTRY as usize])?[Graph::<T>::EXIT as usize]
        }
    })
}

/// For each part, the greatest weight of a path to it from one of `sources` that reads nothing (Bellman-Ford).
fn heaviest_paths<T>(
    graph: &Graph<T>,
    weights: &[Option<Weight>],
    sources: impl IntoIterator<Item = usize>,
) -> Result<Vec<Option<Weight>>, GainingLoop> {
    let mut found = vec![None; weights.len()];
    let mut queue: VecDeque<_> = sources.into_iter().map(|part| (part, Weight::ONE, 0)).collect();
    while let Some((part, before, length)) = queue.pop_front() {
        let Some(weight) = weights[part].map(|own| before * own).filter(|&all| Some(all) > found[part]) else {
            continue;
        };
        if length > weights.len() {
            return Err(GainingLoop);
        }
        found[part] = Some(weight);
        queue.extend(graph.next[part].iter().map(|&next| (next as usize, weight, length + 1)));
    }
    Ok(found)
}
