//! A quick test that most trees outside a grammar fail, where every filler is a `VISITOR`: a word's dependents in the
//! tree must pair off with the slots of one of its rules, less the displaced ones, in any order.

use rustc_hash::FxHashMap;

use super::rules::{Role, Rules, Slot};
use crate::engine::gaps::Tree;
use crate::grammar::WordId;
use crate::notation::Pattern;

/// A set of categories. Several may share a bit, which only lets more pass.
type Categories = u64;

fn bit(category: u32) -> Categories {
    1 << (category % 64)
}

pub(super) struct Sieve {
    /// Whether every filler is a `VISITOR`. Otherwise every tree passes.
    pub has_only_visitors: bool,
    /// For each role, what the word that fills its trace can be.
    fillers: FxHashMap<Role, Categories>,
    /// By rule.
    needs: Vec<Needs>,
    /// By word.
    categories: Vec<Categories>,
}

struct Needs {
    /// What any of its dependents can be.
    any: Categories,
    /// What each can be, if the pattern is a plain sequence.
    each: Option<Vec<Categories>>,
}

impl Sieve {
    pub fn new(rules: &Rules) -> Self {
        let (traced, mut fillers) = (rules.traced(), FxHashMap::<Role, Categories>::default());
        for slots in rules.rules.iter().map(|rule| rule.pattern.symbols()) {
            for triple in slots.iter().flat_map(|slot| &slot.triples) {
                let filler = slots.iter().find(|slot| slot.index == Some(triple.index));
                // A filler that may be a trace itself begins a chain, which may end in any word.
                let filler = filler.filter(|slot| !traced.contains(&slot.role));
                *fillers.entry(triple.role).or_default() |=
                    filler.map_or(Categories::MAX, |slot| bit(slot.role.category));
            }
        }
        let needs_of = |pattern: &Pattern<Slot>| {
            let slots = pattern.symbols().into_iter().filter(|slot| !rules.is_displaced(slot));
            let each: Vec<_> =
                slots.map(|slot| bit(slot.role.category) | fillers.get(&slot.role).unwrap_or(&0)).collect();
            Needs {
                any: each.iter().fold(0, |any, one| any | one),
                each: pattern.only_path().is_some().then_some(each),
            }
        };
        let needs = rules.rules.iter().map(|rule| needs_of(&rule.pattern)).collect();
        let of_word = |own: &Vec<u32>| own.iter().fold(0, |all, &rule| all | bit(rules.rules[rule as usize].category));
        let has_only_visitors = rules.slots().all(|slot| slot.index.is_none() || rules.is_displaced(slot));
        Self { has_only_visitors, needs, categories: rules.lexicon.iter().map(of_word).collect(), fillers }
    }

    /// Whether `word` could fill a trace in this role.
    pub fn can_fill(&self, word: WordId, role: Role) -> bool {
        self.fillers.get(&role).is_some_and(|fillers| fillers & self.categories[word.index()] != 0)
    }

    pub fn passes(&self, rules: &Rules, words: &[WordId], tree: &Tree) -> bool {
        !self.has_only_visitors
            || words.iter().zip(&tree.dependents).all(|(&head, dependents)| {
                let dependents: Vec<_> =
                    dependents.iter().map(|&at| self.categories[words[at as usize].index()]).collect();
                rules.rules_of(head).iter().any(|&rule| self.needs[rule as usize].takes(&dependents))
            })
    }
}

impl Needs {
    fn takes(&self, dependents: &[Categories]) -> bool {
        let pairs_off = |slots: &Vec<Categories>| {
            // Hall's condition, for the sets of slots that lie within one slot's categories.
            let has_enough = |&set: &Categories| {
                slots.iter().filter(|&slot| slot & !set == 0).count()
                    <= dependents.iter().filter(|&word| word & set != 0).count()
            };
            slots.len() == dependents.len() && slots.iter().all(has_enough)
        };
        dependents.iter().all(|word| word & self.any != 0) && self.each.as_ref().is_none_or(pairs_off)
    }
}
