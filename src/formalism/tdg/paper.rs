//! The Earley-type parser of Lombardo and Lesmo 1998, section 3. A step is a d-quad looked at, or an INSERT.
//!
//! It has two repairs, without which it would not accept the language of section 2.
//!
//! - PUSH-UNION hides the deeper of two equal triples, and POP shows it again. To delete it would lose a trace.
//! - The T-stack is shared, or left recursion would make it grow without end. A [`Prediction`] holds its top set and
//!   the triples that can be seen on it, and the return items that wait for the prediction hold the rest.
//!
//! As the paper's count of items assumes, INSERT neglects the values of the u-indices.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::{Role, Rules, Slot};
use crate::engine::budget::{Budget, Spent};
use crate::grammar::{Outcome, Parser, Request, WordId};
use crate::intern::Interner;
use crate::notation::Positions;

/// The number of a set of u-triples, without their indices.
pub(super) type Triples = u32;
const NO_TRIPLES: Triples = 0;

/// In place of a rule, the fictitious rule `ε : Z(#)` of a trace.
pub(super) const TRACE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Item {
    /// A place in [`Recognizer::selected`], or [`TRACE`].
    pub rule: u32,
    /// The number of the d-quad or `#` before the dot, from 1.
    pub dot: u32,
    /// A place in [`Recognizer::predictions`]. It gives the position, the ν-index and the T-stack as it began.
    pub prediction: u32,
    /// The triples that can be seen on the T-stack now.
    pub unsatisfied: Triples,
}

/// An item with the progressive integers that it was first inserted with.
#[derive(Clone, Copy)]
pub(super) struct Instance {
    pub item: Item,
    /// The integer that replaces the first u-index of its rule. The others follow it.
    pub first_index: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sought {
    Root,
    /// A subtree of this category.
    Subtree(u32),
    Trace(Role),
}

/// What the items that were predicted together have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Goal {
    pub sought: Sought,
    /// Whether the ν-index is not null.
    pub is_indexed: bool,
    /// The set that was pushed, and all the triples that could then be seen.
    pub top: Triples,
    pub visible: Triples,
}

pub(super) struct Prediction {
    pub goal: Goal,
    pub position: usize,
    /// The return items, with their dots already past the d-quad.
    pub waiting: Vec<Instance>,
    /// A trace is completed in the set that predicts it, where more return items may follow. This is its item, once
    /// it is.
    completed_trace: Option<Item>,
}

pub(super) struct Recognizer<'g> {
    pub rules: &'g Rules,
    /// By rule.
    pub positions: Vec<Positions<Slot>>,
    /// The words of the sentence, each with each of its rules.
    pub selected: Vec<(WordId, u32)>,
    pub triples: Interner<BTreeSet<Role>>,
    pub predictions: Vec<Prediction>,
    pub sets: Vec<Vec<Instance>>,
    /// For each category, its places in `selected`.
    by_category: FxHashMap<u32, Vec<u32>>,
    /// The predictions of the set at work.
    goals: FxHashMap<Goal, u32>,
    /// The members of the two sets that can still grow, by the parity of their number.
    members: [FxHashSet<Item>; 2],
    next_index: u64,
}

impl Parser for Recognizer<'_> {
    fn parse(&mut self, words: &[WordId], _: Option<&[u32]>, request: &Request) -> Outcome {
        let mut budget = Budget::new(request.max_work);
        let accepted = self.recognize(words, &mut budget);
        self.predictions = Vec::new();
        budget.verdict(accepted, self.sets.drain(..).map(|set| set.len() as u64).sum())
    }
}

impl<'g> Recognizer<'g> {
    pub fn new(rules: &'g Rules) -> Self {
        let positions = rules.rules.iter().map(|rule| Positions::new(&rule.pattern)).collect();
        let (selected, triples, predictions, sets, by_category, goals, members) = Default::default();
        Self { rules, positions, selected, triples, predictions, sets, by_category, goals, members, next_index: 1 }
    }

