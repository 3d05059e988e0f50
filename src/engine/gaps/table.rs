//! The gaps that one worker has met under one bound on long arcs, with their joins and operations worked out once.
//!
//! Within a bound, a [`Gap`] also says how many long arcs have been opened in the span. Every sentence pays for the
//! entries that it uses, known or not, so its steps do not depend on earlier sentences.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::algebra::{Ends, Factor, Needs, Numbered, Op, Split, Token};
use crate::engine::budget::{Budget, Spent};
use crate::intern::Interner;

/// What working out a join or an operation costs, in steps.
const WORK_PER_ENTRY: usize = 24;

/// Gaps are numbered as they are met, which depends on earlier sentences. Nothing may be ordered by them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Gap(pub u32);

impl Gap {
    /// No long arc, open or closed.
    pub const NONE: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A gap that a step leads to. `factor` is a place in [`Table::factors`], where 0 is a factor of one.
#[derive(Clone, Copy)]
pub(super) struct Product {
    pub gap: Gap,
    pub factor: u32,
}

/// What the chart's filters ask of a gap. Sets of tokens are bits, which several tokens may share.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    pub wants: u128,
    /// The wants in the low half, and the offers in the high half.
    pub tokens: u64,
    /// The long arcs opened so far, and the fewest that an analysis with this gap can have. Both are 0 with no bound.
    pub opened: u32,
    pub arcs: u32,
    pub words: u32,
    /// Whether it wants some token more than once.
    pub wants_several: bool,
    /// Whether several of its wants have one bit in `tokens`.
    pub is_crowded: bool,
}

impl Facts {
    pub fn bit(token: Token) -> u128 {
        1 << (token.0 % u128::BITS)
    }

    pub fn bits(tokens: impl IntoIterator<Item = Token>) -> u128 {
        tokens.into_iter().fold(0, |bits, token| bits | Self::bit(token))
    }

    #[inline(always)]
    pub fn wants_all(&self, tokens: u128) -> bool {
        tokens & !self.wants == 0
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GapKey {
    /// As the algebra numbers it.
    gap: u32,
    opened: u32,
}

/// What can have several products.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Apply(Op, Gap),
    Join(Gap, Gap),
}

/// What a sentence pays for an entry: the steps of the algebra, and the size of its gaps as if those were new.
#[derive(Clone, Copy)]
struct Cost {
    work: u32,
    size: u32,
}

impl Cost {
    fn pay(self, budget: &mut Budget) -> Result<(), Spent> {
        budget.work(WORK_PER_ENTRY + self.work as usize + self.size as usize)?;
        budget.keep::<[u64; 2]>(2 + self.size as usize)
    }
}

struct Memo<T> {
    value: T,
    cost: Cost,
    /// The last sentence that paid for it.
    paid: u32,
}

pub(super) struct Table<'a> {
    algebra: Box<dyn Numbered + 'a>,
    ends: Box<dyn Fn(Op) -> Ends + 'a>,
    pub bound: Option<u32>,
    keys: Interner<GapKey>,
    pub facts: Vec<Facts>,
    pub needs: Vec<Needs>,
    /// What [`Self::split`] gives, if it has been asked.
    splits: Vec<Option<Split<Gap>>>,
    pub factors: Interner<Factor>,
    joins: FxHashMap<(Gap, Gap), Memo<Option<Product>>>,
    steps: FxHashMap<Step, Memo<Range<u32>>>,
    pub products: Vec<Product>,
    sentence: u32,
}

impl<'a> Table<'a> {
    /// Past so many entries, a worker starts afresh.
    const KEPT_SIZE: usize = 1 << 20;

    pub fn new(algebra: Box<dyn Numbered + 'a>, ends: impl Fn(Op) -> Ends + 'a, bound: Option<u32>) -> Self {
        let (keys, facts, needs, splits, factors, joins, steps, products) = Default::default();
        let ends = Box::new(ends);
        let mut table =
            Self { algebra, ends, bound, keys, facts, needs, splits, factors, joins, steps, products, sentence: 1 };
        table.product(0, Factor::one(), 0);
        table
    }

    /// Says whether the table is worth keeping for that sentence.
    pub fn begin_sentence(&mut self) -> bool {
        self.sentence += 1;
        self.sentence < u32::MAX && self.joins.len() + self.products.len() < Self::KEPT_SIZE
    }

    pub fn leaf(&mut self, head: Option<u32>) -> Gap {
        let gap = self.algebra.leaf(head);
        if gap == 0 { Gap::NONE } else { self.product(gap, Factor::one(), 0).gap }
    }

    /// The gap of a span that holds both ends of its only long arc.
    pub fn one_closed_arc(&mut self) -> Gap {
        self.product(0, Factor::one(), 1).gap
    }

    /// The two gaps with one long arc that a gap with two is made of. Either may be [a closed arc](Self::one_closed_arc).
    pub fn split(&mut self, gap: Gap) -> Split<Gap> {
        debug_assert!(self.facts[gap.index()].arcs == 2);
        if let Some(known) = self.splits[gap.index()] {
            return known;
        }
        let whole = self.keys[gap.0].gap;
        let Split { gaps, is_nested } =
            self.algebra.split(whole).unwrap_or(Split { gaps: [0, whole], is_nested: false });
        let gaps = gaps.map(|part| self.product(part, Factor::one(), 1 - self.algebra.needs(part).unopened).gap);
        *self.splits[gap.index()].insert(Split { gaps, is_nested })
    }

