//! A quick test that most trees outside a grammar fail, where every filler is a `VISITOR`: a word's dependents in the
//! tree must pair off with the slots of one of its rules, less the displaced ones, in any order.

use rustc_hash::FxHashMap;

use super::rules::{Role, Rule, Rules, Slot};
use crate::engine::gaps::{Symbol, Tree};
use crate::grammar::WordId;
use crate::notation::Pattern;

/// A set of categories, as their [bits](Symbol::bit).
type Categories = u64;

pub(super) struct Sieve {
    /// Whether every filler is a `VISITOR`. Otherwise every tree passes.
    pub has_only_visitors: bool,
    /// For each role, what the word that fills its trace can be.
    fillers: FxHashMap<Role, Categories>,
    /// By rule.
    needs: Vec<Needs>,
    /// By word.
    categories: Vec<Categories>,
    /// For each word, its rules, sorted by their [lengths](Needs::length).
    by_length: Vec<Vec<u32>>,
}

struct Needs {
    /// What any of its dependents can be.
    any: Categories,
    /// What each can be, if the pattern is a plain sequence.
    each: Option<Vec<Categories>>,
    /// What its displaced words can be.
    visitors: Categories,
}

impl Sieve {
    pub fn new(rules: &Rules) -> Self {
        let (traced, mut fillers) = (rules.traced(), FxHashMap::<Role, Categories>::default());
        for slots in rules.rules.iter().map(Rule::own_slots) {
            for triple in slots.iter().flat_map(|slot| &slot.triples) {
                let filler = slots.iter().find(|slot| slot.index == Some(triple.index));
                // A filler that may be a trace itself begins a chain, which may end in any word.
                let filler = filler.filter(|slot| !traced.contains(&slot.role));
                *fillers.entry(triple.role).or_default() |=
                    filler.map_or(Categories::MAX, |slot| Symbol::bit(slot.role.category));
            }
        }
        let needs_of = |pattern: &Pattern<Slot>| {
            let (displaced, slots): (Vec<_>, Vec<_>) =
                pattern.symbols().into_iter().partition(|slot| rules.is_displaced(slot));
            let each: Vec<_> = slots
                .iter()
                .map(|slot| Symbol::bit(slot.role.category) | fillers.get(&slot.role).unwrap_or(&0))
                .collect();
            Needs {
                any: each.iter().fold(0, |any, one| any | one),
                each: pattern.only_path().is_some().then_some(each),
                visitors: displaced.iter().fold(0, |all, slot| all | Symbol::bit(slot.role.category)),
            }
        };
        let needs = Vec::from_iter(rules.rules.iter().map(|rule| needs_of(&rule.pattern)));
        let mut by_length = rules.lexicon.clone();
        by_length.iter_mut().for_each(|own| own.sort_by_cached_key(|&rule| needs[rule as usize].length()));
        let of_word =
            |own: &Vec<u32>| own.iter().fold(0, |all, &rule| all | Symbol::bit(rules.rules[rule as usize].category));
        let has_only_visitors = rules.slots().all(|slot| slot.index.is_none() || rules.is_displaced(slot));
        Self { has_only_visitors, needs, categories: rules.lexicon.iter().map(of_word).collect(), by_length, fillers }
    }

    /// What the word can be that fills a trace in this role.
    pub fn fillers(&self, role: Role) -> Categories {
        self.fillers.get(&role).copied().unwrap_or(0)
    }

    /// Whether `word` could fill a trace in this role.
    pub fn can_fill(&self, word: WordId, role: Role) -> bool {
        self.fillers(role) & self.categories[word.index()] != 0
    }

    /// The rules of the word at `head` that could take its dependents.
    fn fitting(&self, words: &[WordId], tree: &Tree, head: usize) -> impl Iterator<Item = &Needs> {
        let dependents = tree.dependents[head].iter().map(|&at| self.categories[words[at as usize].index()]);
        let dependents = Vec::from_iter(dependents);
        let (own, needs) = (&self.by_length[words[head].index()], |&rule: &u32| &self.needs[rule as usize]);
        let of_length = move |length| {
            let rest = own[own.partition_point(|rule| needs(rule).length() < length)..].iter().map(needs);
            rest.take_while(move |needs| needs.length() == length)
        };
        of_length(None).chain(of_length(Some(dependents.len()))).filter(move |needs| needs.takes(&dependents))
    }

    pub fn passes(&self, words: &[WordId], tree: &Tree) -> bool {
        !self.has_only_visitors || (0..words.len()).all(|head| self.fitting(words, tree, head).next().is_some())
    }

    /// For each word, whether a word above its head has a rule that fits the tree and has a `VISITOR` of its category.
    pub fn may_be_visitors(&self, words: &[WordId], tree: &Tree) -> Vec<bool> {
        let of_head = |head| self.fitting(words, tree, head).fold(0, |all, needs| all | needs.visitors);
        let visitors = Vec::from_iter((0..words.len()).map(of_head));
        let has_host = |(at, word): (u32, &WordId)| {
            tree.ancestors(at).skip(1).any(|above| visitors[above as usize] & self.categories[word.index()] != 0)
        };
        (0..).zip(words).map(|word| !self.has_only_visitors || has_host(word)).collect()
    }
}

impl Needs {
    /// How many dependents it has, if the pattern is a plain sequence.
    fn length(&self) -> Option<usize> {
        self.each.as_ref().map(Vec::len)
    }

    /// The `dependents` must be as many as its length, if it has one.
    fn takes(&self, dependents: &[Categories]) -> bool {
        let pairs_off = |slots: &Vec<Categories>| {
            // Hall's condition, for the sets of slots that lie within one slot's categories.
            let has_enough = |&set: &Categories| {
                slots.iter().filter(|&slot| slot & !set == 0).count()
                    <= dependents.iter().filter(|&word| word & set != 0).count()
            };
            slots.iter().all(has_enough)
        };
        dependents.iter().all(|word| word & self.any != 0) && self.each.as_ref().is_none_or(pairs_off)
    }
}
