//! A filled chart as a [`Forest`], and its derivations as analyses.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::automata::Sentence;
use super::lexicon::Reading;
use super::side::{LEFT, RIGHT};
use crate::engine::budget::{Budget, Spent};
use crate::engine::forest::{Derivation, Edge, Forest, Ranking, Step};
use crate::tree::{self, Link, LinkKind, Structure};
use crate::weight::Weight;

/// One word's part in an analysis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Attachment {
    /// Its governor's place in the sentence, from 0; `None` for the root.
    pub governor: Option<usize>,
    pub value: u32,
    /// The symbol of its governor's pattern that it fills.
    pub symbol: u32,
}

/// An analysis in which `category` names each word, and `label` the arc into it.
pub(crate) fn structure(
    words: &[Attachment],
    category: impl Fn(&Attachment) -> String,
    label: impl Fn(&Attachment) -> Option<String>,
) -> Structure {
    let node = |(word, attachment)| tree::Node { word: Some(word), category: category(attachment) };
    let link = |(dependent, word): (usize, &Attachment)| {
        Some(Link { dependent, kind: LinkKind::Local, governor: word.governor?, label: label(word) })
    };
    Structure {
        nodes: words.iter().enumerate().map(node).collect(),
        root: words.iter().position(|word| word.governor.is_none()).unwrap_or(0),
        links: words.iter().enumerate().filter_map(link).collect(),
    }
}

/// A head with its dependents on one side as far as `position`. Heads are the readings of all the words, in order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Half {
    pub head: usize,
    pub side: usize,
    pub state: u32,
    pub position: usize,
}

impl Half {
    /// The start and end of what lies between `inner` and its own position, if `inner` is nearer the head.
    pub fn span_from(&self, inner: usize) -> Option<(usize, usize)> {
        Some(if self.side == LEFT { (self.position, inner) } else { (inner, self.position) })
            .filter(|(start, end)| start < end)
    }
}

/// How a half is made from a shorter one, in `state` at `position`, and one more dependent.
pub(super) struct Extension {
    pub arc: usize,
    pub state: u32,
    pub position: usize,
    /// The best weights of the two.
    pub inner: Weight,
    pub dependent: Weight,
}

/// The items of a chart, each with the weight of its best derivation.
pub(super) trait Items {
    fn constituent(&self, start: usize, end: usize, value: u32) -> Option<Weight>;

    /// The states of a head's halves on one side at `position`.
    fn halves(&self, head: usize, side: usize, position: usize) -> impl Iterator<Item = (u32, Weight)>;

    /// Gives `found` the ways to make `half`, as long as it says `true`. It may leave out those that weigh less than `floor`.
    fn extensions(&self, half: Half, floor: Weight, found: impl FnMut(Extension) -> bool);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Root,
    Constituent { start: usize, end: usize, value: u32 },
    Half(Half),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    item: Item,
    best: Weight,
}

#[derive(Clone, Copy)]
struct Label {
    /// The edge's weight before any rounding.
    weight: Weight,
    /// The head of a constituent, or the symbol by which a half takes its last dependent.
    choice: u32,
}

/// How a chart has treated the weights.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// Their logarithms were rounded to so many binary places.
    pub bits: u32,
    /// A derivation is of no interest if it weighs less than this times the best.
    pub slack: Weight,
}

impl Precision {
    const EXACT: Self = Self { bits: 36, slack: Weight::ZERO };
}

struct HeadForest<'a, I> {
    items: &'a I,
    sentence: Sentence<'a, 'a>,
    precision: Precision,
    /// Each head with its word.
    heads: Vec<(usize, Reading)>,
}

/// The edges of one node that come close enough to its best, as they are found.
struct Gathered {
    edges: Vec<Edge<Node, Label>>,
    best: Weight,
    floor: Weight,
    /// [`Precision::bits`].
    bits: u32,
    /// No edge is better than `best`, so once so many more are that good the rest need not be found.
    wanted: usize,
}

