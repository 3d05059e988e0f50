//! Regular expressions, matched and listed naively.

use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub enum Pattern<T> {
    One(T),
    Sequence(Vec<Self>),
    Either(Box<Self>, Box<Self>),
    /// Under `*`, `+` or `?`.
    Marked(Box<Self>, char),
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
        }
    }

    pub fn matches<U>(&self, string: &[U], fits: &impl Fn(&T, &U) -> bool) -> bool {
        self.ends(string, 1, fits) >> string.len() == 1
    }

    /// The places, as bits, where a match can end that starts at one of `starts`.
    fn ends<U>(&self, string: &[U], starts: u32, fits: &impl Fn(&T, &U) -> bool) -> u32 {
        match self {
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
        }
    }
}
