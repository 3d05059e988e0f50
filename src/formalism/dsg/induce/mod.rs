//! Reads a `dsg` off a treebank: the context-free rules of the lifted tree, with valencies on the terminals.
//!
//! Where a head takes its dependents one at a time, it takes the right ones and then the left ones, each side from the
//! head outward. So a tree has one derivation.

mod writer;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use self::writer::{Dependent, Weighted, Writer, terminals};
pub(super) use self::writer::{bare, terminal};
use crate::formalism::valencies::induce::{Valencies, begin, potentials};
use crate::induce::automaton::{Automaton, Side, Sister};
use crate::induce::entries::{Classes, Entries};
use crate::induce::ladder::Ladder;
use crate::induce::lifted::{Lifted, all_words, sides};
use crate::induce::{Generalize, Induced, Settings, Tally, TrainingTree};

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let mut writer = Writer::new(trees, settings);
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
        let [left, right] = Side::BOTH.map(|side| ladder.automaton(category, side).trimmed());
        if left.states.is_empty() || right.states.is_empty() {
            continue;
        }
        // The governor must see whether the head is lifted, so each case has its own nonterminals.
        for alike in potentials.chunk_by(|a, b| a.0.own == b.0.own) {
            let name = writer.nonterminal(alike[0].0.own);
            let words =
                alike.iter().flat_map(|(valencies, share)| terminals(classes.words(category), valencies, *share));
            let mut inner: Vec<Weighted> = words.collect();
            for (side, automaton) in [(Side::Right, &right), (Side::Left, &left)] {
                inner =
                    add_side(writer, &format!("{name}.{}", side.name()), inner, (side, automaton), settings.generalize);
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
    inner: Vec<Weighted>,
    (side, automaton): (Side, &Automaton<'a>),
    rung: Generalize,
) -> Vec<Weighted> {
    let states = &automaton.states;
    if states[0].next.is_empty() {
        return inner;
    }
    let mut names = vec![writer.fresh(stem)];
    writer.alternatives(&names[0], &inner);
    for (number, state) in states.iter().enumerate().skip(1) {
        let is_short = matches!(rung, Generalize::Markov1 | Generalize::Markov2);
        let suffix = if is_short { state.suffix(|category| writer.category(category)) } else { format!(".{number}") };
        names.push(writer.fresh(&format!("{stem}{suffix}")));
    }
    for (name, state) in names.iter().zip(states) {
        state.next.iter().for_each(|(&sister, to)| writer.rule(&names[to.target], name, &[(side, sister)], to.weight));
    }
    names.into_iter().zip(states).map(|(name, state)| (name, state.stop)).filter(|&(_, stop)| stop > 0.0).collect()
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

/// For each rule of a family, whether each dependent stands for a run, and the bits of the rule's weight. Those are
/// ordered as the weights are.
type Runs = BTreeMap<Vec<bool>, u64>;

fn whole_rules<'a>(writer: &mut Writer<'a>, kept: &[Lifted<'a>], all: &'a [TrainingTree], settings: &Settings) {
    let (classes, mut entries, mut shared) =
        (Classes::new(kept, all, settings), Entries::new(all, settings), Tally::new());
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
        let rule = (Valencies::of(tree, head), dependents, runs);
        if settings.shares_rules() {
            shared.add(rule);
        } else {
            entries.add(Sister::plain(tree, head), rule, &tree.tree.words[head]);
        }
    }

    let shared = shared.kept_shares(settings, |rule| rule.0.own).into_iter();
    let mut rules: Vec<_> = shared.map(|(rule, share)| (vec![(writer.head(&rule.0, &classes), share)], rule)).collect();
    rules.extend(entries.kept().map(|(rule, words)| (terminals(&words, &rule.0, 1.0), rule)));
    let mut families: BTreeMap<(String, Family), Runs> = BTreeMap::new();
    for (heads, (valencies, dependents, runs)) in rules {
        for (head, weight) in heads {
            let family = Family { category: valencies.own.category, dependents: dependents.clone(), head };
            let weight = if settings.weights { weight } else { 1.0 };
            families
                .entry((writer.nonterminal(valencies.own), family))
                .or_default()
                .insert(runs.clone(), weight.to_bits());
        }
    }
    let mut families = Vec::from_iter(families);
    families.sort_by_cached_key(|((_, Family { category, dependents, head }), _)| {
        let dependents = dependents.iter().map(|(side, sister)| (*side, sister.category, sister.lifted.is_none()));
        (*category, dependents.collect::<Vec<_>>(), head.clone())
    });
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
        if runs.keys().flatten().all(|is_run| !is_run) {
            return self.writer.rule(name, &family.head, &family.dependents, greatest(runs));
        }
        let last = family.dependents.len() - 1;
        let mut long_runs = runs.clone();
        long_runs.retain(|runs, _| runs[last]);
        if !long_runs.is_empty() {
            let (shorter, weight) = self.inner(&family, long_runs);
            self.writer.rule(name, &shorter, &family.dependents[last..], weight);
        }
        let (farthest, mut nearer) = (family.dependents.split_off(last), Runs::new());
        for (runs, &weight) in runs {
            nearer.entry(runs[..last].to_vec()).and_modify(|known| *known = weight.max(*known)).or_insert(weight);
        }
        let (nearer, weight) = self.inner(&family, nearer);
        self.writer.rule(name, &nearer, &farthest, weight);
    }

    /// The weight of the heaviest rule that fits goes on the innermost step, where it is known which those are.
    fn inner(&mut self, family: &Family<'a>, runs: Runs) -> Weighted {
        if family.dependents.is_empty() {
            return (family.head.clone(), greatest(&runs));
        }
        let key = (family.clone(), runs);
        if let Some(name) = self.inner.get(&key) {
            return (name.clone(), 1.0);
        }
        let name = self.writer.fresh(&format!("{}.{}", self.writer.category(family.category), self.inner.len() + 1));
        self.pending.push((name.clone(), key.0.clone(), key.1.clone()));
        self.inner.insert(key, name.clone());
        (name, 1.0)
    }
}

fn greatest(runs: &Runs) -> f64 {
    runs.values().copied().max().map_or(1.0, f64::from_bits)
}
