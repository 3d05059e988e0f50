//! The Earley-type recognizer of Lombardo and Lesmo 1996, section 3.2. A step is a look into a table, or an INSERT.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::Rules;
use super::tables::{Action, Tables};
use crate::engine::budget::{Budget, Spent};
use crate::grammar::{Outcome, WordId};

/// `<Category, State, Position, Depcat>`. An item with a `depcat` waits for a subtree of that category.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    category: u32,
    state: u32,
    position: u32,
    depcat: Option<u32>,
}

#[derive(Default)]
struct ItemSet {
    items: Vec<Item>,
    /// The items that wait, by their `depcat`, as they will be once it is found.
    waiting: FxHashMap<u32, Vec<Item>>,
}

pub(super) struct Recognizer<'g> {
    rules: &'g Rules,
    tables: &'g Tables,
    sets: Vec<ItemSet>,
    /// The members of the two sets that can still grow, by the parity of their number.
    members: [FxHashSet<Item>; 2],
}

impl<'g> Recognizer<'g> {
    pub fn new(rules: &'g Rules, tables: &'g Tables) -> Self {
        Self { rules, tables, sets: Vec::new(), members: Default::default() }
    }

    pub fn run(&mut self, words: &[WordId], max_work: u64) -> Outcome {
        let mut budget = Budget::new(max_work);
        let accepted = self.recognize(words, &mut budget);
        budget.verdict(accepted, self.sets.iter().map(|set| set.items.len() as u64).sum())
    }

    fn recognize(&mut self, words: &[WordId], budget: &mut Budget) -> Result<bool, Spent> {
        let (rules, tables) = (self.rules, self.tables);
        let is_final =
            |item: &Item| item.depcat.is_none() && tables.graphs[item.category as usize].is_final(item.state);
        self.sets = std::iter::repeat_with(ItemSet::default).take(words.len() + 1).collect();
        self.members = Default::default();
        for &category in &rules.starts {
            self.insert(0, Item { category, state: 0, position: 0, depcat: None }, budget)?;
        }
        let has_words = |category: &u32| !rules.words[*category as usize].is_empty();
        let mut any = Vec::new();
        if words.contains(&WordId::ANY) {
            any.extend((0..rules.categories.len() as u32).filter(has_words));
        }
        for i in 0..=words.len() {
            let input = words.get(i).map_or(&[][..], |word| rules.lexicon.get(word.index()).unwrap_or(&any));
            let mut next = 0;
            while let Some(&item) = self.sets[i].items.get(next) {
                next += 1;
                if item.depcat.is_some() {
                    continue;
                } else if is_final(&item) {
                    self.completer(i, item, budget)?;
                }
                budget.work(1)?;
                for action in tables.entry(item.category, item.state, input) {
                    match action {
                        Action::Predict(category, state) => {
                            self.insert(i, Item { category, state: 0, position: i as u32, depcat: None }, budget)?;
                            self.insert(i, Item { state, depcat: Some(category), ..item }, budget)?;
                        }
                        Action::Scan(state) => self.insert(i + 1, Item { state, ..item }, budget)?,
                    }
                }
            }
            self.members[i % 2].clear();
        }
        let is_root = |item: &Item| is_final(item) && item.position == 0 && rules.starts.contains(&item.category);
        Ok(self.sets[words.len()].items.iter().any(is_root))
    }

    /// A subtree has a word, so the set in which it began is an earlier one, and whole.
    fn completer(&mut self, i: usize, item: Item, budget: &mut Budget) -> Result<(), Spent> {
        let waiting = std::mem::take(&mut self.sets[item.position as usize].waiting);
        let done = waiting.get(&item.category).into_iter().flatten().try_for_each(|&head| self.insert(i, head, budget));
        self.sets[item.position as usize].waiting = waiting;
        done
    }

    fn insert(&mut self, i: usize, item: Item, budget: &mut Budget) -> Result<(), Spent> {
        if self.members[i % 2].insert(item) {
            budget.hold::<[Item; 3]>(1)?;
            self.sets[i].items.push(item);
            if let Some(depcat) = item.depcat {
                self.sets[i].waiting.entry(depcat).or_default().push(Item { depcat: None, ..item });
            }
        }
        budget.work(1)
    }

    /// The sets of items, as in the paper's Figure 6.
    pub fn write(&mut self, words: &[WordId], max_work: u64) -> String {
        self.run(words, max_work);
        let (names, mut text) = (&self.rules.categories, String::from("\nItem sets\n"));
        for (i, set) in self.sets.iter().enumerate() {
            let word = words.get(i).map(|&word| format!(" [{}]", self.rules.vocabulary.word(word)));
            let _ = writeln!(text, "S{i}{}", word.unwrap_or_default());
            for &Item { category, state, position, depcat } in &set.items {
                let (state, depcat) =
                    (self.tables.state_name(category, state), depcat.map_or("_", |depcat| &names[depcat]));
                let _ = writeln!(text, "  <{}, {state}, {position}, {depcat}>", names[category]);
            }
        }
        text
    }
}
