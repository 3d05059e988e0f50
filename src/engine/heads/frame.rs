//! Compiles one set of patterns to a minimal automaton for each side, and the hooks that pair their states.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::hooks::Hooks;
use crate::engine::automaton::{self as split, Dfa, Nfa, Weighted};
use crate::intern::Interner;
use crate::notation::Pattern;

/// A left and a right sequence of dependents go together if the left one's state offers the right one's hook. Both
/// automata are deterministic and a right state has one hook, so they do so once, however many patterns allow them.
pub(super) struct Frame {
    pub left: Side,
    pub right: Side,
    /// For each left state, its range of `offers`.
    offered: Vec<Range<u32>>,
    offers: Vec<u32>,
    /// For each right state, its hook.
    pub hook: Vec<u32>,
    /// Hooks are numbered from 0 to below this.
    pub hooks: usize,
    /// What each left state offers, and what each right state can still come to need.
    pub on_offer: Vec<Hooks>,
    pub ahead: Vec<Hooks>,
}

/// An automaton that reads dependents outward from the head. It starts in state 0.
pub(super) struct Side {
    /// For each state, its range of `arcs`.
    leaving: Vec<Range<u32>>,
    arcs: Vec<Arc>,
}

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub value: u32,
    pub target: u32,
}

impl Side {
    fn new(dfa: &Dfa) -> Self {
        let (leaving, arcs) = flatten(&dfa.arcs);
        Self { leaving, arcs: arcs.into_iter().map(|arc| Arc { value: arc.symbol, target: arc.target }).collect() }
    }

    pub fn states(&self) -> usize {
        self.leaving.len()
    }

    /// The arcs that leave `state`, sorted by value.
    #[inline(always)]
    pub fn arcs(&self, state: u32) -> &[Arc] {
        let range = &self.leaving[state as usize];
        &self.arcs[range.start as usize..range.end as usize]
    }

    pub fn step(&self, state: u32, value: u32) -> Option<u32> {
        let arcs = self.arcs(state);
        arcs.binary_search_by_key(&value, |arc| arc.value).ok().map(|at| arcs[at].target)
    }
}

fn flatten<T: Clone>(lists: &[Vec<T>]) -> (Vec<Range<u32>>, Vec<T>) {
    let mut end = 0;
    let range = |list: &Vec<T>| {
        end += list.len() as u32;
        end - list.len() as u32..end
    };
    (lists.iter().map(range).collect(), lists.concat())
}

/// What all the frames of a grammar may still cost to build, in arcs.
pub(super) struct Allowance(usize);

impl Allowance {
    /// What a state or a node of a pattern costs.
    const NODE: usize = 16;

    pub fn new(frames: &[Vec<Pattern<u32>>]) -> Self {
        Self(16_000_000 + 16 * Self::NODE * frames.iter().flatten().map(split::size).sum::<usize>())
    }

    /// Fails with the number of the `pattern` to blame.
    fn spend(&mut self, cost: usize, pattern: usize) -> Result<(), usize> {
        self.0 = self.0.checked_sub(cost).ok_or(pattern)?;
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
    fn add(&mut self, parts: Vec<Pattern<u32>>, pattern: usize, allowance: &mut Allowance) -> Result<u32, usize> {
        let half = Pattern::Sequence(parts);
        if let Some(&number) = self.numbers.get(&half) {
            return Ok(number);
        }
        let number = self.starts.len() as u32;
        let before = self.nfa.len();
        let start = self.nfa.add_pattern(&half, pattern as u32, number);
        allowance.spend(self.nfa.len() - before, pattern)?;
        self.starts.push(start);
        self.numbers.insert(half, number);
        Ok(number)
    }

    fn determinise(self, suspect: usize, allowance: &mut Allowance) -> Result<Dfa, usize> {
        let dfa = self.nfa.determinise(&[self.starts]).map_err(|explosion| explosion.rule as usize)?;
        allowance.spend(dfa.arcs.iter().map(|arcs| Allowance::NODE + arcs.len()).sum(), suspect)?;
        Ok(dfa)
    }
}

impl Frame {
    /// Fails with the number of the pattern to blame.
    pub fn new(patterns: &[Pattern<u32>], allowance: &mut Allowance) -> Result<Self, usize> {
        let (mut lefts, mut rights) = (Halves::default(), Halves::default());
        let mut lefts_of_right = Vec::<Vec<u32>>::new();
        for (number, pattern) in patterns.iter().enumerate() {
            allowance.spend(Allowance::NODE * split::size_of_halves(pattern), number)?;
            for (left, right) in split::halves(pattern) {
                let (left, right) = (lefts.add(left, number, allowance)?, rights.add(right, number, allowance)?);
                lefts_of_right.resize(rights.starts.len(), Vec::new());
                lefts_of_right[right as usize].push(left);
            }
        }
        let largest = (0..patterns.len()).max_by_key(|&number| split::size(&patterns[number])).unwrap_or(0);
        let mut hooks_of_left = vec![Vec::new(); lefts.starts.len()];
        let (mut left, mut right) = (lefts.determinise(largest, allowance)?, rights.determinise(largest, allowance)?);
        let mut unite = |sets: &[Vec<u32>], chosen: &[Weighted]| {
            let mut union: Vec<u32> = chosen.iter().flat_map(|set| &sets[set.id as usize]).copied().collect();
            allowance.spend(union.len(), largest)?;
            union.sort_unstable();
            union.dedup();
            Ok::<_, usize>(union)
        };

        // A hook stands for the set of left halves that a right state goes with. That of a state that is not final is empty.
        let mut hooks = Interner::<Vec<u32>>::default();
        for tags in &mut right.tags {
            *tags = vec![Weighted::one(hooks.intern(&unite(&lefts_of_right, tags)?))];
        }
        for (hook, lefts) in (0..).zip(hooks.values()) {
            lefts.iter().for_each(|&left| hooks_of_left[left as usize].push(hook));
        }
        for tags in &mut left.tags {
            *tags = unite(&hooks_of_left, tags)?.into_iter().map(Weighted::one).collect();
        }

        let (left, right) = (left.minimise(), right.minimise());
        let (offered, offers) = flatten(&left.tags);
        let ids = |tags: Vec<Weighted>| tags.into_iter().map(|tag| tag.id).collect();
        let (hook, on_offer, ahead) = (ids(right.tags.concat()), Hooks::of_states(&left), Hooks::ahead(&right));
        Ok(Self {
            left: Side::new(&left),
            right: Side::new(&right),
            offered,
            offers: ids(offers),
            hook,
            hooks: hooks.len(),
            on_offer,
            ahead,
        })
    }

    /// The hooks that a left state offers, sorted.
    #[inline(always)]
    pub fn offers(&self, state: u32) -> &[u32] {
        let range = &self.offered[state as usize];
        &self.offers[range.start as usize..range.end as usize]
    }

    pub fn pairs(&self, left: u32, right: u32) -> bool {
        self.offers(left).binary_search(&self.hook[right as usize]).is_ok()
    }
}
