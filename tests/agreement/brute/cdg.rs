//! `cdg`: every assignment of categories, and every proof in the calculus.

use std::collections::{BTreeMap, BTreeSet};

use valency::LinkKind;

use super::brackets::{Valency, pair_all, potential_text};
use super::pattern::{Pattern, definitions};
use super::weights::{Power, Weights};
use super::{Arc, Found, Model, Shape, TOO_MANY, WORDS, product};

pub struct Cdg {
    pub starts: Vec<&'static str>,
    pub lexicon: Vec<Vec<Category>>,
}

/// As it is written: each list runs from left to right.
#[derive(Clone, Debug)]
pub struct Category {
    pub left: Vec<Argument>,
    pub value: Type,
    pub right: Vec<Argument>,
    pub potential: Vec<Valency>,
    pub groups: Vec<Pattern<Type>>,
    pub ascii: bool,
}

/// With `"*"`, `"?"` or `""`.
pub type Argument = (Type, &'static str);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    Empty,
    Plain(&'static str),
    Polarised(Valency),
    /// An anchor or a host, with `"l"`, `"r"` or `""`.
    Anchored(Valency, &'static str),
    /// An argument that is one of its category's groups, by number.
    Group(usize),
}

impl Type {
    /// `mark` is for an anchor or a host.
    fn text(self, mark: char, ascii: bool) -> String {
        match self {
            Type::Empty => if ascii { "_" } else { "ε" }.to_owned(),
            Type::Plain(name) => name.to_owned(),
            Type::Polarised(valency) => valency.text(ascii),
            Type::Anchored(valency, side) => format!("{mark}{side}({})", valency.text(ascii)),
            Type::Group(_) => unreachable!("its category spells a group"),
        }
    }

    /// Whether a constituent of this value fills `argument` on that side.
    fn fills(self, argument: Type, side: usize) -> bool {
        match (self, argument) {
            (Type::Anchored(own, named), Type::Anchored(hosted, _)) => {
                own == hosted && ["", ["l", "r"][side]].contains(&named)
            }
            (value, _) => value == argument,
        }
    }
}

/// A word with the local arguments that it still lacks, on its left and its right, the nearest last.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Constituent {
    head: usize,
    value: Type,
    lacks: [Vec<Argument>; 2],
    /// The values that the nearest group on each side has taken so far, from left to right.
    taken: [Vec<Type>; 2],
}

/// A string of constituents, for each word its local governor, and the weight so far.
type Stage = (Vec<Constituent>, Vec<Option<usize>>, Power);

impl Category {
    fn text(&self, weights: Weights) -> String {
        let part = |part: Type, mark: char| match part {
            Type::Group(group) => self.groups[group].text(&|symbol| symbol.text(mark, self.ascii), weights),
            _ => part.text(mark, self.ascii),
        };
        let argument = |&(name, mark): &Argument| {
            let is_plain = !matches!(name, Type::Polarised(_) | Type::Group(_));
            let weight = if is_plain { weights.after(name) } else { String::new() };
            part(name, if self.ascii { '#' } else { '♭' }) + &weight + mark
        };
        let left: String = self.left.iter().map(|a| argument(a) + "\\").collect();
        let right: String = self.right.iter().map(|a| format!("/{}", argument(a))).collect();
        let text = format!("[{left}{}{right}]", part(self.value, '#'));
        if self.potential.is_empty() {
            text
        } else {
            format!("{text}^{{{}}}", potential_text(&self.potential, self.ascii))
        }
    }

    fn valencies(&self) -> Vec<Valency> {
        let of_argument =
            |&(part, _): &Argument| if let Type::Polarised(valency) = part { Some(valency) } else { None };
        let mut valencies: Vec<Valency> = self.left.iter().filter_map(of_argument).collect();
        if let Type::Polarised(valency) | Type::Anchored(valency, _) = self.value {
            valencies.push(valency);
        }
        valencies.extend(self.right.iter().filter_map(of_argument));
        valencies.extend(&self.potential);
        valencies
    }

    fn local(&self, head: usize) -> Constituent {
        let is_local = |(part, _): &Argument| !matches!(part, Type::Polarised(_));
        let left = self.left.iter().copied().filter(is_local).rev().collect();
        let right = self.right.iter().copied().filter(is_local).collect();
        let value = if let Type::Polarised(_) = self.value { Type::Empty } else { self.value };
        Constituent { head, value, lacks: [left, right], taken: Default::default() }
    }
}

impl Constituent {
    fn is_finished(&self) -> bool {
        self.lacks.iter().all(Vec::is_empty)
    }

    fn fills(&self, argument: Type, side: usize) -> bool {
        self.is_finished() && self.value.fills(argument, side)
    }
}

/// All that one rule of the calculus makes of a stage.
fn steps((string, governors, weight): &Stage, categories: &[&Category], weights: Weights) -> Vec<Stage> {
    let mut next = Vec::new();
    for (at, constituent) in string.iter().enumerate() {
        if constituent.is_finished() && constituent.value == Type::Empty {
            next.push(([&string[..at], &string[at + 1..]].concat(), governors.clone(), *weight));
        }
        for (side, neighbour) in [at.wrapping_sub(1), at + 1].into_iter().enumerate() {
            let Some(&(argument, mark)) = constituent.lacks[side].last() else { continue };
            let mut without = string.clone();
            without[at].lacks[side].pop();
            if let Type::Group(group) = argument {
                let (group, taken) =
                    (&categories[constituent.head].groups[group], std::mem::take(&mut without[at].taken[side]));
                if let Some(own) = group.best(&taken, &|&symbol, value| value.fills(symbol, side), weights) {
                    next.push((without, governors.clone(), weight + own));
                }
                if let Some(dependent) = string.get(neighbour).filter(|other| other.is_finished()) {
                    let mut stage = (string.clone(), governors.clone(), *weight);
                    stage.0[at].taken[side].insert(side * taken.len(), dependent.value);
                    stage.0.remove(neighbour);
                    stage.1[dependent.head] = Some(constituent.head);
                    next.push(stage);
                }
                continue;
            }
            if let Some(dependent) = string.get(neighbour).filter(|other| other.fills(argument, side)) {
                let mut stage = (
                    if mark == "*" { string } else { &without }.clone(),
                    governors.clone(),
                    weight + weights.of(argument),
                );
                stage.0.remove(neighbour);
                stage.1[dependent.head] = Some(constituent.head);
                next.push(stage);
            }
            if !mark.is_empty() {
                next.push((without, governors.clone(), *weight));
            }
        }
    }
    next
}

impl Model for Cdg {
    const FORMALISM: &str = "cdg";
    const HAS_CATEGORIES: bool = false;

    fn words(&self) -> usize {
        self.lexicon.len()
    }

    fn weighted_text(&self, weights: Weights) -> String {
        let entries = self.lexicon.iter().enumerate().map(|(word, categories)| {
            let entry = |(at, category): (usize, &Category)| category.text(weights) + &weights.after((word, at));
            format!("{} : {}\n", WORDS[word], categories.iter().enumerate().map(entry).collect::<Vec<_>>().join(", "))
        });
        let names = definitions(
            self.lexicon.iter().flatten().flat_map(|c| &c.groups),
            |symbol| symbol.text('#', false),
            weights,
        );
        format!("{}{names}{}", weights.start(&self.starts, |name| name.to_string()), entries.collect::<String>())
    }

    fn weighted_analyses(&self, sentence: &[usize], weights: Weights) -> Option<Vec<Found>> {
        let mut distinct = BTreeMap::new();
        let mut work = 0;
        let choices: Vec<Vec<usize>> = sentence.iter().map(|&word| (0..self.lexicon[word].len()).collect()).collect();
        for chosen in product::<usize>(&choices) {
            let entries = || sentence.iter().copied().zip(chosen.iter().copied());
            let categories: Vec<&Category> = entries().map(|(word, at)| &self.lexicon[word][at]).collect();
            let owned =
                categories.iter().enumerate().flat_map(|(at, c)| c.valencies().into_iter().map(move |v| (v, at)));
            let Some(mut long) = pair_all(owned.collect()) else { continue };
            long.retain(|arc| arc.governor != arc.dependent);

            let string = categories.iter().enumerate().map(|(at, category)| category.local(at)).collect();
            let mut pending: Vec<Stage> =
                vec![(string, vec![None; sentence.len()], entries().map(|entry| weights.of(entry)).sum())];
            let mut seen = BTreeSet::new();
            while let Some(stage) = pending.pop() {
                pending
                    .extend(steps(&stage, &categories, weights).into_iter().filter(|next| seen.insert(next.clone())));
                if let [root] = &stage.0[..]
                    && let Some(start) = self.starts.iter().find(|&start| root.fills(Type::Plain(start), 0))
                {
                    // An arc's label is its dependent's value, less the side that an anchor may name.
                    let (mut arcs, mut anchors) = (long.clone(), Vec::new());
                    for (word, governor) in stage.1.iter().enumerate() {
                        match (*governor, categories[word].value) {
                            (Some(at), Type::Plain(name)) => arcs.push(Arc::new(LinkKind::Local, at, word, Some(name))),
                            (Some(at), Type::Anchored(valency, _)) => {
                                arcs.push(Arc::new(LinkKind::Linear, at, word, None));
                                anchors.push(valency);
                            }
                            _ => {}
                        }
                    }
                    arcs.sort();
                    let shape = Shape { root: root.head, arcs, ..Shape::default() };
                    let known = distinct.entry((long.len() as u32, shape, root.value, anchors)).or_insert(Power::MIN);
                    *known = (stage.2 + weights.root(start)).max(*known);
                }
                work += 1;
                if work > TOO_MANY {
                    return None;
                }
            }
        }
        Some(distinct.into_iter().map(|((long, shape, ..), weight)| Found { long, shape, weight }).collect())
    }
}
