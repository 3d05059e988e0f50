//! Regular expressions, matched and listed naively.

use std::collections::BTreeSet;
use std::hash::Hash;

use super::weights::{Power, Weights, times, written};

#[derive(Clone, Debug, Hash)]
pub enum Pattern<T> {
    One(T),
    Sequence(Vec<Self>),
    Either(Box<Self>, Box<Self>),
    /// Under `*`, `+` or `?`.
    Marked(Box<Self>, char),
    /// The first of some named patterns that use each other.
    Named(Names<T>),
}

#[derive(Clone, Debug, Hash)]
pub struct Names<T> {
    /// Tells these names from all others in the grammar.
    pub id: u32,
    /// Whether an alternative's name stands before its pattern, and not after it.
    pub at_left: bool,
    /// For each of up to three names, its alternatives: a pattern, and perhaps one of these names.
    pub bodies: Vec<Vec<(Pattern<T>, Option<usize>)>>,
}

/// For each place in a string, the greatest weight with which a match can get there.
type Places = [Option<Power>; 16];

fn greatest(first: Places, second: Places) -> Places {
    std::array::from_fn(|at| first[at].max(second[at]))
}

impl<T: Hash> Pattern<T> {
    /// The weight that follows it in the text.
    fn own_weight(&self, weights: Weights) -> Power {
        if let Self::One(_) = self { weights.of(self) } else { weights.of_group(self) }
    }

    pub fn text(&self, symbol: &impl Fn(&T) -> String, weights: Weights) -> String {
        let part = |part: &Self| part.text(symbol, weights);
        let text = match self {
            Self::One(one) => symbol(one),
            Self::Sequence(parts) => format!("({})", parts.iter().map(part).collect::<Vec<_>>().join(" ")),
            Self::Either(first, second) => format!("({} | {})", part(first), part(second)),
            Self::Marked(inner, mark) => format!("{}{mark}", part(inner)),
            Self::Named(names) => format!("@n{}.0", names.id),
        };
        if self.own_weight(weights) == 0 { text } else { text + &written(self.own_weight(weights)) }
    }

    /// Its text in brackets of its own if it has weights, so that the weight of a rule may follow.
    pub fn rule_text(&self, symbol: &impl Fn(&T) -> String, weights: Weights) -> String {
        if weights.seed.is_some() { format!("({})", self.text(symbol, weights)) } else { self.text(symbol, weights) }
    }

    /// Those outside its named patterns.
    pub fn symbols(&self) -> Vec<&T> {
        match self {
            Self::One(one) => vec![one],
            Self::Sequence(parts) => parts.iter().flat_map(Self::symbols).collect(),
            Self::Either(first, second) => [first.symbols(), second.symbols()].concat(),
            Self::Marked(inner, _) => inner.symbols(),
            Self::Named(_) => Vec::new(),
        }
    }

    /// The lines that define its names.
    pub fn definitions(&self, symbol: &impl Fn(&T) -> String, weights: Weights) -> BTreeSet<String> {
        match self {
            Self::One(_) => BTreeSet::new(),
            Self::Sequence(parts) => parts.iter().flat_map(|part| part.definitions(symbol, weights)).collect(),
            Self::Either(first, second) => &first.definitions(symbol, weights) | &second.definitions(symbol, weights),
            Self::Marked(inner, _) => inner.definitions(symbol, weights),
            Self::Named(Names { id, at_left, bodies }) => {
                let used = |name: usize| match weights.of_group(("name", name)) {
                    0 => format!("@n{id}.{name}"),
                    weight => format!("@n{id}.{name}{}", written(weight)),
                };
                let alternative = |(pattern, name): &(Self, Option<usize>)| match name {
                    None => pattern.text(symbol, weights),
                    Some(name) if *at_left => format!("{} {}", used(*name), pattern.text(symbol, weights)),
                    Some(name) => format!("{} {}", pattern.text(symbol, weights), used(*name)),
                };
                let line = |(name, body): (usize, &Vec<_>)| {
                    format!("@n{id}.{name} = ({})\n", body.iter().map(alternative).collect::<Vec<_>>().join(" | "))
                };
                let inner = bodies.iter().flatten().flat_map(|(pattern, _)| pattern.definitions(symbol, weights));
                bodies.iter().enumerate().map(line).chain(inner).collect()
            }
        }
    }