    pub fn ends(&self, op: Op) -> Ends {
        if op == Op::NONE { Ends::new() } else { (self.ends)(op) }
    }

    #[inline(always)]
    pub fn is_identity(&self, op: Op) -> bool {
        op == Op::NONE || self.algebra.is_identity(op)
    }

    pub fn commutes(&self) -> bool {
        self.algebra.commutes()
    }

    pub fn space(&self, op: Op) -> u32 {
        self.algebra.space(op)
    }

    /// The bits of the tokens that `op` [requires](super::Algebra::requires).
    pub fn requires(&self, op: Op) -> u128 {
        Facts::bits(self.algebra.requires(op))
    }

    pub fn may_stand_at(&self, op: Op, head: u32) -> bool {
        op == Op::NONE || self.algebra.may_stand_at(op, head)
    }

    pub fn is_closed(&self, gap: Gap) -> bool {
        self.algebra.is_closed(self.keys[gap.0].gap)
    }

    pub fn entries(&self, gap: Gap) -> Vec<u32> {
        self.algebra.entries(self.keys[gap.0].gap)
    }

    #[inline(always)]
    pub fn join(&mut self, left: Gap, right: Gap, budget: &mut Budget) -> Result<Option<Product>, Spent> {
        match self.joins.get(&(left, right)) {
            Some(entry) if entry.paid == self.sentence => Ok(entry.value),
            _ => self.pay_for_join(left, right, budget),
        }
    }

    #[inline(never)]
    fn pay_for_join(&mut self, left: Gap, right: Gap, budget: &mut Budget) -> Result<Option<Product>, Spent> {
        let value = self.joins.get(&(left, right)).map(|entry| entry.value).unwrap_or_else(|| {
            let (left, right) = (self.keys[left.0], self.keys[right.0]);
            self.algebra
                .join(left.gap, right.gap)
                .map(|(gap, factor)| self.product(gap, factor, left.opened + right.opened))
        });
        let cost = self.cost(value.as_slice(), 0);
        self.joins.insert((left, right), Memo { value, cost, paid: self.sentence });
        cost.pay(budget).map(|()| value)
    }

    /// The places in [`Self::products`] of what `op` makes of `gap`.
    #[inline(always)]
    pub fn apply(&mut self, op: Op, gap: Gap, budget: &mut Budget) -> Result<Range<u32>, Spent> {
        self.products_of(Step::Apply(op, gap), budget)
    }

    /// The same for [all the gaps](super::Algebra::joins) of a join.
    pub fn joins(&mut self, left: Gap, right: Gap, budget: &mut Budget) -> Result<Range<u32>, Spent> {
        self.products_of(Step::Join(left, right), budget)
    }

    #[inline(always)]
    fn products_of(&mut self, step: Step, budget: &mut Budget) -> Result<Range<u32>, Spent> {
        let Some(entry) = self.steps.get_mut(&step) else { return self.add_step(step, budget) };
        if std::mem::replace(&mut entry.paid, self.sentence) != self.sentence {
            entry.cost.pay(budget)?;
        }
        Ok(entry.value.clone())
    }

    #[inline(never)]
    fn add_step(&mut self, step: Step, budget: &mut Budget) -> Result<Range<u32>, Spent> {
        let ((made, work), opened) = match step {
            Step::Apply(op, gap) => {
                let (key, more) = (self.keys[gap.0], self.ends(op).iter().filter(|end| end.opens).count() as u32);
                (budget.trial(|budget| self.algebra.apply(op, key.gap, budget))?, key.opened + more)
            }
            Step::Join(left, right) => {
                let (left, right) = (self.keys[left.0], self.keys[right.0]);
                ((self.algebra.joins(left.gap, right.gap), 0), left.opened + right.opened)
            }
        };
        let first = self.products.len();
        for (gap, factor) in made {
            let product = self.product(gap, factor, opened);
            self.products.push(product);
        }
        let (range, cost) = (first as u32..self.products.len() as u32, self.cost(&self.products[first..], work));
        self.steps.insert(step, Memo { value: range.clone(), cost, paid: self.sentence });
        cost.pay(budget).map(|()| range)
    }

    fn cost(&self, products: &[Product], work: u64) -> Cost {
        let size: usize = products.iter().map(|product| 8 + self.needs[product.gap.index()].wants.len()).sum();
        Cost { work: work.min(1 << 31) as u32, size: size.min(1 << 31) as u32 }
    }

    fn product(&mut self, gap: u32, factor: Factor, opened: u32) -> Product {
        let opened = if self.bound.is_some() { opened } else { 0 };
        let number = self.keys.intern(&GapKey { gap, opened });
        if number as usize == self.facts.len() {
            let needs = self.algebra.needs(gap);
            let bits = |tokens: &[Token]| tokens.iter().fold(0, |bits, token| bits | 1u64 << (token.0 % 32));
            self.facts.push(Facts {
                wants: Facts::bits(needs.wants.iter().copied()),
                tokens: bits(&needs.wants) | bits(&needs.offers) << 32,
                is_crowded: (bits(&needs.wants).count_ones() as usize) < needs.wants.len(),
                opened,
                arcs: if self.bound.is_some() { opened + needs.unopened } else { 0 },
                words: needs.words,
                wants_several: needs.wants.windows(2).any(|pair| pair[0] == pair[1]),
            });
            self.needs.push(needs);
            self.splits.push(None);
        }
        Product { gap: Gap(number), factor: self.factors.intern_owned(factor) }
    }
}
