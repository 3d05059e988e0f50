//! Holds a `gdg` parse to one tree of syntactic governors.

use smallvec::SmallVec;

use super::gaps::Action;
use super::tables::{Condition, Head, Subcat, Tables};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{Algebra, Factor, Op, Products, Stretch, Tree, at_most_one};
use crate::grammar::WordId;

/// What the rules say of each category that `word` can have.
fn heads_of(tables: &Tables, word: WordId) -> impl Iterator<Item = &Head> {
    tables.rules.categories_of(word).iter().map(|&category| &tables.heads[category as usize])
}

/// Whether the word at `dependent` could be lifted from a `head` to some word above that.
fn can_lift(tables: &Tables, words: &[WordId], tree: &Tree, head: &Head, dependent: u32) -> bool {
    let above = || tree.ancestors(dependent).skip(1).flat_map(|above| heads_of(tables, words[above as usize]));
    let mut kinds = tables.kinds_of(words[dependent as usize]);
    kinds.any(|kind| head.departures.contains_key(&kind) && above().any(|above| above.arrivals.contains(&kind)))
}

/// For each word, whether some lift rule could apply to it.
pub(super) fn may_be_lifted(tables: &Tables, words: &[WordId], tree: &Tree) -> Vec<bool> {
    let governors = |word| tree.head(word).into_iter().flat_map(|governor| heads_of(tables, words[governor as usize]));
    (0..words.len() as u32).map(|word| governors(word).any(|head| can_lift(tables, words, tree, head, word))).collect()
}

/// What the tree needs whatever its lift: a subcat rule for each word, and a lift rule for each crossing arc.
pub(super) fn may_have(tables: &Tables, words: &[WordId], tree: &Tree) -> bool {
    let kinds = |word: u32| tables.kinds_of(words[word as usize]);
    let takes = |head: &Head, dependents: &[u32]| {
        let passes = |dependent: u32, test: u32| kinds(dependent).any(|kind| tables.passes(kind, test));
        let is_argument = |&dependent: &u32| kinds(dependent).all(|kind| !head.modifiers.contains_key(&kind));
        let arguments: SmallVec<[u32; 8]> = dependents.iter().copied().filter(is_argument).collect();
        let fits = |Subcat { tests, .. }: &Subcat| {
            let are_enough =
                |same: &[u32]| same.len() <= dependents.iter().filter(|&&word| passes(word, same[0])).count();
            (arguments.len()..=dependents.len()).contains(&tests.len())
                && tests.chunk_by(|a, b| a == b).all(are_enough)
                && arguments.iter().all(|&word| tests.iter().any(|&test| passes(word, test)))
        };
        dependents.iter().all(|&word| !tree.is_crossing[word as usize] || can_lift(tables, words, tree, head, word))
            && head.subcats.iter().any(fits)
    };
    words
        .iter()
        .zip(&tree.dependents)
        .all(|(&word, dependents)| heads_of(tables, word).any(|head| takes(head, dependents)))
}

pub(super) struct Arcs<'a> {
    pub tables: &'a Tables,
    pub words: &'a [WordId],
    pub tree: &'a Tree,
}

/// A word that is lifted out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Lift {
    governor: u32,
    condition: Condition,
    /// Whether it may land on the head of the rule under way, and whether `condition` holds above that head.
    lands: bool,
    passes: bool,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Gap {
    stretch: Stretch,
    /// Sorted.
    lifts: SmallVec<[Lift; 2]>,
    /// The syntactic governor and the kind of each word that is lifted to the head from beyond the stretch; sorted.
    arrived: SmallVec<[(u32, u32); 2]>,
}

