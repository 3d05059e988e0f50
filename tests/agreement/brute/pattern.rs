//! Regular expressions, matched and listed naively.

use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub enum Pattern<T> {
    One(T),
    Sequence(Vec<Self>),
    Either(Box<Self>, Box<Self>),
    /// Under `*`, `+` or `?`.
    Marked(Box<Self>, char),
    /// The first of some named patterns that use each other.
    Named(Names<T>),
}

#[derive(Clone, Debug)]
pub struct Names<T> {
    /// Tells these names from all others in the grammar.
    pub id: u32,
    /// Whether an alternative's name stands before its pattern, and not after it.
    pub at_left: bool,
    /// For each of up to three names, its alternatives: a pattern, and perhaps one of these names.
    pub bodies: Vec<Vec<(Pattern<T>, Option<usize>)>>,
}

impl<T> Pattern<T> {
    pub fn text(&self, symbol: &impl Fn(&T) -> String) -> String {
        match self {
            Self::One(one) => symbol(one),
            Self::Sequence(parts) => {
                format!("({})", parts.iter().map(|p| p.text(symbol)).collect::<Vec<_>>().join(" "))
            }
            Self::Either(first, second) => format!("({} | {})", first.text(symbol), second.text(symbol)),
            Self::Marked(inner, mark) => format!("{}{mark}", inner.text(symbol)),
            Self::Named(names) => format!("@n{}.0", names.id),
        }
    }

    /// The lines that define its names.
    pub fn definitions(&self, symbol: &impl Fn(&T) -> String) -> BTreeSet<String> {
        match self {
            Self::One(_) => BTreeSet::new(),
            Self::Sequence(parts) => parts.iter().flat_map(|part| part.definitions(symbol)).collect(),
            Self::Either(first, second) => &first.definitions(symbol) | &second.definitions(symbol),
            Self::Marked(inner, _) => inner.definitions(symbol),
            Self::Named(Names { id, at_left, bodies }) => {
                let alternative = |(pattern, name): &(Self, Option<usize>)| match name {
                    None => pattern.text(symbol),
                    Some(name) if *at_left => format!("@n{id}.{name} {}", pattern.text(symbol)),
                    Some(name) => format!("{} @n{id}.{name}", pattern.text(symbol)),
                };
                let line = |(name, body): (usize, &Vec<_>)| {
                    format!("@n{id}.{name} = ({})\n", body.iter().map(alternative).collect::<Vec<_>>().join(" | "))
                };
                let inner = bodies.iter().flatten().flat_map(|(pattern, _)| pattern.definitions(symbol));
                bodies.iter().enumerate().map(line).chain(inner).collect()
            }
        }
    }

    pub fn matches<U>(&self, string: &[U], fits: &impl Fn(&T, &U) -> bool) -> bool {
        self.ends(string, 1, fits) >> string.len() == 1
    }

    /// The places, as bits, where a match can end that starts at one of `starts`.
    fn ends<U>(&self, string: &[U], starts: u32, fits: &impl Fn(&T, &U) -> bool) -> u32 {
        match self {
            _ if starts == 0 => 0,
            Self::One(one) => {
                (0..string.len()).filter(|&at| starts >> at & 1 == 1 && fits(one, &string[at])).map(|at| 2 << at).sum()
            }
            Self::Sequence(parts) => parts.iter().fold(starts, |starts, part| part.ends(string, starts, fits)),
            Self::Either(first, second) => first.ends(string, starts, fits) | second.ends(string, starts, fits),
            Self::Marked(inner, mark) => {
                let mut ends = inner.ends(string, starts, fits);
                if *mark != '?' {
                    string.iter().for_each(|_| ends |= inner.ends(string, ends, fits));
                }
                if *mark == '+' { ends } else { ends | starts }
            }
            Self::Named(Names { at_left, bodies, .. }) => {
                // Where each name can end if they stand at the left, and else where each can begin. The last entry is
                // for the other end of the whole.
                let (mut places, whole, mut before) = ([0; 4], 3, [u32::MAX; 4]);
                places[if *at_left { whole } else { 0 }] = starts;
                while std::mem::replace(&mut before, places) != places {
                    for (own, body) in bodies.iter().enumerate() {
                        for (pattern, name) in body {
                            let other = name.unwrap_or(whole);
                            let (from, to) = if *at_left { (other, own) } else { (own, other) };
                            places[to] |= pattern.ends(string, places[from], fits);
                        }
                    }
                }
                places[if *at_left { 0 } else { whole }]
            }
        }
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
pub fn definitions<'a, T: 'a>(
    patterns: impl IntoIterator<Item = &'a Pattern<T>>,
    symbol: impl Fn(&T) -> String,
) -> String {
    patterns.into_iter().flat_map(|pattern| pattern.definitions(&symbol)).collect::<BTreeSet<_>>().into_iter().collect()
}
