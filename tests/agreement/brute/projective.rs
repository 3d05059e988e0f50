//! `dg` and `cast`: every column of heads that is a projective tree, under every choice of categories.

use std::sync::LazyLock;

use valency::LinkKind;

use super::pattern::{Pattern, definitions};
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

/// `allows` is given a word's place, its category, and those of its dependents on each side.
fn analyses(
    starts: &[Name],
    mut choices: Vec<Vec<Name>>,
    allows: impl Fn(usize, Name, [Vec<Name>; 2]) -> bool,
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
                && (0..length).all(|word| allows(word, categories[word], dependents(word)))
            {
                let arcs = (0..length)
                    .filter(|&word| word != root)
                    .map(|word| Arc::new(LinkKind::Local, heads[word] as usize - 1, word, None));
                let categories = categories.iter().map(|&name| name.into()).collect();
                found.push(Found {
                    long: 0,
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

    fn text(&self) -> String {
        let rules = self
            .rules
            .iter()
            .map(|(name, pattern)| format!("{name}{}\n", pattern.text(&|symbol| symbol.unwrap_or("#").into())));
        let words = WORDS
            .iter()
            .zip(&self.lexicon)
            .flat_map(|(word, own)| own.iter().map(move |name| format!("{name}: {word}\n")));
        let names = definitions(self.rules.iter().map(|rule| &rule.1), |symbol| symbol.unwrap_or("#").into());
        format!("%start {}\n{}{names}", self.starts.join(" "), rules.chain(words).collect::<String>())
    }

    fn analyses(&self, sentence: &[usize]) -> Option<Vec<Found>> {
        analyses(
            &self.starts,
            sentence.iter().map(|&word| self.lexicon[word].clone()).collect(),
            |_, category, [left, right]| {
                let string: Vec<Option<Name>> =
                    left.into_iter().map(Some).chain([None]).chain(right.into_iter().map(Some)).collect();
                self.rules.iter().any(|(name, pattern)| *name == category && pattern.matches(&string, &|a, b| a == b))
            },
        )
    }
}

impl Model for Cast {
    const FORMALISM: &str = "cast";
    const HAS_CATEGORIES: bool = true;
    const HAS_LONG_ARCS: bool = false;

    fn words(&self) -> usize {
        self.lines.len()
    }

    fn text(&self) -> String {
        let mut text = format!("%start {}\n", self.starts.join(" "));
        for (actor, (role, sides)) in
            WORDS.iter().zip(&self.lines).flat_map(|(actor, lines)| lines.iter().map(move |line| (actor, line)))
        {
            let side = |side: usize, written: String| if sides[side].is_empty() { String::new() } else { written };
            text += &format!(
                "{}{role} : {actor}{}\n",
                side(0, sides[0].join(" ") + " \\ "),
                side(1, format!(" / {}", sides[1].join(" ")))
            );
        }
        text
    }

    fn analyses(&self, sentence: &[usize]) -> Option<Vec<Found>> {
        let roles = sentence.iter().map(|&actor| self.lines[actor].iter().map(|line| line.0).collect()).collect();
        analyses(&self.starts, roles, |word, role, dependents| {
            let combines = |side: usize, other: &Name| {
                self.lines[sentence[word]].iter().any(|line| line.0 == role && line.1[side].contains(other))
            };
            (0..2).all(|side| {
                dependents[side]
                    .iter()
                    .chain(dependents[side].is_empty().then_some(&"_"))
                    .all(|other| combines(side, other))
            })
        })
    }
}
