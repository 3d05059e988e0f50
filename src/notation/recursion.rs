//! Checks that named patterns recurse at one end only, which keeps them regular.

use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};

use super::definition::{Definition, Use, uses};
use super::diagnostic::Diagnostic;

/// An end of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum End {
    Left,
    Right,
}

/// For each definition, the end at which it recurses. For one that does not, it is the end at which the longest chain of
/// names hangs from it, if there is such an end.
pub(super) fn ends<T>(definitions: &[Definition<T>]) -> Result<Vec<Option<End>>, Diagnostic> {
    let all_uses: Vec<Vec<Use>> = definitions.iter().map(|definition| uses(&definition.body)).collect();
    let mut graph = DiGraph::<(), ()>::new();
    definitions.iter().for_each(|_| _ = graph.add_node(()));
    for (user, uses) in all_uses.iter().enumerate() {
        uses.iter().for_each(|used| _ = graph.add_edge(NodeIndex::new(user), NodeIndex::new(used.definition), ()));
    }
    let mut ends = vec![None; definitions.len()];
    // A component comes after all those that it uses, so a name with no depth yet is in the same component.
    let mut depths: Vec<Option<usize>> = vec![None; definitions.len()];
    for mut component in kosaraju_scc(&graph) {
        component.sort_unstable();
        let uses = component.iter().flat_map(|user| all_uses[user.index()].iter().map(|&used| (user.index(), used)));
        let (inner, outer): (Vec<_>, Vec<_>) = uses.partition(|(_, used)| depths[used.definition].is_none());
        let deepest = outer.iter().map(|(_, used)| used).max_by_key(|used| depths[used.definition]);
        let not_last = inner.iter().find(|(_, used)| !used.is_last);
        let not_first = inner.iter().find(|(_, used)| !used.is_first);
        let end = match (not_last, not_first) {
            _ if inner.is_empty() => deepest.and_then(|used| match (used.is_first, used.is_last) {
                (true, true) => ends[used.definition],
                (true, false) => Some(End::Left),
                (false, true) => Some(End::Right),
                (false, false) => None,
            }),
            (None, _) => Some(End::Right),
            (_, None) => Some(End::Left),
            (Some(&one), Some(&other)) => {
                let middle = inner.iter().find(|(_, used)| !used.is_first && !used.is_last);
                let culprits = middle.map_or(vec![one, other], |&middle| vec![middle]);
                return Err(irregular(definitions, &graph, &culprits));
            }
        };
        let depth = deepest.and_then(|used| depths[used.definition]).map_or(0, |depth| depth + 1);
        component.iter().for_each(|member| (ends[member.index()], depths[member.index()]) = (end, Some(depth)));
    }
    Ok(ends)
}

/// The error for a cycle through each of `culprits`: a definition, and a use in it.
fn irregular<T>(definitions: &[Definition<T>], graph: &DiGraph<(), ()>, culprits: &[(usize, Use)]) -> Diagnostic {
    let start = &definitions[culprits[0].0];
    let mut cycle = vec![start.title()];
    for ((_, used), (next_user, _)) in culprits.iter().zip(culprits.iter().cycle().skip(1)) {
        let path = astar(graph, NodeIndex::new(used.definition), |node| node.index() == *next_user, |_| 1, |_| 0);
        cycle.extend(path.into_iter().flat_map(|(_, path)| path).map(|node| definitions[node.index()].title()));
    }
    let place = if culprits.len() == 1 { "in the middle" } else { "at both ends" };
    let message = format!("`{}` recurses {place}, in the cycle {}", start.title(), cycle.join(" -> "));
    Diagnostic::new(start.span, message).with_help(
        "to keep a pattern regular, the names of a cycle must all stand last in their alternatives, or all first, \
         and under no `*` or `+`",
    )
}
