//! Reads a `dsg` off a treebank: the context-free rules of the lifted tree, with valencies on the terminals.
//!
//! Where a head takes its dependents one at a time, it takes the right ones and then the left ones, each side from the
//! head outward. So a tree has one derivation.

mod writer;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use self::writer::{Dependent, Writer, terminal};
use crate::formalism::valencies::induce::{Valencies, begin, potentials};
use crate::induce::entries::{Classes, Entries};
use crate::induce::ladder::{Automaton, Ladder, Side, Sister};
use crate::induce::lifted::{Lifted, all_words, sides};
use crate::induce::{Generalize, Induced, Settings, TrainingTree};

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let mut writer = Writer::new(trees, settings.shares_rules());
    let (kept, mut induced) = begin(trees, settings, |root| writer.category(root).into());
    if settings.splits_sides() {
        by_ladder(&mut writer, &kept, &Classes::new(&kept, trees, settings), settings);
    } else {
        whole_rules(&mut writer, &kept, trees, settings);
    }
    induced.text += &writer.text;
    induced
}

/// Each state of a side is a nonterminal for the head with the dependents that lead to that state.
fn by_ladder<'a>(writer: &mut Writer<'a>, trees: &[Lifted<'a>], classes: &Classes, settings: &Settings) {
    let ladder = Ladder::new(trees, Sister::marked, settings);
    for (category, potentials) in potentials(trees, settings) {
        let [left, right] = Side::BOTH.map(|side| ladder.automaton(category, side));
        if left.states.is_empty() || right.states.is_empty() {
            continue;
        }
        // The governor must see whether the head is lifted, so each case has its own nonterminals.
        for alike in potentials.chunk_by(|a, b| a.own == b.own) {
            let name = writer.nonterminal(alike[0].own);
            let words = alike.iter().flat_map(|valencies| {
                let potential = valencies.write();
                classes.words(category).map(move |word| terminal(word, &potential))
            });
            let mut inner: Vec<String> = words.collect();
            for (side, automaton) in [(Side::Right, &right), (Side::Left, &left)] {
                inner = add_side(writer, &format!("{name}.{}", side.name()), inner, (side, automaton), ladder.rung);
            }
            writer.alternatives(&name, &inner);
            writer.text.push('\n');
        }
    }
}

/// Writes the rules by which any of the symbols `inner` takes the dependents on one side. Gives the symbols for the result.
fn add_side<'a>(
    writer: &mut Writer<'a>,
    stem: &str,
    inner: Vec<String>,
    (side, automaton): (Side, &Automaton<'a>),
    rung: Generalize,
) -> Vec<String> {
    let states = &automaton.states;
    if states[0].next.is_empty() {
        return inner;
    }
    let mut names = vec![writer.fresh(stem)];
    writer.alternatives(&names[0], &inner);
    // At `markov0`, a side that may be empty needs only one state.
    if rung == Generalize::Markov0 && states[0].stops > 0 {
        states[0].next.keys().for_each(|&sister| writer.rule(&names[0], &names[0], &[(side, sister)]));
        return names;
    }
    for (number, state) in states.iter().enumerate().skip(1) {
        let is_short = matches!(rung, Generalize::Markov1 | Generalize::Markov2);
        let suffix = if is_short { state.suffix(|category| writer.category(category)) } else { format!(".{number}") };
        names.push(writer.fresh(&format!("{stem}{suffix}")));
    }
    for (name, state) in names.iter().zip(states) {
        state.next.iter().for_each(|(&sister, to)| writer.rule(&names[to.target], name, &[(side, sister)]));
    }
    names.into_iter().zip(states).filter(|(_, state)| state.stops > 0).map(|(name, _)| name).collect()
}

/// Rules that differ only in which dependents stand for a run.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Family<'a> {
    category: &'a str,
    /// The right ones and then the left ones, each side from the head outward.
    dependents: Vec<Dependent<'a>>,
    /// The symbol of the head word, with its potential.
    head: String,
}

