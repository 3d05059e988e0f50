//! A dependency structure as a tree for HEAD, and as a connected graph with all its arcs for DEPS.

use super::annotation::{Annotation, Dependency, Trace};
use super::columns::relation;
use crate::tree::{Link, LinkKind, Node, Structure};

/// The words and traces of an annotation. In `cdg` and `dsg` a word may have no governor: it then hangs under the root,
/// and is marked `Unattached`.
pub(crate) fn of_structure(structure: &Structure) -> Annotation {
    let (ids, heads) = (ids(structure), structure.heads());
    let root_word = structure.nodes.get(structure.root).and_then(|root| root.word);
    let root_word = root_word.or(heads.iter().position(|&head| head == 0)).unwrap_or(0);
    let (detached, mut annotation) = (detached(structure, &heads), Annotation::default());
    for (place, node) in structure.nodes.iter().enumerate() {
        let links = structure.links_to(place);
        let arcs = || links.iter().filter(|link| is_arc(link));
        let head = node.word.map_or(0, |word| heads[word]);
        let basic = arcs().find(|link| structure.nodes[link.governor].word.map(|word| word + 1) == Some(head));

        let mut governors: Vec<_> = arcs().map(|link| (link.governor, relation(link.label.as_deref()))).collect();
        governors.extend(detached.contains(&place).then_some((structure.root, "dep")));
        governors.sort_unstable();
        governors.dedup();
        let governors = governors.into_iter().map(|(governor, relation)| format!("{}:{relation}", ids[governor]));
        let deps = (place == structure.root).then(|| "0:root".into()).into_iter().chain(governors);
        let deps = deps.collect::<Vec<_>>().join("|");

        let mut misc = vec![("Category", node.category.clone())];
        for (key, kind) in [("LinearHead", LinkKind::Linear), ("Filler", LinkKind::Filler)] {
            let governors = links.iter().filter(|link| link.kind == kind).map(|link| &*ids[link.governor]);
            misc.push((key, governors.collect::<Vec<_>>().join(",")));
        }
        // DEPS cannot hold an arc from a node to itself, nor a label of the grammar's own.
        let is_lost = |link: &&Link| {
            let label = link.label.as_deref();
            link.governor == place || Some(*link) != basic && label.is_some_and(|label| label != relation(Some(label)))
        };
        let lost = links.iter().filter(|link| link.kind <= LinkKind::Long).filter(is_lost);
        let lost = lost.map(|link| format!("{}:{}", ids[link.governor], link.label.as_deref().unwrap_or("dep")));
        misc.push(("Arcs", lost.collect::<Vec<_>>().join(",")));
        misc.retain(|(_, value)| !value.is_empty());

        let Some(word) = node.word else {
            annotation.traces.push(Trace { after: annotation.words.len(), id: ids[place].clone(), deps, misc });
            continue;
        };
        let is_unattached = head == 0 && word != root_word;
        misc.extend(is_unattached.then(|| ("Unattached", "Yes".into())));
        let (head, label) = (if is_unattached { root_word + 1 } else { head }, basic.and_then(|arc| arc.label.clone()));
        annotation.words.push(Dependency { head, label, category: node.category.clone(), deps, misc });
    }
    annotation
}

fn is_arc(link: &Link) -> bool {
    link.kind <= LinkKind::Long && link.governor != link.dependent
}

/// The nodes that need an arc from the root, if every node is to be reached from it.
fn detached(structure: &Structure, heads: &[usize]) -> Vec<usize> {
    let mut dependents = vec![Vec::new(); structure.nodes.len()];
    structure.links.iter().filter(|link| is_arc(link)).for_each(|link| dependents[link.governor].push(link.dependent));
    // Those that nothing governs come first, since the others may be reached through them.
    let mut tops: Vec<usize> = (0..structure.nodes.len()).collect();
    tops.sort_by_key(|&node| {
        let has_head = structure.nodes[node].word.is_some_and(|word| heads[word] > 0);
        (node != structure.root, structure.links_to(node).iter().any(is_arc), has_head)
    });
    let mut is_reached = vec![false; structure.nodes.len()];
    tops.retain(|&top| {
        let (is_detached, mut pending) = (!is_reached[top] && top != structure.root, vec![top]);
        while let Some(node) = pending.pop() {
            is_reached[node] = true;
            pending.append(&mut dependents[node]);
        }
        is_detached
    });
    tops
}

/// Words are `1`, `2`…, and the traces after word 2 are `2.1`, `2.2`…
fn ids(structure: &Structure) -> Vec<String> {
    let (mut words, mut traces) = (0, 0);
    let id = |node: &Node| {
        (words, traces) = if node.word.is_some() { (words + 1, 0) } else { (words, traces + 1) };
        if traces == 0 { words.to_string() } else { format!("{words}.{traces}") }
    };
    structure.nodes.iter().map(id).collect()
}
