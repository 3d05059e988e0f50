//! The algebra of gaps: what a formalism says about the long arcs that a span leaves open.
//!
//! The chart knows nothing of traces, lifts or valencies. It only joins neighbouring spans, and applies the operation
//! that a rule attaches to one of its parts. An [`Algebra`] says what each of those does to the gaps.

use std::hash::Hash;

use num_bigint::BigUint;
use smallvec::SmallVec;

use crate::engine::budget::{Budget, Spent};
use crate::intern::Interner;
use crate::weight::Weight;

/// What a rule does with one of its parts. The formalism gives the number its meaning, and two derivations that differ
/// in an operation must be different analyses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Op(pub u64);

impl Op {
    /// Changes nothing, and is no part of a rule.
    pub const NONE: Self = Self(u64::MAX);
}

/// One of the two ends of a long arc. A whole analysis has as many of each as it has long arcs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct End {
    /// Ends pair only within a kind, such as the role of a trace or the name of a valency.
    pub kind: u32,
    /// Whether it is the end by which arcs are counted: a trace, a departure, or a left bracket.
    pub opens: bool,
}

pub(crate) type Ends = SmallVec<[End; 2]>;

/// The kinds of long arc that an algebra keeps track of. It lets the ends of other kinds pass unpaired, which may
/// accept more but never less, and is exact for a derivation that has none of them.
#[derive(Clone, Debug)]
pub(crate) enum Tracked {
    All,
    Only(Vec<u32>),
}

impl Tracked {
    pub fn has(&self, kind: u32) -> bool {
        match self {
            Self::All => true,
            Self::Only(kinds) => kinds.contains(&kind),
        }
    }
}

/// Something that a gap wants from outside its span, and that a word or another gap can offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Token(pub u32);

pub(crate) type Tokens = SmallVec<[Token; 4]>;

/// What a gap with a single long arc can do in a join. With the other end of its kind it must then count as a closed
/// arc, in one way, and with any other gap as two arcs. No other gap of its [space](Algebra::space) may be the same end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OpenEnd {
    pub end: End,
    /// Whether the opening end must be on the left. This must be the same for all gaps, and only that end may offer.
    pub is_ordered: bool,
}

/// What it takes to close a gap. All but `open_end` are lower bounds, which serve only to drop hopeless items early.
#[derive(Clone, Debug, Default)]
pub(crate) struct Needs {
    /// Sorted, and repeated if it wants several.
    pub wants: Tokens,
    /// The wants of another gap that a join with this one could meet.
    pub offers: Tokens,
    /// The opening ends that are yet to come. A join that meets no want must need the sum of its parts'.
    pub unopened: u32,
    /// The words outside the span that it calls for.
    pub words: u32,
    /// If it is one end of a long arc, and a join can close that.
    pub open_end: Option<OpenEnd>,
}

/// How many analyses one step stands for, and what each of them weighs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Factor {
    pub count: BigUint,
    pub weight: Weight,
}

impl Factor {
    pub fn one() -> Self {
        Self { count: 1u8.into(), weight: Weight::ONE }
    }
}

pub(crate) type Products<G> = SmallVec<[(G, Factor); 1]>;

/// A gap with two long arcs as two gaps with one each. Whatever either of them wants, the whole must want too.
#[derive(Clone, Copy)]
pub(crate) struct Split<G> {
    pub gaps: [G; 2],
    /// Whether one lies within the other, so that their join is a different gap.
    pub is_nested: bool,
}

/// No result may depend on what the algebra was asked before, since workers see different sentences.
pub(crate) trait Algebra {
    /// The default leaves nothing open, and a join with it gives the other gap.
    type Gap: Clone + Default + Eq + Hash;

    /// The gap with which each part of a rule begins. `head` is the place of the rule's own word, if it has one.
    fn leaf(&self, _head: Option<u32>) -> Self::Gap {
        Self::Gap::default()
    }

    /// A quick test that most operations fail which make nothing of the [leaf](Self::leaf) of `head`, and no other.
    fn may_stand_at(&self, _op: Op, _head: u32) -> bool {
        true
    }

    /// The gap of two neighbouring stretches of one rule, if they go together.
    fn join(&self, left: &Self::Gap, right: &Self::Gap) -> Option<(Self::Gap, Factor)>;

    /// All the gaps of that join, where the ends of arcs can pair off in several ways. Only the kernels ask for these, so
    /// only a [counting algebra](super::LongArcs::counting_algebra) may have more than the one.
    fn joins(&self, left: &Self::Gap, right: &Self::Gap) -> Products<Self::Gap> {
        self.join(left, right).into_iter().collect()
    }

    /// Whether it is known that the order of the gaps in a join does not matter.
    fn commutes(&self) -> bool {
        false
    }

    /// Whether `op` leaves every gap as it is.
    fn is_identity(&self, _op: Op) -> bool {
        false
    }

    /// A number for the gaps that `op` makes, unless it is an identity. Gaps are never joined with, or added to, those
    /// of another number, so a count can give each number shorter vectors.
    fn space(&self, _op: Op) -> u32 {
        0
    }

