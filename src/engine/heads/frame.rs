//! Compiles one set of patterns to a minimal automaton for each side, and the classes that pair their states.
//!
//! Two independent automata would let any left half go with any right half. So each right state has a *class*: the
//! set of left halves that go with it, each with a weight. A left state offers the classes that hold one of its halves.
//! Both automata are deterministic and a right state has one class, so two sequences of dependents are paired once,
//! however many patterns allow them, and with the greatest of their weights.

use rustc_hash::FxHashMap;

use super::classes::Classes;
use super::side::{LEFT, RIGHT, Side};
use crate::engine::automaton::{self as split, Dfa, Explosion, Nfa, Weighted, keep_greatest, normalise};
use crate::intern::Interner;
use crate::notation::Pattern;
use crate::weight::Weight;

pub(super) struct Frame {
    /// The left, and then the right.
    pub sides: [Side; 2],
    /// Classes are numbered from 0 to below this.
    pub classes: usize,
    /// What each left state offers, and what each right state can still come to need.
    pub on_offer: Vec<Classes>,
    pub ahead: Vec<Classes>,
}

impl Frame {
    /// The classes that a left state offers, sorted.
    #[inline(always)]
    pub fn offers(&self, state: u32) -> &[u32] {
        &self.sides[LEFT].classes[self.sides[LEFT].endings(state)]
    }

    /// The class of a right state. That of a state that is not final is offered by none.
    #[inline(always)]
    pub fn class(&self, state: u32) -> u32 {
        self.sides[RIGHT].classes[state as usize]
    }

    /// The weights of ending in a left and a right state, if they go together.
    pub fn pair(&self, left: u32, right: u32) -> Option<[Weight; 2]> {
        let offer = self.sides[LEFT].ending(left, self.class(right))?;
        Some([self.sides[LEFT].class_weights[offer], self.sides[RIGHT].class_weights[right as usize]])
    }
}

/// What all the frames of a grammar may still cost to build, in arcs.
pub(super) struct Allowance(usize);

impl Allowance {
    /// What a state or a node of a pattern costs.
    const NODE: usize = 16;

    pub fn new(frames: &[Vec<Pattern<u32>>]) -> Self {
        Self(16_000_000 + 16 * Self::NODE * frames.iter().flatten().map(split::size).sum::<usize>())
    }

    /// Fails with the blame on the pattern numbered `rule`.
    fn spend(&mut self, cost: usize, rule: u32) -> Result<(), Explosion> {
        self.0 = self.0.checked_sub(cost).ok_or(Explosion { rule, rival: None })?;
        Ok(())
    }
}

/// The distinct halves on one side of a frame. Each is tagged with its own number.
#[derive(Default)]
struct Halves {
    numbers: FxHashMap<Pattern<u32>, u32>,
    nfa: Nfa,
    starts: Vec<u32>,
}

impl Halves {
    fn add(&mut self, parts: Vec<Pattern<u32>>, rule: u32, allowance: &mut Allowance) -> Result<u32, Explosion> {
        let half = Pattern::Sequence(parts);
        if let Some(&number) = self.numbers.get(&half) {
            return Ok(number);
        }
        let (number, before) = (self.starts.len() as u32, self.nfa.len());
        self.starts.push(self.nfa.add_pattern(&half, rule, number));
        self.numbers.insert(half, number);
        allowance.spend(self.nfa.len() - before, rule).map(|()| number)
    }

    fn determinise(self, suspect: u32, allowance: &mut Allowance) -> Result<Dfa, Explosion> {
        let dfa = self.nfa.determinise(&[self.starts])?;
        allowance.spend(dfa.arcs.iter().map(|arcs| Allowance::NODE + arcs.len()).sum(), suspect).map(|()| dfa)
    }
}

/// A frame whose automata are deterministic, and still tagged with the numbers of their halves.
#[derive(Clone)]
pub(super) struct Draft {
    sides: [Dfa; 2],
    lefts: usize,
    lefts_of_right: Vec<Vec<Weighted>>,
    /// The pattern to blame if it grows too large.
    largest: u32,
}