    /// The greatest weight with which it matches `string`, if it does.
    pub fn best<U>(&self, string: &[U], fits: &impl Fn(&T, &U) -> bool, weights: Weights) -> Option<Power> {
        self.ends(string, std::array::from_fn(|at| (at == 0).then_some(0)), fits, weights)[string.len()]
    }

    /// Where a match can end that starts at one of `starts`.
    fn ends<U>(&self, string: &[U], starts: Places, fits: &impl Fn(&T, &U) -> bool, weights: Weights) -> Places {
        let (nowhere, after) = (Places::default(), |part: &Self, starts| part.ends(string, starts, fits, weights));
        let mut ends = nowhere;
        match self {
            _ if starts == nowhere => return nowhere,
            Self::One(one) => {
                (0..string.len()).for_each(|at| ends[at + 1] = starts[at].filter(|_| fits(one, &string[at])))
            }
            Self::Sequence(parts) => ends = parts.iter().fold(starts, |starts, part| after(part, starts)),
            Self::Either(first, second) => ends = greatest(after(first, starts), after(second, starts)),
            Self::Marked(inner, mark) => {
                let mut before = std::mem::replace(&mut ends, after(inner, starts));
                while *mark != '?' && std::mem::replace(&mut before, ends) != ends {
                    ends = greatest(ends, after(inner, ends));
                }
                ends = if *mark == '+' { ends } else { greatest(ends, starts) };
            }
            Self::Named(Names { at_left, bodies, .. }) => {
                // Where each name can end if they stand at the left, and else where each can begin. The last entry is
                // for the other end of the whole.
                let (mut places, whole, mut before) = ([nowhere; 4], 3, [nowhere; 4]);
                places[if *at_left { whole } else { 0 }] = starts;
                while std::mem::replace(&mut before, places) != places {
                    for (own, body) in bodies.iter().enumerate() {
                        for (pattern, name) in body {
                            let other = name.unwrap_or(whole);
                            let (from, to) = if *at_left { (other, own) } else { (own, other) };
                            let weight = name.map_or(0, |name| weights.of_group(("name", name)));
                            places[to] =
                                greatest(places[to], after(pattern, places[from]).map(|end| times(end, Some(weight))));
                        }
                    }
                }
                ends = places[if *at_left { 0 } else { whole }];
            }
        }
        let own = Some(self.own_weight(weights));
        ends.map(|end| times(end, own))
    }
}

impl<T: Clone + Ord> Pattern<T> {
    /// Its strings of at most `most` symbols.
    pub fn strings(&self, most: usize) -> BTreeSet<Vec<T>> {
        let join = |before: &BTreeSet<Vec<T>>, after: &BTreeSet<Vec<T>>| -> BTreeSet<Vec<T>> {
            let pairs = before.iter().flat_map(|a| after.iter().map(move |b| (a, b)));
            pairs.filter(|(a, b)| a.len() + b.len() <= most).map(|(a, b)| [&a[..], b].concat()).collect()
        };
        let empty = BTreeSet::from([Vec::new()]);
        match self {
            Self::One(one) => join(&empty, &BTreeSet::from([vec![one.clone()]])),
            Self::Sequence(parts) => parts.iter().fold(empty, |before, part| join(&before, &part.strings(most))),
            Self::Either(first, second) => &first.strings(most) | &second.strings(most),
            Self::Marked(inner, mark) => {
                let once = inner.strings(most);
                let mut all = once.clone();
                if *mark != '?' {
                    (0..most).for_each(|_| all = &all | &join(&all, &once));
                }
                if *mark == '+' { all } else { &all | &empty }
            }
            Self::Named(Names { at_left, bodies, .. }) => {
                let (mut all, mut before) = (vec![BTreeSet::new(); bodies.len()], Vec::new());
                while std::mem::replace(&mut before, all.clone()) != all {
                    for (strings, body) in all.iter_mut().zip(bodies) {
                        for (pattern, name) in body {
                            let (own, name) = (pattern.strings(most), name.map_or(&empty, |name| &before[name]));
                            strings.extend(if *at_left { join(name, &own) } else { join(&own, name) });
                        }
                    }
                }
                all.swap_remove(0)
            }
        }
    }
}

/// The lines that define the names in `patterns`, each once.
pub fn definitions<'a, T: Hash + 'a>(
    patterns: impl IntoIterator<Item = &'a Pattern<T>>,
    symbol: impl Fn(&T) -> String,
    weights: Weights,
) -> String {
    patterns
        .into_iter()
        .flat_map(|pattern| pattern.definitions(&symbol, weights))
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect()
}
