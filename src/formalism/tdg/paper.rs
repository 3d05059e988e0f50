//! The Earley-type parser of Lombardo and Lesmo 1998, section 3. A step is a d-quad looked at, or an INSERT.
//!
//! Its T-stack is shared, so that left recursion cannot make it grow: an item holds the triples that can be seen on the
//! stack, and the item that waits for it holds the rest. PUSH-UNION therefore hides the deeper of two equal triples,
//! and POP shows it again. Indices do not bear on the verdict, and are left out.

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::{Role, Rules, Slot};
use crate::engine::budget::{Budget, Spent};
use crate::grammar::{Outcome, Parser, Request, WordId};
use crate::intern::Interner;
use crate::notation::Positions;

/// The number of a set of triples.
type Triples = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    rule: u32,
    /// The number of the d-quad or `#` before the dot, from 1.
    dot: u32,
    position: u32,
    /// The top of the T-stack when the rule was predicted, and what is left of that.
    given: Triples,
    left: Triples,
}

#[derive(Default)]
struct ItemSet {
    items: Vec<Item>,
    members: FxHashSet<Item>,
    /// For a category and the triples that it was given, the items that wait for it, with their dots past it.
    waiting: FxHashMap<(u32, Triples), Vec<Item>>,
}

pub(super) struct Recognizer<'g> {
    rules: &'g Rules,
    dotted: Vec<Positions<&'g Slot>>,
    /// For each category, the rules that the sentence's words select, each with the last word that has it.
    selected: Vec<Vec<(u32, usize)>>,
    triples: Interner<BTreeSet<Role>>,
    sets: Vec<ItemSet>,
}

impl Parser for Recognizer<'_> {
    fn parse(&mut self, words: &[WordId], _: Option<&[u32]>, request: &Request) -> Outcome {
        let mut budget = Budget::new(request.max_work);
        let accepted = self.recognize(words, &mut budget);
        budget.verdict(accepted, self.sets.drain(..).map(|set| set.items.len() as u64).sum())
    }
}

impl<'g> Recognizer<'g> {
    pub fn new(rules: &'g Rules) -> Self {
        let dotted = rules.rules.iter().map(|rule| {
            let mut slots = rule.pattern.symbols().into_iter();
            Positions::new(&rule.pattern.expand(&mut |_| crate::notation::Pattern::any(slots.next())))
        });
        Self { rules, dotted: dotted.collect(), selected: Vec::new(), triples: Interner::default(), sets: Vec::new() }
    }

    fn recognize(&mut self, words: &[WordId], budget: &mut Budget) -> Result<bool, Spent> {
        self.select(words);
        self.triples = Interner::default();
        let none = self.triples.intern(&BTreeSet::new());
        self.sets = std::iter::repeat_with(ItemSet::default).take(words.len() + 1).collect();
        self.rules.starts.iter().try_for_each(|&category| self.predict(0, category, none, budget))?;
        for i in 0..=words.len() {
            let mut next = 0;
            while let Some(&item) = self.sets[i].items.get(next) {
                next += 1;
                if self.is_complete(&item) {
                    self.completer(i, item, budget)?;
                }
                for dot in self.dotted[item.rule as usize].follow[item.dot as usize].clone() {
                    budget.work(1)?;
                    match self.dotted[item.rule as usize].labels[dot as usize] {
                        Some(slot) => {
                            self.predictor(i, Item { dot, ..item }, slot, words.len(), budget)?;
                            self.pseudopredictor(i, Item { dot, ..item }, slot, budget)?;
                        }
                        None => self.scanner(i, Item { dot, ..item }, words, budget)?,
                    }
                }
            }
            self.sets[i].members = FxHashSet::default();
        }
        let is_root =
            |item: &Item| self.rules.starts.contains(&self.category(item)) && (item.position, item.given) == (0, none);
        Ok(self.sets[words.len()].items.iter().any(|item| self.is_complete(item) && is_root(item)))
    }

    /// The off-line step: only the rules of the sentence's words take part.
    fn select(&mut self, words: &[WordId]) {
        let last = words
            .iter()
            .enumerate()
            .flat_map(|(place, &word)| self.rules.rules_of(word).iter().map(move |&rule| (rule, place)));
        self.selected = vec![Vec::new(); self.rules.categories.len()];
        for (rule, last) in last.collect::<std::collections::BTreeMap<_, _>>() {
            self.selected[self.rules.rules[rule as usize].category as usize].push((rule, last));
        }
    }

    fn category(&self, item: &Item) -> u32 {
        self.rules.rules[item.rule as usize].category
    }

    fn is_complete(&self, item: &Item) -> bool {
        self.dotted[item.rule as usize].is_final[item.dot as usize]
    }