impl Gathered {
    /// Offers an edge that weighs the product of `weights`. Says whether more are wanted.
    #[inline]
    fn add(&mut self, weights: &[Weight], choice: u32, parts: &[(Item, Weight)]) -> bool {
        let weight = weights.iter().fold(Weight::ONE, |all, weight| all * weight.rounded(self.bits));
        let whole = parts.iter().fold(weight, |all, part| all * part.1);
        if whole >= self.floor {
            let label = Label { weight: weights.iter().fold(Weight::ONE, |all, &weight| all * weight), choice };
            self.edges.push(Edge {
                label,
                weight,
                parts: parts.iter().map(|&(item, best)| Node { item, best }).collect(),
            });
            self.wanted -= usize::from(whole >= self.best);
        }
        self.wanted > 0
    }
}

impl<'a, I: Items> HeadForest<'a, I> {
    fn new(items: &'a I, sentence: Sentence<'a, 'a>, precision: Precision) -> Self {
        let readings = |(word, &id)| sentence.automata.readings(id).iter().map(move |&reading| (word, reading));
        Self { items, sentence, precision, heads: sentence.words.iter().enumerate().flat_map(readings).collect() }
    }

    fn roots(&self, found: &mut Gathered) {
        let end = self.sentence.words.len();
        for value in self.sentence.values() {
            if let (Some(weight), Some(best)) = (self.sentence.root(value), self.items.constituent(0, end, value))
                && !found.add(&[weight], 0, &[(Item::Constituent { start: 0, end, value }, best)])
            {
                return;
            }
        }
    }

    /// Each head, with a left and a right half of it, that makes this constituent.
    fn constituent(&self, start: usize, end: usize, value: u32, found: &mut Gathered) {
        let first = |word| self.heads.partition_point(|head| head.0 < word);
        for head in (first(start)..first(end)).filter(|&head| self.heads[head].1.value == value) {
            let frame = &self.sentence.automata.frames[self.heads[head].1.frame as usize];
            let half = |side, position, (state, best)| (Item::Half(Half { head, side, state, position }), best);
            let [lefts, rights] = [(LEFT, start), (RIGHT, end)].map(|(side, position)| {
                let mut halves: SmallVec<[_; 8]> = self.items.halves(head, side, position).collect();
                halves.sort_unstable();
                halves
            });
            for (&right, &left) in rights.iter().flat_map(|right| lefts.iter().map(move |left| (right, left))) {
                if let Some(weights) = frame.pair(left.0, right.0)
                    && !found.add(&weights, head as u32, &[half(LEFT, start, left), half(RIGHT, end, right)])
                {
                    return;
                }
            }
        }
    }

    /// A half with no dependent has one edge, which on the left weighs what the reading does.
    fn half(&self, half: Half, found: &mut Gathered) {
        let (word, reading) = self.heads[half.head];
        if half.position == word + half.side {
            found.add(&[if half.side == LEFT { reading.weight } else { Weight::ONE }], 0, &[]);
            return;
        }
        let side = &self.sentence.automata.frames[reading.frame as usize].sides[half.side];
        self.items.extensions(half, found.floor, |Extension { arc, state, position, inner, dependent }| {
            let (start, end) = (position.min(half.position), position.max(half.position));
            let (value, label) = (side.arcs[arc].value, side.labels[arc]);
            let parts = [
                (Item::Constituent { start, end, value }, dependent),
                (Item::Half(Half { state, position, ..half }), inner),
            ];
            found.add(&[label.weight], label.symbol, &parts)
        });
    }

    /// The words of a derivation.
    fn read(&self, derivation: &Derivation<Node, Label>) -> Vec<Attachment> {
        let mut words = vec![Attachment::default(); self.sentence.words.len()];
        // A constituent comes straight after the half that takes it.
        let mut arc = Attachment::default();
        for step in &derivation.steps {
            match step.node.item {
                Item::Root => {}
                Item::Half(half) => (arc.governor, arc.symbol) = (Some(self.heads[half.head].0), step.label.choice),
                Item::Constituent { value, .. } => {
                    words[self.heads[step.label.choice as usize].0] = Attachment { value, ..arc }
                }
            }
        }
        words
    }
}