impl Arcs<'_> {
    fn dependent(&self, child: &Gap, head: u32, arrival: Option<u32>) -> Option<Gap> {
        let at_head = |lift: &Lift| {
            let prospect = self.tables.prospect(lift.condition, head)?;
            let condition = prospect.above().unwrap_or(Condition { state: 0, ..lift.condition });
            Some(Lift { condition, lands: prospect.lands.is_some(), passes: prospect.passes.is_some(), ..*lift })
        };
        let stretch = child.stretch.attached(self.tree, arrival.is_some())?;
        let governor = self.tree.head(child.stretch.head()?)?;
        let lifts = child.lifts.iter().map(at_head).collect::<Option<_>>()?;
        Some(Gap { stretch, lifts, arrived: arrival.map(|kind| (governor, kind)).into_iter().collect() })
    }

    /// Whether `candidates` are enough, kind by kind, for the words that are lifted away from the head of `gap`.
    fn are_enough(&self, gap: &Gap, candidates: impl Iterator<Item = u32>) -> bool {
        let own = || gap.lifts.iter().filter(|lift| Some(lift.governor) == gap.stretch.head());
        let candidates: SmallVec<[u32; 8]> =
            candidates.take(if own().next().is_some() { usize::MAX } else { 0 }).collect();
        let able = |kind: u32| {
            candidates
                .iter()
                .filter(|&&word| self.tables.kinds_of(self.words[word as usize]).any(|own| own == kind))
                .count()
        };
        own().count() <= candidates.len()
            && own().all(|lift| {
                own().filter(|other| other.condition == lift.condition).count() <= able(lift.condition.kind)
            })
    }

    fn depart(&self, leaf: &Gap, condition: Condition) -> Option<Gap> {
        let governor = leaf.stretch.head()?;
        let gap = Gap {
            lifts: SmallVec::from_elem(Lift { governor, condition, lands: false, passes: true }, 1),
            ..leaf.clone()
        };
        self.are_enough(&gap, self.tree.long_dependents(governor)).then_some(gap)
    }

    fn finish(&self, gap: &Gap) -> Option<Gap> {
        let head = gap.stretch.head()?;
        let outside = || self.tree.dependents_outside(head, gap.stretch.span);
        let holds = gap.arrived.is_empty()
            && gap.lifts.iter().all(|lift| lift.passes)
            && gap.lifts.iter().filter(|lift| lift.governor == head).count() == outside().count()
            && self.are_enough(gap, outside());
        holds.then(|| Gap {
            lifts: gap.lifts.iter().map(|&lift| Lift { lands: false, ..lift }).collect(),
            ..gap.clone()
        })
    }
}

impl Algebra for Arcs<'_> {
    type Gap = Gap;

    fn leaf(&self, head: Option<u32>) -> Gap {
        Gap { stretch: Stretch::of_word(head), ..Gap::default() }
    }

    /// A word lands as soon as the stretch holds its governor. Otherwise every set of words that could be lifted, with
    /// or without need, would be a gap of its own.
    fn join(&self, left: &Gap, right: &Gap) -> Option<(Gap, Factor)> {
        let stretch = left.stretch.join(right.stretch)?;
        let mut gap =
            Gap { stretch, lifts: left.lifts.iter().chain(&right.lifts).copied().collect(), arrived: SmallVec::new() };
        for &(governor, kind) in left.arrived.iter().chain(&right.arrived) {
            if stretch.span.holds(governor) {
                let lands = |lift: &Lift| lift.governor == governor && lift.condition.kind == kind && lift.lands;
                gap.lifts.remove(gap.lifts.iter().position(lands)?);
            } else {
                self.tree.ancestors(governor).find(|&above| Some(above) == stretch.head())?;
                gap.arrived.push((governor, kind));
            }
        }
        gap.lifts.sort_unstable();
        gap.arrived.sort_unstable();
        self.are_enough(&gap, self.tree.long_dependents(stretch.head()?)).then(|| (gap, Factor::one()))
    }

    fn apply(&self, op: Op, gap: &Gap, _: &mut Budget) -> Result<Products<Gap>, Spent> {
        at_most_one(match Action::of(op) {
            (Action::Own, head) => self.dependent(gap, head, None),
            (Action::Arrive(kind), head) => self.dependent(gap, head, Some(kind)),
            (Action::Depart(kind), head) => self.depart(gap, self.tables.departure(head, kind)),
            (Action::Finish, _) => self.finish(gap),
        })
    }

    fn is_closed(&self, gap: &Gap) -> bool {
        gap.lifts.is_empty() && gap.stretch.head().is_some_and(|head| self.tree.head(head).is_none())
    }
}