    fn predict(&mut self, i: usize, category: u32, given: Triples, budget: &mut Budget) -> Result<(), Spent> {
        for (rule, _) in self.selected[category as usize].clone().into_iter().filter(|&(_, last)| i <= last) {
            self.insert(i, Item { rule, dot: 0, position: i as u32, given, left: given }, budget)?;
        }
        Ok(())
    }

    /// `item` has its dot past `slot` already.
    fn predictor(
        &mut self,
        i: usize,
        item: Item,
        slot: &Slot,
        length: usize,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let given = self.push_union(slot, item.left, budget)?;
        // Each triple is filled by a word of its own.
        if slot.is_blocked() || self.triples[given].len() >= length {
            return Ok(());
        }
        budget.hold::<[Item; 2]>(1)?;
        let waiting = self.sets[i].waiting.entry((slot.role.category, given)).or_default();
        waiting.push(item);
        if waiting.len() == 1 { self.predict(i, slot.role.category, given, budget) } else { Ok(()) }
    }

    /// Leaves `slot` empty. A trace has no word, so it is scanned and completed at once.
    fn pseudopredictor(&mut self, i: usize, item: Item, slot: &Slot, budget: &mut Budget) -> Result<(), Spent> {
        if !slot.triples.is_empty() || !self.triples[item.left].contains(&slot.role) {
            return Ok(());
        }
        let left =
            self.number(self.triples[item.left].iter().copied().filter(|&role| role != slot.role).collect(), budget)?;
        self.insert(i, Item { left, ..item }, budget)
    }

    fn scanner(&mut self, i: usize, item: Item, words: &[WordId], budget: &mut Budget) -> Result<(), Spent> {
        let matches = words.get(i).is_some_and(|&word| self.rules.rules_of(word).binary_search(&item.rule).is_ok());
        if matches { self.insert(i + 1, item, budget) } else { Ok(()) }
    }

    fn completer(&mut self, i: usize, item: Item, budget: &mut Budget) -> Result<(), Spent> {
        let waiting = self.sets[item.position as usize].waiting.get(&(self.category(&item), item.given));
        for head in waiting.cloned().unwrap_or_default() {
            budget.work(1)?;
            let own = self.dotted[head.rule as usize].labels[head.dot as usize].map_or(&[][..], |slot| &slot.triples);
            // The top of the stack must be empty: the dependent has used all the triples that it carries.
            if own.iter().any(|triple| self.triples[item.left].contains(&triple.role)) {
                continue;
            }
            let hidden = own.iter().map(|triple| triple.role).filter(|role| self.triples[head.left].contains(role));
            let left = match hidden.collect::<BTreeSet<Role>>() {
                hidden if hidden.is_empty() => item.left,
                hidden => self.number(&hidden | &self.triples[item.left], budget)?,
            };
            self.insert(i, Item { left, ..head }, budget)?;
        }
        Ok(())
    }

    fn push_union(&mut self, slot: &Slot, stack: Triples, budget: &mut Budget) -> Result<Triples, Spent> {
        if slot.triples.is_empty() {
            return Ok(stack);
        }
        self.number(
            slot.triples.iter().map(|triple| triple.role).chain(self.triples[stack].iter().copied()).collect(),
            budget,
        )
    }

    fn number(&mut self, triples: BTreeSet<Role>, budget: &mut Budget) -> Result<Triples, Spent> {
        let (known, number) = (self.triples.len(), self.triples.intern(&triples));
        budget.hold::<Role>((self.triples.len() - known) * (40 + 4 * triples.len())).map(|()| number)
    }

    fn insert(&mut self, i: usize, item: Item, budget: &mut Budget) -> Result<(), Spent> {
        if self.sets[i].members.insert(item) {
            budget.hold::<[Item; 4]>(1)?;
            self.sets[i].items.push(item);
        }
        budget.work(1)
    }

    pub fn write(&mut self, words: &[WordId], max_work: u64) -> String {
        let _ = self.recognize(words, &mut Budget::new(max_work));
        let (rules, mut text) =
            (self.rules, String::from("Item sets: <dotted rule, position, triples to be satisfied>\n"));
        for (i, set) in self.sets.iter().enumerate() {
            let _ = writeln!(
                text,
                "S{i}{}",
                words.get(i).map_or(String::new(), |&word| format!(" [{}]", rules.vocabulary.word(word)))
            );
            for item in &set.items {
                let labels = self.dotted[item.rule as usize].labels[1..].iter();
                let mut quads: Vec<String> = labels
                    .map(|slot| slot.map_or("#".into(), |slot| format!("<{}>", rules.write_role(slot.role))))
                    .collect();
                quads.insert(item.dot as usize, "•".into());
                let triples: Vec<String> =
                    self.triples[item.left].iter().map(|&role| format!("<{}>", rules.write_role(role))).collect();
                let _ = writeln!(
                    text,
                    "  <{}({}), {}, {{{}}}>",
                    rules.categories[self.category(item)],
                    quads.join(" "),
                    item.position,
                    triples.join(", ")
                );
            }
        }
        text
    }
}