    /// Tokens that a gap must [want](Needs::wants) for [`Self::apply`] to give any product of it. They serve as a quick test,
    /// so too few are safe, and too many lose analyses.
    fn requires(&self, _op: Op) -> Tokens {
        Tokens::new()
    }

    fn apply(&self, op: Op, gap: &Self::Gap, budget: &mut Budget) -> Result<Products<Self::Gap>, Spent>;

    fn needs(&self, _gap: &Self::Gap) -> Needs {
        Needs::default()
    }

    /// The parts of a gap that has open ends of exactly two long arcs. A counting algebra must give them.
    fn split(&self, _gap: &Self::Gap) -> Option<Split<Self::Gap>> {
        None
    }

    /// Whether a root over the whole sentence may have this gap.
    fn is_closed(&self, gap: &Self::Gap) -> bool {
        *gap == Self::Gap::default()
    }

    /// What a finished constituent leaves open, as numbers that the formalism knows.
    fn entries(&self, _gap: &Self::Gap) -> Vec<u32> {
        Vec::new()
    }
}

/// An [`Algebra`] over the numbers of its gaps, from 0 for the default. The chart is compiled once for all of them.
pub(crate) trait Numbered {
    fn leaf(&mut self, head: Option<u32>) -> u32;
    fn may_stand_at(&self, op: Op, head: u32) -> bool;
    fn join(&mut self, left: u32, right: u32) -> Option<(u32, Factor)>;
    fn joins(&mut self, left: u32, right: u32) -> Products<u32>;
    fn commutes(&self) -> bool;
    fn is_identity(&self, op: Op) -> bool;
    fn space(&self, op: Op) -> u32;
    fn requires(&self, op: Op) -> Tokens;
    fn apply(&mut self, op: Op, gap: u32, budget: &mut Budget) -> Result<Products<u32>, Spent>;
    fn needs(&self, gap: u32) -> Needs;
    fn split(&mut self, gap: u32) -> Option<Split<u32>>;
    fn is_closed(&self, gap: u32) -> bool;
    fn entries(&self, gap: u32) -> Vec<u32>;
}

pub(crate) fn numbered<'a>(algebra: impl Algebra + 'a) -> Box<dyn Numbered + 'a> {
    let mut gaps = Interner::default();
    gaps.intern_owned(Default::default());
    Box::new(Numbering { algebra, gaps })
}

struct Numbering<A: Algebra> {
    algebra: A,
    gaps: Interner<A::Gap>,
}

impl<A: Algebra> Numbering<A> {
    fn number(&mut self, products: Products<A::Gap>) -> Products<u32> {
        products.into_iter().map(|(gap, factor)| (self.gaps.intern_owned(gap), factor)).collect()
    }
}

impl<A: Algebra> Numbered for Numbering<A> {
    fn leaf(&mut self, head: Option<u32>) -> u32 {
        self.gaps.intern_owned(self.algebra.leaf(head))
    }

    fn may_stand_at(&self, op: Op, head: u32) -> bool {
        self.algebra.may_stand_at(op, head)
    }

    fn join(&mut self, left: u32, right: u32) -> Option<(u32, Factor)> {
        let (gap, factor) = self.algebra.join(&self.gaps[left], &self.gaps[right])?;
        Some((self.gaps.intern_owned(gap), factor))
    }

    fn joins(&mut self, left: u32, right: u32) -> Products<u32> {
        self.number(self.algebra.joins(&self.gaps[left], &self.gaps[right]))
    }

    fn commutes(&self) -> bool {
        self.algebra.commutes()
    }

    fn is_identity(&self, op: Op) -> bool {
        self.algebra.is_identity(op)
    }

    fn space(&self, op: Op) -> u32 {
        self.algebra.space(op)
    }

    fn requires(&self, op: Op) -> Tokens {
        self.algebra.requires(op)
    }

    fn apply(&mut self, op: Op, gap: u32, budget: &mut Budget) -> Result<Products<u32>, Spent> {
        Ok(self.number(self.algebra.apply(op, &self.gaps[gap], budget)?))
    }

    fn needs(&self, gap: u32) -> Needs {
        self.algebra.needs(&self.gaps[gap])
    }

    fn split(&mut self, gap: u32) -> Option<Split<u32>> {
        let Split { gaps, is_nested } = self.algebra.split(&self.gaps[gap])?;
        Some(Split { gaps: gaps.map(|part| self.gaps.intern_owned(part)), is_nested })
    }

    fn is_closed(&self, gap: u32) -> bool {
        self.algebra.is_closed(&self.gaps[gap])
    }

    fn entries(&self, gap: u32) -> Vec<u32> {
        self.algebra.entries(&self.gaps[gap])
    }
}

/// The products of an operation that gives at most one gap, in one way.
pub(crate) fn at_most_one<G>(gap: Option<G>) -> Result<Products<G>, Spent> {
    Ok(gap.map(|gap| (gap, Factor::one())).into_iter().collect())
}
