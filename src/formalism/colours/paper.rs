//! The recognizer of van der Hoeven 1993, section 2.3. A step is a tuple tried, or an item offered to a set.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::system::System;
use crate::engine::budget::{Budget, Spent};
use crate::grammar::{Outcome, Parser, Status, WordId, parser};

/// `(m, c)` in `I_k`: the words `m` to `k` have a tree of colour `c`. Words are counted from 1.
type Item = (u32, u32);

/// An item set, as the first words of each colour.
type ItemSet = FxHashMap<u32, Vec<u32>>;

pub(in crate::formalism) struct Recognizer {
    pub system: System,
    /// For each word, the colours that represent it.
    represented: Vec<Vec<u32>>,
    /// For each right colour, the left colour and the result of its forward and backward triples.
    adoptions: Vec<Vec<(u32, u32)>>,
    lifts: Vec<Vec<u32>>,
    /// For each colour, the abbreviation that stands for it, whose tuples are its own too.
    abbreviations: Vec<Option<u32>>,
}

impl Recognizer {
    pub fn new(system: System, words: usize) -> Self {
        let colours = system.colours.len();
        let (mut represented, mut adoptions, mut lifts) =
            (vec![vec![]; words], vec![vec![]; colours], vec![vec![]; colours]);
        system.represent.iter().for_each(|&(colour, word)| represented[word.index()].push(colour));
        for &[left, right, made] in system.forward.iter().chain(&system.backward) {
            adoptions[right as usize].push((left, made));
        }
        let mut abbreviations = vec![None; colours];
        for &[from, to] in &system.lift {
            if to < system.abbreviations {
                abbreviations[from as usize] = Some(to);
            } else {
                lifts[from as usize].push(to);
            }
        }
        Self { system, represented, adoptions, lifts, abbreviations }
    }

    /// `accepts_empty` is the verdict on the sentence of no words, which no FB-system has.
    pub fn parser(&self, accepts_empty: bool) -> Box<dyn Parser + '_> {
        parser(move |words, _, request| match words {
            [] if accepts_empty => Outcome::new(Status::Accepted),
            _ => self.verdict(words, &mut Budget::new(request.max_work)),
        })
    }

    pub fn verdict(&self, words: &[WordId], budget: &mut Budget) -> Outcome {
        let mut sets = Vec::new();
        let accepted = self.recognize(words, &mut sets, budget);
        budget.verdict(accepted, sets.iter().flat_map(ItemSet::values).map(|starts| starts.len() as u64).sum())
    }

    /// A colour, and its abbreviation if it has one.
    fn names(&self, colour: u32) -> impl Iterator<Item = u32> {
        std::iter::once(colour).chain(self.abbreviations[colour as usize])
    }

    fn recognize(&self, words: &[WordId], sets: &mut Vec<ItemSet>, budget: &mut Budget) -> Result<bool, Spent> {
        sets.push(ItemSet::default());
        for (k, &word) in (0..).zip(words) {
            let represented =
                if word == WordId::ANY { &self.represented } else { &self.represented[word.index()..][..1] };
            let kernel = represented.iter().flatten().map(|&colour| (k + 1, colour));
            sets.push(self.completion(kernel.collect(), sets, budget)?);
        }
        let mut whole = sets[words.len()].iter().filter(|(_, starts)| starts.contains(&1));
        Ok(whole.any(|(&colour, _)| self.names(colour).any(|name| self.system.roots.contains(&name))))
    }

    /// The smallest set that holds `members` and is closed under adoption and lifting.
    fn completion(
        &self,
        mut members: FxHashSet<Item>,
        earlier: &[ItemSet],
        budget: &mut Budget,
    ) -> Result<ItemSet, Spent> {
        let (mut pending, mut set) = (Vec::from_iter(members.iter().copied()), ItemSet::default());
        while let Some((first, colour)) = pending.pop() {
            set.entry(colour).or_default().push(first);
            let (before, mut steps) = (&earlier[first as usize - 1], 1);
            for name in self.names(colour) {
                steps += self.adoptions[name as usize].len();
                let mut offer = |item: Item| {
                    steps += 1;
                    pending.extend(members.insert(item).then_some(item));
                };
                for (left, made) in &self.adoptions[name as usize] {
                    before.get(left).into_iter().flatten().for_each(|&i| offer((i, *made)));
                }
                self.lifts[name as usize].iter().for_each(|&lifted| offer((first, lifted)));
            }
            budget.hold::<[Item; 2]>(1)?;
            budget.work(steps)?;
        }
        budget.hold::<[Vec<u32>; 3]>(set.len())?;
        Ok(set)
    }

    /// `word` gives the word at a place of the sentence.
    pub fn write<'a>(&self, words: &[WordId], word: impl Fn(usize) -> &'a str, max_work: u64) -> String {
        let (mut sets, mut text) =
            (Vec::new(), String::from("Item sets: (m, c) in Ik says that words m to k have colour c\n"));
        let _ = self.recognize(words, &mut sets, &mut Budget::new(max_work));
        for (k, set) in sets.iter().enumerate().skip(1) {
            let mut items: Vec<Item> =
                set.iter().flat_map(|(&c, starts)| starts.iter().map(move |&m| (m, c))).collect();
            items.sort_unstable();
            let _ = writeln!(text, "I{k} [{}]", word(k - 1));
            text.extend(items.iter().map(|&(m, c)| format!("  ({m}, {})\n", self.system.colours[c as usize])));
        }
        text
    }
}
