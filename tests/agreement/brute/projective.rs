//! `dg` and `cast`: every column of heads that is a projective tree, under every choice of categories.

use std::sync::LazyLock;

use valency::LinkKind;

use super::pattern::{Pattern, definitions};
use super::weights::{Power, Weights, times};
use super::{Arc, Found, Model, Shape, TOO_MANY, WORDS, is_tree, product};

type Name = &'static str;

pub struct Dg {
    pub starts: Vec<Name>,
    pub lexicon: Vec<Vec<Name>>,
    /// `None` is the head's place.
    pub rules: Vec<(Name, Pattern<Option<Name>>)>,
}

pub struct Cast {
    pub starts: Vec<Name>,
    /// For each actor, its lines: a role, and the roles on each side, among them `_`.
    pub lines: Vec<Vec<(Name, [Vec<Name>; 2])>>,
}

/// By their number of words.
static TREES: LazyLock<Vec<Vec<Vec<u32>>>> = LazyLock::new(|| {
    let is_projective = |heads: &Vec<u32>| {
        let arcs = || (1..).zip(heads).map(|(word, &head): (u32, _)| (word.min(head), word.max(head)));
        !arcs().any(|a| arcs().any(|b| a.0 < b.0 && b.0 < a.1 && a.1 < b.1))
    };
    let columns = |length: u32| product::<u32>(&vec![Vec::from_iter(0..=length); length as usize]);
    (0..=6)
        .map(|length| columns(length).into_iter().filter(|heads| is_tree(heads)).filter(is_projective).collect())
        .collect()
});

/// `weigh` is given a word's place, its category, and those of its dependents on each side. It gives `None`
/// if they do not go together.
fn analyses(
    (starts, weights): (&[Name], Weights),
    mut choices: Vec<Vec<Name>>,
    weigh: impl Fn(usize, Name, [Vec<Name>; 2]) -> Option<Power>,
) -> Option<Vec<Found>> {
    choices.iter_mut().for_each(|own| (own.sort(), own.dedup()).1);
    let (length, mut found) = (choices.len(), Vec::new());
    for categories in product::<Name>(&choices) {
        for heads in &TREES[length] {
            let root = heads.iter().position(|&head| head == 0).unwrap();
            let dependents = |head: usize| {
                [0..head, head..length]
                    .map(|side| side.filter(|&at| heads[at] as usize == head + 1).map(|at| categories[at]).collect())
            };
            if starts.contains(&categories[root])
                && let Some(words) =
                    (0..length).map(|word| weigh(word, categories[word], dependents(word))).sum::<Option<Power>>()
            {
                let weight = words + weights.root(categories[root]);
                let arcs = (0..length)
                    .filter(|&word| word != root)
                    .map(|word| Arc::new(LinkKind::Local, heads[word] as usize - 1, word, None));
                let categories = categories.iter().map(|&name| name.into()).collect();
                found.push(Found {
                    long: 0,
                    weight,
                    shape: Shape { root, categories, arcs: arcs.collect(), traces: Vec::new() },
                });
            }
        }
    }
    (found.len() < TOO_MANY).then_some(found)
}

impl Model for Dg {
    const FORMALISM: &str = "dg";
    const HAS_CATEGORIES: bool = true;
    const HAS_LONG_ARCS: bool = false;

    fn words(&self) -> usize {
        self.lexicon.len()
    }

    fn weighted_text(&self, weights: Weights) -> String {
        let symbol = |symbol: &Option<Name>| symbol.unwrap_or("#").into();
        let mut text = weights.start(&self.starts, |name| name.to_string());
        for (number, (name, pattern)) in self.rules.iter().enumerate() {
            text += &format!("{name}{}{}\n", pattern.rule_text(&symbol, weights), weights.after(number));
        }
        for (word, own) in self.lexicon.iter().enumerate() {
            text.extend(
                own.iter()
                    .enumerate()
                    .map(|(at, name)| format!("{name}: {}{}\n", WORDS[word], weights.after((word, at)))),
            );
        }
        text + &definitions(self.rules.iter().map(|rule| &rule.1), symbol, weights)
    }

    fn weighted_analyses(&self, sentence: &[usize], weights: Weights) -> Option<Vec<Found>> {
        let choices = sentence.iter().map(|&word| self.lexicon[word].clone()).collect();
        analyses((&self.starts, weights), choices, |place, category, [left, right]| {
            let string: Vec<Option<Name>> =
                left.into_iter().map(Some).chain([None]).chain(right.into_iter().map(Some)).collect();
            let rules = self.rules.iter().enumerate().filter(|(_, rule)| rule.0 == category);
            let rule = rules
                .filter_map(|(number, rule)| Some(rule.1.best(&string, &|a, b| a == b, weights)? + weights.of(number)));
            let entries = self.lexicon[sentence[place]].iter().enumerate().filter(|(_, name)| **name == category);
            times(rule.max(), entries.map(|(at, _)| weights.of((sentence[place], at))).max())
        })
    }
}

impl Model for Cast {
    const FORMALISM: &str = "cast";
    const HAS_CATEGORIES: bool = true;
    const HAS_LONG_ARCS: bool = false;

    fn words(&self) -> usize {
        self.lines.len()
    }

    fn weighted_text(&self, weights: Weights) -> String {
        let mut text = weights.start(&self.starts, |name| name.to_string());
        for (actor, line) in
            self.lines.iter().enumerate().flat_map(|(actor, lines)| lines.iter().map(move |line| (actor, line)))
        {
            let [left, right] = [0, 1].map(|side| {
                line.1[side]
                    .iter()
                    .map(|role| format!("{role}{} ", weights.after((line, side, role))))
                    .collect::<String>()
            });
            let (left, right) = (
                if left.is_empty() { left } else { left + "\\ " },
                if right.is_empty() { right } else { format!(" / {right}") },
            );
            text += &format!("{left}{} : {}{}{right}\n", line.0, WORDS[actor], weights.after((actor, line)));
        }
        text
    }

    fn weighted_analyses(&self, sentence: &[usize], weights: Weights) -> Option<Vec<Found>> {
        let roles = sentence.iter().map(|&actor| self.lines[actor].iter().map(|line| line.0).collect()).collect();
        analyses((&self.starts, weights), roles, |word, role, dependents| {
            let lines = || self.lines[sentence[word]].iter().filter(|line| line.0 == role);
            let mut weight = lines().map(|line| weights.of((sentence[word], line))).max();
            for (side, others) in dependents.iter().enumerate() {
                for other in others.iter().chain(others.is_empty().then_some(&"_")) {
                    let combining = lines().filter(|line| line.1[side].contains(other));
                    weight = times(weight, combining.map(|line| weights.of((line, side, other))).max());
                }
            }
            weight
        })
    }
}