impl<I: Items> Forest for HeadForest<'_, I> {
    type Node = Node;
    type Label = Label;

    fn edges(&mut self, node: Node, wanted: usize, budget: &mut Budget) -> Result<Vec<Edge<Node, Label>>, Spent> {
        let Precision { bits, slack } = self.precision;
        let mut found = Gathered { edges: Vec::new(), best: node.best, floor: node.best * slack, bits, wanted };
        match node.item {
            Item::Root => self.roots(&mut found),
            Item::Constituent { start, end, value } => self.constituent(start, end, value, &mut found),
            Item::Half(half) => self.half(half, &mut found),
        }
        budget.work(self.heads.len()).map(|()| found.edges)
    }

    fn best(&self, node: Node) -> Weight {
        node.best
    }
}

/// Gives `found` the `wanted` best analyses in `items`, of which the first weighs `best`.
pub(super) fn list(
    items: &impl Items,
    sentence: Sentence,
    best: Weight,
    wanted: usize,
    budget: &mut Budget,
    mut found: impl FnMut(Vec<Attachment>, Weight, &mut Budget) -> Result<(), Spent>,
) -> Result<(), Spent> {
    let mut ranking =
        Ranking::new(HeadForest::new(items, sentence, Precision::EXACT), Node { item: Item::Root, best }, wanted);
    while let Some(derivation) = ranking.next(budget)? {
        found(ranking.forest.read(&derivation), derivation.weight, budget)?;
    }
    Ok(())
}

/// The best analysis by the exact weights, in `items` that were filled with rounded ones, where it weighs about `best`.
/// It visits only what comes within the rounding error, and gives `None` if too much does.
pub(super) fn refine(
    items: &impl Items,
    sentence: Sentence,
    (best, precision): (Weight, Precision),
    budget: &mut Budget,
) -> Result<Option<(Vec<Attachment>, Weight)>, Spent> {
    /// One analysis has four.
    const MOST_NODES_PER_WORD: usize = 64;
    let (mut forest, root) = (HeadForest::new(items, sentence, precision), Node { item: Item::Root, best });
    let mut settled = FxHashMap::<Node, (Weight, Edge<Node, Label>)>::default();
    settled.reserve(5 * sentence.words.len());
    // A node comes up twice: to find its edges, and with those once their parts are settled.
    let mut pending = vec![(root, None::<Vec<_>>)];
    while let Some((node, edges)) = pending.pop() {
        if settled.len() > MOST_NODES_PER_WORD * sentence.words.len() {
            return Ok(None);
        } else if let Some(edges) = edges {
            let weigh = |edge: Edge<Node, Label>| {
                (edge.parts.iter().fold(edge.label.weight, |all, part| all * settled[part].0), edge)
            };
            let Some(best) = edges.into_iter().rev().map(weigh).max_by_key(|(weight, _)| *weight) else {
                return Ok(None);
            };
            settled.insert(node, best);
        } else if !settled.contains_key(&node) {
            let (edges, at) = (forest.edges(node, usize::MAX, budget)?, pending.len());
            pending.extend(edges.iter().flat_map(|edge| &edge.parts).map(|&part| (part, None)));
            pending.insert(at, (node, Some(edges)));
        }
    }
    let (mut derivation, mut pending) = (Derivation { weight: settled[&root].0, steps: Vec::new() }, vec![root]);
    while let Some(node) = pending.pop() {
        let edge = &settled[&node].1;
        derivation.steps.push(Step { node, label: edge.label, parts: edge.parts.len() });
        pending.extend(edge.parts.iter().rev());
    }
    Ok(Some((forest.read(&derivation), derivation.weight)))
}