    pub fn recognize(&mut self, words: &[WordId], budget: &mut Budget) -> Result<bool, Spent> {
        self.select(words);
        (self.triples, self.predictions, self.goals, self.members) = Default::default();
        (self.sets, self.next_index) = (vec![Vec::new(); words.len() + 1], 1);
        self.triples.intern(&BTreeSet::new());
        let root = Goal { sought: Sought::Root, is_indexed: false, top: NO_TRIPLES, visible: NO_TRIPLES };
        let root = self.predict(0, root, budget)?;
        for i in 0..=words.len() {
            let mut next = 0;
            while let Some(&instance) = self.sets[i].get(next) {
                next += 1;
                self.follow(i, instance, words.get(i).copied(), budget)?;
            }
            self.members[i % 2].clear();
            self.goals.clear();
        }
        Ok(self.sets[words.len()].iter().any(|Instance { item, .. }| item.prediction == root && self.is_complete(item)))
    }

    /// The off-line step: only the rules of the sentence's words take part.
    fn select(&mut self, words: &[WordId]) {
        let (rules, mut seen) = (self.rules, FxHashSet::default());
        (self.selected, self.by_category) = Default::default();
        for &word in words.iter().filter(|&&word| seen.insert(word)) {
            if word == WordId::ANY {
                self.selected.extend((0..rules.rules.len() as u32).map(|rule| (word, rule)));
            } else {
                self.selected.extend(rules.rules_of(word).iter().map(|&rule| (word, rule)));
            }
        }
        for (place, &(_, rule)) in (0..).zip(&self.selected) {
            self.by_category.entry(rules.rules[rule as usize].category).or_default().push(place);
        }
    }

    /// The automaton of an item's rule. It must not be a trace's.
    pub fn positions_of(&self, item: &Item) -> &Positions<Slot> {
        &self.positions[self.selected[item.rule as usize].1 as usize]
    }

    fn is_complete(&self, item: &Item) -> bool {
        if item.rule == TRACE { item.dot == 1 } else { self.positions_of(item).is_final[item.dot as usize] }
    }

    /// Runs the phases that apply to an item of set `i`, where `word` comes next.
    fn follow(&mut self, i: usize, from: Instance, word: Option<WordId>, budget: &mut Budget) -> Result<(), Spent> {
        let (item, moved) = (from.item, |dot| Instance { item: Item { dot, ..from.item }, ..from });
        if self.is_complete(&item) {
            self.completer(i, item, budget)?;
        }
        if item.rule == TRACE {
            // The pseudoscanner.
            return if item.dot == 0 { self.insert(i, moved(1), budget) } else { Ok(()) };
        }
        for next in 0..self.positions_of(&item).follow[item.dot as usize].len() {
            budget.work(1)?;
            let dot = self.positions_of(&item).follow[item.dot as usize][next];
            if let Some(slot) = self.positions_of(&item).labels[dot as usize].clone() {
                self.predictor(i, moved(dot), &slot, budget)?;
                self.pseudopredictor(i, moved(dot), &slot, budget)?;
            } else if word == Some(self.selected[item.rule as usize].0) {
                // The scanner.
                self.insert(i + 1, moved(dot), budget)?;
            }
        }
        Ok(())
    }

    /// `head` has its dot past `slot` already.
    fn predictor(&mut self, i: usize, head: Instance, slot: &Slot, budget: &mut Budget) -> Result<(), Spent> {
        // No set of the T-stack can hold two triples of one relation and category.
        if slot.is_blocked() {
            return Ok(());
        }
        let (mut top, mut visible) = (NO_TRIPLES, head.item.unsatisfied);
        if !slot.triples.is_empty() {
            // PUSH-UNION.
            let pushed: BTreeSet<Role> = slot.triples.iter().map(|triple| triple.role).collect();
            visible = self.number(&pushed | &self.triples[visible], budget)?;
            top = self.number(pushed, budget)?;
        }
        let goal = Goal { sought: Sought::Subtree(slot.role.category), is_indexed: slot.index.is_some(), top, visible };
        self.wait(i, head, goal, budget)
    }

    /// Only a d-quad with no triples of its own can be a trace, by the second rule of derivation.
    fn pseudopredictor(&mut self, i: usize, head: Instance, slot: &Slot, budget: &mut Budget) -> Result<(), Spent> {
        let visible = head.item.unsatisfied;
        if !slot.triples.is_empty() || !self.triples[visible].contains(&slot.role) {
            return Ok(());
        }
        let goal =
            Goal { sought: Sought::Trace(slot.role), is_indexed: slot.index.is_some(), top: NO_TRIPLES, visible };
        self.wait(i, head, goal, budget)
    }

