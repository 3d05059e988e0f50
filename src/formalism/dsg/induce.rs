//! Reads a `dsg` off a treebank: the context-free rules of the lifted tree, with valencies on the terminals.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::formalism::valencies::induce::{Valencies, read_off};
use crate::induce::entries::Entries;
use crate::induce::lifted::sides;
use crate::induce::{Induced, Settings, TrainingTree};
use crate::notation::{Fresh, quote};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Sister<'a> {
    is_right: bool,
    category: &'a str,
    has_arc: bool,
}

/// Rules that differ only in which sisters stand for a run.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Family<'a> {
    category: &'a str,
    /// The right ones and then the left ones, each side from the head outward.
    sisters: Vec<Sister<'a>>,
    /// With its potential.
    terminal: String,
}

/// For each rule of a family, whether each sister stands for a run.
type Runs = BTreeSet<Vec<bool>>;

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let mut writer = Writer::new(trees);
    let mut entries = Entries::new(trees, settings);
    let mut induced = read_off(
        trees,
        settings,
        |root| writer.names[root].clone(),
        |lifted, head| {
            let sister = |word| Sister {
                is_right: word > head,
                category: lifted.category(word),
                has_arc: !lifted.is_lifted(word),
            };
            let [left, right] = sides(head, lifted.linear_dependents(head), sister);
            let outward = settings.runs(&right).into_iter().chain(settings.runs(&left).into_iter().rev());
            let (sisters, runs): (Vec<_>, Vec<_>) = outward.map(|(sister, is_run)| (*sister, is_run)).unzip();
            let Valencies { left, own, right } = Valencies::of(lifted, head);
            let potential = [left, Vec::from_iter(own), right].concat().join(" ");
            entries.add((lifted.category(head), sisters, potential, runs), &lifted.tree.words[head]);
        },
    );

    let mut families: BTreeMap<Family, Runs> = BTreeMap::new();
    for ((category, sisters, potential, runs), words) in entries.kept() {
        for word in words {
            let mut terminal = if quote(word) == word { format!("'{word}'") } else { quote(word).into_owned() };
            if !potential.is_empty() {
                terminal += &format!("^{{{potential}}}");
            }
            families.entry(Family { category, sisters: sisters.clone(), terminal }).or_default().insert(runs.clone());
        }
    }
    for (family, runs) in families {
        writer.pending.push((writer.names[family.category].clone(), family, runs));
        while let Some((name, family, runs)) = writer.pending.pop() {
            writer.family(&name, family, &runs);
        }
    }
    induced.text += &writer.text;
    induced
}

#[derive(Default)]
struct Writer<'a> {
    /// The nonterminal of each category. It must be bare, since a quoted name is a terminal.
    names: FxHashMap<&'a str, String>,
    fresh: Fresh,
    /// The nonterminals for a head with its nearer sisters only.
    inner: FxHashMap<(Family<'a>, Runs), String>,
    pending: Vec<(String, Family<'a>, Runs)>,
    text: String,
}

impl<'a> Writer<'a> {
    fn new(trees: &'a [TrainingTree]) -> Self {
        let categories = trees.iter().flat_map(|tree| &tree.categories).map(|name| (quote(name) != **name, &**name));
        let mut writer = Self::default();
        for (needs_quotes, category) in categories.collect::<BTreeSet<_>>() {
            let spell = |c: char| if c.is_alphanumeric() && c != 'ε' { c.into() } else { format!("_{:X}_", c as u32) };
            let name = writer.fresh.name(&if needs_quotes {
                category.chars().map(spell).collect::<String>()
            } else {
                category.into()
            });
            writer.names.insert(category, name);
        }
        writer
    }

    /// Writes rules for `name` under which each tree of the family has one derivation. Only a head can take arcs
    /// without limit, so with runs it takes its sisters one at a time, the farthest last.
    fn family(&mut self, name: &str, mut family: Family<'a>, runs: &Runs) {
        if runs.iter().flatten().all(|is_run| !is_run) {
            return self.rule(name, &family.terminal, &family.sisters);
        }
        let last = family.sisters.len() - 1;
        let long_runs: Runs = runs.iter().filter(|runs| runs[last]).cloned().collect();
        if !long_runs.is_empty() {
            let shorter = self.inner(&family, long_runs);
            self.rule(name, &shorter, &family.sisters[last..]);
        }
        let farthest = family.sisters.split_off(last);
        let nearer = self.inner(&family, runs.iter().map(|runs| runs[..last].to_vec()).collect());
        self.rule(name, &nearer, &farthest);
    }

    fn inner(&mut self, family: &Family<'a>, runs: Runs) -> String {
        if family.sisters.is_empty() {
            return family.terminal.clone();
        }
        let key = (family.clone(), runs);
        if let Some(name) = self.inner.get(&key) {
            return name.clone();
        }
        let name = self.fresh.name(&format!("{}.{}", self.names[family.category], self.inner.len() + 1));
        self.pending.push((name.clone(), key.0.clone(), key.1.clone()));
        self.inner.insert(key, name.clone());
        name
    }

    fn rule(&mut self, name: &str, head: &str, outward: &[Sister]) {
        let (right, left) = outward.split_at(outward.partition_point(|sister| sister.is_right));
        let parts = left.iter().rev().map(Some).chain([None]).chain(right.iter().map(Some));
        let at = left.len() + 1;
        let (mut symbols, mut arcs) = (String::new(), String::new());
        for (place, part) in (1..).zip(parts) {
            symbols.extend([" ", part.map_or(head, |sister| &self.names[sister.category])]);
            if let Some(sister) = part.filter(|sister| sister.has_arc) {
                arcs += &format!(", {at} -{}-> {place}", quote(sister.category));
            }
        }
        let bracket = if outward.is_empty() { String::new() } else { format!(" (head {at}{arcs})") };
        self.text += &format!("{name} ->{symbols}{bracket}\n");
    }
}
