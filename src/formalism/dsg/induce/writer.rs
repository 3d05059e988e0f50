//! Writes the rules of an induced `dsg`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::formalism::valencies::induce::Valencies;
use crate::induce::automaton::{Side, Sister};
use crate::induce::entries::{Classes, Words};
use crate::induce::{Settings, TrainingTree};
use crate::notation::{Fresh, quote};

/// A dependent on one side of a rule's head. A lifted one gets no local arc.
pub(super) type Dependent<'a> = (Side, Sister<'a>);

/// A symbol as it is written, with the weight of a rule that it is the right side of.
pub(super) type Weighted = (String, f64);

pub(super) struct Writer<'a> {
    /// The nonterminal of each category.
    categories: FxHashMap<&'a str, String>,
    settings: Settings,
    /// Where a category's words share its rules, a lifted word has a nonterminal of its own. Only then has each word a
    /// local arc or a long one, and not both.
    lifted: FxHashMap<Sister<'a>, String>,
    /// The symbol for all the words of a category with one potential.
    heads: FxHashMap<Valencies<'a>, String>,
    fresh: Fresh,
    pub text: String,
}

impl<'a> Writer<'a> {
    pub fn new(trees: &'a [TrainingTree], settings: &Settings) -> Self {
        let categories = trees.iter().flat_map(|tree| &tree.categories).map(|name| (quote(name) != **name, &**name));
        let (lifted, heads, fresh, text) = Default::default();
        let mut writer = Self { categories: FxHashMap::default(), settings: *settings, lifted, heads, fresh, text };
        for (_, category) in categories.collect::<BTreeSet<_>>() {
            let name = writer.fresh(category);
            writer.categories.insert(category, name);
        }
        writer
    }

    /// A new nonterminal like `wanted`.
    pub fn fresh(&mut self, wanted: &str) -> String {
        self.fresh.name(&bare(wanted))
    }

    /// The nonterminal of a category. Any other name stays as it is.
    pub fn category<'s>(&'s self, name: &'s str) -> &'s str {
        self.categories.get(name).map_or(name, String::as_str)
    }

    /// The nonterminal for the whole subtree of a word.
    pub fn nonterminal(&mut self, word: Sister<'a>) -> String {
        let plain = self.categories[word.category].clone();
        if word.lifted.is_none() || !self.settings.shares_rules() {
            return plain;
        }
        let wanted = Sister { category: &plain, ..word }.name();
        self.lifted.entry(word).or_insert_with(|| self.fresh.name(&wanted)).clone()
    }

    /// A symbol for any word of a category with these `valencies`.
    pub fn head(&mut self, valencies: &Valencies<'a>, classes: &Classes) -> String {
        if let Some(name) = self.heads.get(valencies) {
            return name.clone();
        }
        let mut terminals = terminals(classes.words(valencies.own.category), valencies, 1.0);
        if terminals.len() == 1 {
            return terminals.swap_remove(0).0;
        }
        let wanted = self.nonterminal(valencies.own) + ".word";
        let name = self.fresh(&wanted);
        self.alternatives(&name, &terminals);
        self.heads.insert(valencies.clone(), name.clone());
        name
    }

    /// Rules of one symbol each.
    pub fn alternatives(&mut self, name: &str, symbols: &[Weighted]) {
        let symbols: Vec<_> =
            symbols.iter().map(|(symbol, weight)| format!("{symbol}{}", self.settings.weight(*weight))).collect();
        self.text.extend(symbols.chunks(6).map(|line| format!("{name} -> {}\n", line.join(" | "))));
    }

    /// `outward` has the right dependents and then the left ones, each side from the head outward.
    pub fn rule(&mut self, name: &str, head: &str, outward: &[Dependent<'a>], weight: f64) {
        let (right, left) = outward.split_at(outward.partition_point(|(side, _)| *side == Side::Right));
        let parts = left.iter().rev().map(Some).chain([None]).chain(right.iter().map(Some));
        let at = left.len() + 1;
        let (mut symbols, mut arcs) = (String::new(), String::new());
        for (place, part) in (1..).zip(parts) {
            symbols.extend([" ", &part.map_or(head.into(), |&(_, sister)| self.nonterminal(sister))]);
            if let Some((_, sister)) = part.filter(|(_, sister)| sister.lifted.is_none()) {
                arcs += &format!(", {at} -{}-> {place}", quote(sister.category));
            }
        }
        let bracket = if outward.is_empty() { String::new() } else { format!(" (head {at}{arcs})") };
        self.text += &format!("{name} ->{symbols}{bracket}{}\n", self.settings.weight(weight));
    }
}

/// Each of `words` with these `valencies`, and its probability times `factor`.
pub(super) fn terminals(words: &Words, valencies: &Valencies, factor: f64) -> Vec<Weighted> {
    let potential =
        Some(valencies.write()).filter(|all| !all.is_empty()).map_or(String::new(), |all| format!("^{{{all}}}"));
    words.iter().map(|(word, share)| (terminal(word) + &potential, share * factor)).collect()
}

/// A word in quotes.
pub(in crate::formalism::dsg) fn terminal(word: &str) -> String {
    if quote(word) == word { format!("'{word}'") } else { quote(word).into_owned() }
}

/// A name for a nonterminal. It must be bare, since a quoted name is a terminal.
pub(in crate::formalism::dsg) fn bare(name: &str) -> String {
    let spell = |c: char| if c.is_alphanumeric() && c != 'ε' { c.into() } else { format!("_{:X}_", c as u32) };
    if quote(name) == name { name.into() } else { name.chars().map(spell).collect() }
}