/// For each rule of a family, whether each dependent stands for a run.
type Runs = BTreeSet<Vec<bool>>;

fn whole_rules<'a>(writer: &mut Writer<'a>, kept: &[Lifted<'a>], all: &'a [TrainingTree], settings: &Settings) {
    let (classes, mut entries) = (Classes::new(kept, all, settings), Entries::new(all, settings));
    for (tree, head) in all_words(kept) {
        let dependent = |word| {
            let mut sister = Sister::marked(tree, word);
            // With one nonterminal for a category, a rule does not show where a lifted word's governor is.
            sister.lifted = sister.lifted.map(|side| if settings.shares_rules() { side } else { Side::Left });
            (if word < head { Side::Left } else { Side::Right }, sister)
        };
        let [left, right] = sides(head, tree.linear_dependents(head), dependent);
        let outward = settings.runs(&right).into_iter().chain(settings.runs(&left).into_iter().rev());
        let (dependents, runs): (Vec<_>, Vec<_>) = outward.map(|(dependent, is_run)| (*dependent, is_run)).unzip();
        entries.add((Valencies::of(tree, head), dependents, runs), &tree.tree.words[head]);
    }

    let mut families: BTreeMap<(String, Family), Runs> = BTreeMap::new();
    for ((valencies, dependents, runs), words) in entries.kept() {
        let heads = if settings.shares_rules() {
            vec![writer.head(&valencies, &classes)]
        } else {
            words.into_iter().map(|word| terminal(word, &valencies.write())).collect()
        };
        for head in heads {
            let family = Family { category: valencies.own.category, dependents: dependents.clone(), head };
            families.entry((writer.nonterminal(valencies.own), family)).or_default().insert(runs.clone());
        }
    }
    let mut stars = Stars { writer, inner: FxHashMap::default(), pending: Vec::new() };
    for ((name, family), runs) in families {
        stars.pending.push((name, family, runs));
        while let Some((name, family, runs)) = stars.pending.pop() {
            stars.family(&name, family, &runs);
        }
    }
}

/// Writes families of rules, whose runs need nonterminals of their own.
struct Stars<'w, 'a> {
    writer: &'w mut Writer<'a>,
    /// The nonterminals for a head with its nearer dependents only.
    inner: FxHashMap<(Family<'a>, Runs), String>,
    pending: Vec<(String, Family<'a>, Runs)>,
}

impl<'a> Stars<'_, 'a> {
    /// Writes rules for `name` under which each tree of the family has one derivation. Only a head can take arcs
    /// without limit, so with runs it takes its dependents one at a time.
    fn family(&mut self, name: &str, mut family: Family<'a>, runs: &Runs) {
        if runs.iter().flatten().all(|is_run| !is_run) {
            return self.writer.rule(name, &family.head, &family.dependents);
        }
        let last = family.dependents.len() - 1;
        let long_runs: Runs = runs.iter().filter(|runs| runs[last]).cloned().collect();
        if !long_runs.is_empty() {
            let shorter = self.inner(&family, long_runs);
            self.writer.rule(name, &shorter, &family.dependents[last..]);
        }
        let farthest = family.dependents.split_off(last);
        let nearer = self.inner(&family, runs.iter().map(|runs| runs[..last].to_vec()).collect());
        self.writer.rule(name, &nearer, &farthest);
    }

    fn inner(&mut self, family: &Family<'a>, runs: Runs) -> String {
        if family.dependents.is_empty() {
            return family.head.clone();
        }
        let key = (family.clone(), runs);
        if let Some(name) = self.inner.get(&key) {
            return name.clone();
        }
        let name = self.writer.fresh(&format!("{}.{}", self.writer.category(family.category), self.inner.len() + 1));
        self.pending.push((name.clone(), key.0.clone(), key.1.clone()));
        self.inner.insert(key, name.clone());
        name
    }
}