    /// Makes `head` a return item of the prediction of `goal`.
    fn wait(&mut self, i: usize, head: Instance, goal: Goal, budget: &mut Budget) -> Result<(), Spent> {
        budget.hold::<[Instance; 2]>(1)?;
        let number = self.goals.get(&goal).copied().unwrap_or(self.predictions.len() as u32);
        let inserted = if number as usize == self.predictions.len() { self.predict(i, goal, budget) } else { Ok(0) };
        let prediction = &mut self.predictions[number as usize];
        prediction.waiting.push(head);
        inserted?;
        prediction.completed_trace.map_or(Ok(()), |trace| self.advance(i, head, trace, budget))
    }

    /// Inserts the items that begin `goal`, and gives the number of their prediction.
    fn predict(&mut self, i: usize, goal: Goal, budget: &mut Budget) -> Result<u32, Spent> {
        let (rules, prediction) = (self.rules, self.predictions.len() as u32);
        self.predictions.push(Prediction { goal, position: i, waiting: Vec::new(), completed_trace: None });
        self.goals.insert(goal, prediction);
        budget.hold::<[Prediction; 2]>(1)?;
        let categories = match &goal.sought {
            Sought::Root => &rules.starts[..],
            Sought::Subtree(category) => std::slice::from_ref(category),
            Sought::Trace(role) => {
                // DELETE.
                let rest = self.triples[goal.visible].iter().copied().filter(|other| other != role).collect();
                let item = Item { rule: TRACE, dot: 0, prediction, unsatisfied: self.number(rest, budget)? };
                return self.insert(i, Instance { item, first_index: 0 }, budget).map(|()| prediction);
            }
        };
        let selected = categories.iter().filter_map(|category| self.by_category.get(category));
        for rule in selected.flatten().copied().collect::<Vec<_>>() {
            let item = Item { rule, dot: 0, prediction, unsatisfied: goal.visible };
            let (first_index, slots) = (self.next_index, self.positions_of(&item).labels.iter().flatten());
            self.next_index += slots.filter(|slot| slot.index.is_some()).count() as u64;
            self.insert(i, Instance { item, first_index }, budget)?;
        }
        Ok(prediction)
    }

    /// The completer and the pseudocompleter.
    fn completer(&mut self, i: usize, item: Item, budget: &mut Budget) -> Result<(), Spent> {
        let prediction = &mut self.predictions[item.prediction as usize];
        // The top of the T-stack must be empty.
        if !self.triples[prediction.goal.top].is_disjoint(&self.triples[item.unsatisfied]) {
            return Ok(());
        }
        prediction.completed_trace = (item.rule == TRACE).then_some(item);
        for at in 0..prediction.waiting.len() {
            self.advance(i, self.predictions[item.prediction as usize].waiting[at], item, budget)?;
        }
        Ok(())
    }

    /// Inserts a return item with the T-stack of its completed `dependent`, after a POP.
    fn advance(&mut self, i: usize, head: Instance, dependent: Item, budget: &mut Budget) -> Result<(), Spent> {
        let top = &self.triples[self.predictions[dependent.prediction as usize].goal.top];
        let hidden = top & &self.triples[head.item.unsatisfied];
        let mut unsatisfied = dependent.unsatisfied;
        if !hidden.is_empty() {
            unsatisfied = self.number(&hidden | &self.triples[unsatisfied], budget)?;
        }
        self.insert(i, Instance { item: Item { unsatisfied, ..head.item }, ..head }, budget)
    }

    fn number(&mut self, triples: BTreeSet<Role>, budget: &mut Budget) -> Result<Triples, Spent> {
        let (known, number) = (self.triples.len(), self.triples.intern(&triples));
        budget.hold::<Role>((self.triples.len() - known) * (40 + 4 * triples.len())).map(|()| number)
    }

    fn insert(&mut self, i: usize, instance: Instance, budget: &mut Budget) -> Result<(), Spent> {
        if self.members[i % 2].insert(instance.item) {
            budget.hold::<[Instance; 3]>(1)?;
            self.sets[i].push(instance);
        }
        budget.work(1)
    }
}
