//! A filled chart as a [`Forest`], and its derivations as analyses.

use smallvec::smallvec;

use super::automata::Sentence;
use super::lexicon::Reading;
use super::side::{LEFT, RIGHT};
use crate::engine::budget::{Budget, Spent};
use crate::engine::forest::{Derivation, Edge, Forest, Ranking};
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

    /// The ways to make `half`. It may leave out those that weigh less than `floor`.
    fn extensions(&self, half: Half, floor: Weight) -> impl Iterator<Item = Extension>;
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
    pub const EXACT: Self = Self { bits: 36, slack: Weight::ZERO };
}

struct HeadForest<'a, I> {
    items: &'a I,
    sentence: Sentence<'a, 'a>,
    precision: Precision,
    /// Each head with its word.
    heads: Vec<(usize, Reading)>,
}

type Edges = Vec<Edge<Node, Label>>;

impl<I: Items> HeadForest<'_, I> {
    /// An edge that weighs the product of `weights`.
    fn edge(&self, weights: &[Weight], choice: u32, parts: &[(Item, Weight)]) -> Edge<Node, Label> {
        let product = |bits| weights.iter().fold(Weight::ONE, |all, weight| all * weight.rounded(bits));
        let (label, weight) = (Label { weight: product(Precision::EXACT.bits), choice }, product(self.precision.bits));
        let mut edge = Edge { label, weight, parts: smallvec![] };
        edge.parts.extend(parts.iter().map(|&(item, best)| Node { item, best }));
        edge
    }

    fn roots(&self) -> impl Iterator<Item = Edge<Node, Label>> {
        let (mut values, end) = (Vec::from_iter(self.heads.iter().map(|head| head.1.value)), self.sentence.words.len());
        values.sort_unstable();
        values.dedup();
        values.into_iter().filter_map(move |value| {
            let whole = (Item::Constituent { start: 0, end, value }, self.items.constituent(0, end, value)?);
            Some(self.edge(&[self.sentence.root(value)?], 0, &[whole]))
        })
    }

    /// Each head, with a left and a right half of it, that makes this constituent.
    fn constituent(&self, start: usize, end: usize, value: u32) -> impl Iterator<Item = Edge<Node, Label>> {
        let first = |word| self.heads.partition_point(|head| head.0 < word);
        (first(start)..first(end)).filter(move |&head| self.heads[head].1.value == value).flat_map(move |head| {
            let frame = &self.sentence.automata.frames[self.heads[head].1.frame as usize];
            let half = move |side, position, (state, best)| (Item::Half(Half { head, side, state, position }), best);
            let lefts: Vec<_> = self.items.halves(head, LEFT, start).collect();
            let rights = (!lefts.is_empty()).then(|| self.items.halves(head, RIGHT, end));
            rights.into_iter().flatten().flat_map(move |right| {
                lefts.clone().into_iter().filter_map(move |left| {
                    let parts = [half(LEFT, start, left), half(RIGHT, end, right)];
                    Some(self.edge(&frame.pair(left.0, right.0)?, head as u32, &parts))
                })
            })
        })
    }

    /// A half with no dependent has one edge, which on the left weighs what the reading does.
    fn half(&self, half: Half, floor: Weight) -> impl Iterator<Item = Edge<Node, Label>> {
        let (word, reading) = self.heads[half.head];
        let side = &self.sentence.automata.frames[reading.frame as usize].sides[half.side];
        let is_bare = half.position == word + half.side;
        let bare = is_bare.then(|| self.edge(&[if half.side == LEFT { reading.weight } else { Weight::ONE }], 0, &[]));
        let extensions = (!is_bare).then(|| self.items.extensions(half, floor)).into_iter().flatten();
        bare.into_iter().chain(extensions.filter_map(move |Extension { arc, state, position, inner, dependent }| {
            let ((start, end), value, label) = (half.span_from(position)?, side.arcs[arc].value, side.labels[arc]);
            let parts = [
                (Item::Constituent { start, end, value }, dependent),
                (Item::Half(Half { state, position, ..half }), inner),
            ];
            Some(self.edge(&[label.weight], label.symbol, &parts))
        }))
    }

    /// The words of a derivation, and its exact weight.
    fn read(&self, derivation: &Derivation<Node, Label>) -> (Vec<Attachment>, Weight) {
        let (mut words, mut weight) = (vec![Attachment::default(); self.sentence.words.len()], Weight::ONE);
        // A constituent comes straight after the half that takes it.
        let mut arc = Attachment::default();
        for step in &derivation.steps {
            weight *= step.label.weight;
            match step.node.item {
                Item::Root => {}
                Item::Half(half) => (arc.governor, arc.symbol) = (Some(self.heads[half.head].0), step.label.choice),
                Item::Constituent { value, .. } => {
                    words[self.heads[step.label.choice as usize].0] = Attachment { value, ..arc }
                }
            }
        }
        (words, weight)
    }
}

impl<I: Items> Forest for HeadForest<'_, I> {
    type Node = Node;
    type Label = Label;

    fn edges(&mut self, node: Node, wanted: usize, budget: &mut Budget) -> Result<Edges, Spent> {
        /// No edge is better than the node's best, so once enough are that good the rest need not be found.
        fn gather(edges: impl Iterator<Item = Edge<Node, Label>>, range: [Weight; 2], mut wanted: usize) -> Edges {
            let mut kept = Vec::new();
            _ = edges.into_iter().try_for_each(|edge| {
                let weight = edge.parts.iter().fold(edge.weight, |all, part| all * part.best);
                kept.extend((weight >= range[0]).then_some(edge));
                wanted -= usize::from(weight >= range[1]);
                (wanted > 0).then_some(())
            });
            kept
        }
        let range = [node.best * self.precision.slack, node.best];
        budget.work(self.heads.len())?;
        Ok(match node.item {
            Item::Root => gather(self.roots(), range, wanted),
            Item::Constituent { start, end, value } => gather(self.constituent(start, end, value), range, wanted),
            Item::Half(half) => gather(self.half(half, range[0]), range, wanted),
        })
    }

    fn best(&self, node: Node) -> Weight {
        node.best
    }
}

/// Gives `found` the `wanted` best analyses in `items`, of which the first weighs `best` there, with their exact weights.
pub(super) fn list(
    items: &impl Items,
    sentence: Sentence,
    (best, precision): (Weight, Precision),
    wanted: usize,
    budget: &mut Budget,
    mut found: impl FnMut(Vec<Attachment>, Weight, &mut Budget) -> Result<(), Spent>,
) -> Result<(), Spent> {
    let readings = |(word, &id)| sentence.automata.readings(id).iter().map(move |&reading| (word, reading));
    let heads = sentence.words.iter().enumerate().flat_map(readings).collect();
    let mut ranking =
        Ranking::new(HeadForest { items, sentence, precision, heads }, Node { item: Item::Root, best }, wanted);
    while let Some(derivation) = ranking.next(budget)?.filter(|next| next.weight >= best * precision.slack) {
        let (words, weight) = ranking.forest.read(&derivation);
        found(words, weight, budget)?;
    }
    Ok(())
}