impl Draft {
    pub fn new(patterns: &[Pattern<u32>], allowance: &mut Allowance) -> Result<Self, Explosion> {
        let (mut left_halves, mut right_halves) = (Halves::default(), Halves::default());
        let mut lefts_of_right = Vec::<Vec<Weighted>>::new();
        for (rule, pattern) in (0..).zip(patterns) {
            allowance.spend(Allowance::NODE * split::size_of_halves(pattern), rule)?;
            for (mut left, mut right) in split::halves(pattern) {
                let weight = take_weights(&mut left) * take_weights(&mut right);
                let (id, right) = (left_halves.add(left, rule, allowance)?, right_halves.add(right, rule, allowance)?);
                lefts_of_right.resize(right_halves.starts.len(), Vec::new());
                lefts_of_right[right as usize].push(Weighted { id, weight });
            }
        }
        let largest = (0..patterns.len()).max_by_key(|&rule| split::size(&patterns[rule])).unwrap_or(0) as u32;
        let lefts = left_halves.starts.len();
        let sides = [left_halves.determinise(largest, allowance)?, right_halves.determinise(largest, allowance)?];
        Ok(Self { sides, lefts, lefts_of_right, largest })
    }

    /// The same with all weights 1, in which more states are equal.
    pub fn without_weights(mut self) -> Self {
        let arcs = self.sides.iter_mut().flat_map(|dfa| dfa.arcs.iter_mut().flatten());
        arcs.for_each(|arc| arc.weight = Weight::ONE);
        let tags = self.sides.iter_mut().flat_map(|dfa| &mut dfa.tags).chain(&mut self.lefts_of_right);
        tags.flatten().for_each(|tag| tag.weight = Weight::ONE);
        self
    }

    /// `value` gives the value that a symbol stands for.
    pub fn finish(self, value: impl Fn(u32) -> u32, allowance: &mut Allowance) -> Result<Frame, Explosion> {
        let mut unite = |sets: &[Vec<Weighted>], chosen: &[Weighted]| {
            let mut union = Vec::new();
            for &Weighted { id, weight } in chosen {
                union.extend(sets[id as usize].iter().map(|each| Weighted { weight: weight * each.weight, ..*each }));
            }
            allowance.spend(union.len(), self.largest).map(|()| union)
        };
        let ([mut left, mut right], mut classes) = (self.sides, Interner::<Vec<Weighted>>::default());
        for tags in &mut right.tags {
            let mut lefts = unite(&self.lefts_of_right, tags)?;
            let weight = normalise(&mut lefts);
            *tags = vec![Weighted { id: classes.intern(&lefts), weight }];
        }
        let mut classes_of_left = vec![Vec::new(); self.lefts];
        for (id, lefts) in (0..).zip(classes.values()) {
            lefts.iter().for_each(|left| classes_of_left[left.id as usize].push(Weighted { id, ..*left }));
        }
        for tags in &mut left.tags {
            *tags = unite(&classes_of_left, tags)?;
            keep_greatest(tags);
        }
        let sides = [left, right].map(|dfa| Side::new(dfa.minimise(), &value));
        let (on_offer, ahead) = (Classes::of_states(&sides[LEFT]), Classes::ahead(&sides[RIGHT]));
        Ok(Frame { sides, classes: classes.len(), on_offer, ahead })
    }
}

/// Takes out the weights that every path through `parts` passes, so that rules share the halves that differ only in them.
fn take_weights(parts: &mut Vec<Pattern<u32>>) -> Weight {
    let weight = |part: &Pattern<u32>| if let Pattern::Weight(weight) = *part { Some(weight) } else { None };
    let product = parts.iter().filter_map(weight).fold(Weight::ONE, |all, weight| all * weight);
    parts.retain(|part| weight(part).is_none());
    product
}
