//! One analysis of a sentence, in a form that all formalisms share.

use serde::{Deserialize, Serialize};

/// One analysis of a sentence.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Analysis {
    /// Words and arcs, from the dependency formalisms.
    Dependencies(Structure),
    /// A parse tree or a derivation, from `cfg` and `fb`.
    Phrase(Phrase),
}

/// A dependency structure. In `cdg` and `dsg` it need not be a tree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Structure {
    /// The words and traces, from left to right.
    pub nodes: Vec<Node>,
    /// The node at the root.
    pub root: usize,
    /// The arcs, sorted by dependent, then by kind.
    pub links: Vec<Link>,
}

/// A word or a trace in a [`Structure`].
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Node {
    /// The word's place in the sentence, from 0; `None` for a trace.
    pub word: Option<usize>,
    /// Its category, role or value.
    pub category: String,
}

/// An arc between two of [`Structure::nodes`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Link {
    /// The node that it points to.
    pub dependent: usize,
    /// What it stands for.
    pub kind: LinkKind,
    /// The node that it comes from.
    pub governor: usize,
    /// The relation or valency; `None` where the formalism labels no arcs.
    pub label: Option<String>,
}

/// What a [`Link`] stands for. The `Local` and `Long` arcs between words are the ones that `gold` compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LinkKind {
    /// An ordinary dependency.
    Local,
    /// To a lifted word from its syntactic governor, to an indexed `VISITOR` from the head of its trace, or between
    /// two paired valencies.
    Long,
    /// An arc that only places a word: from its linear governor, from the head of an indexed `VISITOR`, or from the
    /// host of an anchor.
    Linear,
    /// To a trace from the node that it is coindexed with.
    Filler,
}

/// A node of a parse tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Phrase {
    /// A word, by its place in the sentence, from 0.
    Word(usize),
    /// A nonterminal or colour, and its children from left to right.
    Branch(String, Vec<Phrase>),
}

impl Link {
    pub(crate) fn new(kind: LinkKind, governor: usize, dependent: usize, label: Option<&str>) -> Self {
        Self { dependent, kind, governor, label: label.map(String::from) }
    }
}

impl Structure {
    /// The CoNLL HEAD of each word: the number of a `Local` or `Long` governor, counted from 1, or 0 if it is the
    /// root or has none. Local arcs are preferred, and an arc that would close a cycle is passed over.
    pub fn heads(&self) -> Vec<usize> {
        let mut heads = vec![0; self.nodes.iter().filter(|n| n.word.is_some()).count()];
        for kind in [LinkKind::Local, LinkKind::Long] {
            for link in self.links.iter().filter(|link| link.kind == kind && link.dependent != self.root) {
                let ends = (self.nodes[link.governor].word, self.nodes[link.dependent].word);
                if let (Some(governor), Some(dependent)) = ends
                    && heads[dependent] == 0
                    && std::iter::successors(Some(governor), |&word| usize::checked_sub(heads[word], 1))
                        .all(|w| w != dependent)
                {
                    heads[dependent] = governor + 1;
                }
            }
        }
        heads
    }

    /// A valid tree with no labels.
    pub(crate) fn of_tree(heads: &[u32]) -> Self {
        let nodes = (0..heads.len()).map(|word| Node { word: Some(word), category: String::new() });
        let crossing = super::non_projective_arcs(heads);
        let kind = |word: usize| if crossing.contains(&(word as u32 + 1)) { LinkKind::Long } else { LinkKind::Local };
        let links = heads
            .iter()
            .enumerate()
            .filter_map(|(word, &head)| Some(Link::new(kind(word), (head as usize).checked_sub(1)?, word, None)));
        Self::new(nodes.collect(), heads.iter().position(|&head| head == 0).unwrap_or(0), links.collect())
    }

    /// Sorts the links.
    pub(crate) fn new(nodes: Vec<Node>, root: usize, mut links: Vec<Link>) -> Self {
        links.sort();
        Self { nodes, root, links }
    }

    /// The arcs that point to a node.
    pub(crate) fn links_to(&self, node: usize) -> &[Link] {
        let first = |node: usize| self.links.partition_point(|link| link.dependent < node);
        &self.links[first(node)..first(node + 1)]
    }
}
