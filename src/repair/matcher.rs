//! Matches the dependents of one word against the pattern of a rule, exactly or with the fewest errors.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::notation::{Pattern, Positions};

/// What may fill a symbol of a pattern, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Item {
    Dependent(usize),
    /// It may stand anywhere among the dependents.
    Trace(usize),
}

impl Item {
    pub fn number(self) -> usize {
        let (Self::Dependent(number) | Self::Trace(number)) = self;
        number
    }
}

/// The number of dependents to the left of the head, of all dependents, and of traces.
pub(crate) type Shape = (usize, usize, usize);

pub(crate) struct Matcher<T> {
    pub pattern: Pattern<T>,
    /// The number of symbols, if the pattern has only one path.
    length: Option<usize>,
    positions: OnceLock<Positions<T>>,
}

/// How a message names things.
pub(crate) struct Wording<'w, T> {
    pub symbol: &'w dyn Fn(&T) -> String,
    /// An item, and its category.
    pub item: &'w dyn Fn(Item) -> (String, String),
    /// Whether an item that does not fill a symbol comes near to it, as by its name without its features.
    pub is_akin: &'w dyn Fn(&T, Item) -> bool,
}

/// A state of the pattern, the number of dependents read with the head among them, and the traces read as bits.
type State = (u32, usize, u64);

/// An error on a path: a symbol with no item, an item with no symbol, or an item in a symbol that it does not fill.
type Error = (Option<u32>, Option<Item>, usize);

impl<T: Clone> Matcher<T> {
    pub fn new(pattern: Pattern<T>) -> Self {
        let length = pattern.only_path().map(|path| path.iter().flatten().count());
        Self { pattern, length, positions: OnceLock::new() }
    }

    fn positions(&self) -> &Positions<T> {
        self.positions.get_or_init(|| Positions::new(&self.pattern))
    }

    /// Whether a pattern with no `#` matches so many items.
    pub fn matches_all(&self, count: usize, fills: impl Fn(&T, Item) -> bool) -> bool {
        self.matches((usize::MAX, count, 0), fills)
    }

    pub fn matches(&self, shape @ (left, count, traces): Shape, fills: impl Fn(&T, Item) -> bool) -> bool {
        if self.length.is_some_and(|length| length != count + traces) || traces >= 64 {
            return false;
        }
        let (positions, mut states) = (self.positions(), vec![(0, 0, 0)]);
        for _ in 0..count + traces + usize::from(left <= count) {
            let mut next = Vec::new();
            for &state in &states {
                self.steps(state, shape, |to, item| {
                    let label = positions.labels[to.0 as usize].as_ref();
                    next.extend(label.zip(item).is_none_or(|(label, item)| fills(label, item)).then_some(to));
                });
            }
            next.sort_unstable();
            next.dedup();
            states = next;
        }
        states.iter().any(|state| positions.is_final[state.0 as usize])
    }

    /// Visits each state that one more symbol leads to, with the item that stands there, or `None` for the head.
    fn steps(&self, (at, read, traced): State, shape: Shape, mut visit: impl FnMut(State, Option<Item>)) {
        let positions = self.positions();
        for &next in &positions.follow[at as usize] {
            if positions.labels[next as usize].is_none() {
                if read == shape.0 {
                    visit((next, read + 1, traced), None);
                }
                continue;
            } else if let Some(item) = dependent(read, shape) {
                visit((next, read + 1, traced), Some(item));
            }
            for trace in (0..shape.2).filter(|trace| traced >> trace & 1 == 0) {
                visit((next, read, traced | 1 << trace), Some(Item::Trace(trace)));
            }
        }
    }

    /// How far the pattern is from matching, and in what, by Dijkstra's algorithm. Each clause has the rule as its subject.
    pub fn nearest(
        &self,
        shape: Shape,
        fills: impl Fn(&T, Item) -> bool,
        wording: &Wording<T>,
    ) -> Option<(usize, Vec<String>)> {
        let (positions, shape) = (self.positions(), (shape.0, shape.1, shape.2.min(8)));
        let label = |state: u32| positions.labels[state as usize].as_ref();
        let mut came_from = FxHashMap::<State, Option<(State, Option<Error>)>>::default();
        let mut heap = BinaryHeap::from([Reverse((0, (0, 0, 0), None))]);
        let (cost, end) = loop {
            let Reverse((cost, state @ (at, read, traced), from)) = heap.pop()?;
            if came_from.contains_key(&state) {
                continue;
            }
            came_from.insert(state, from);
            if positions.is_final[at as usize] && read == shape.1 + 1 && traced.count_ones() as usize == shape.2 {
                break (cost, state);
            }
            let mut push = |more: usize, to: State, error| heap.push(Reverse((cost + more, to, Some((state, error)))));
            self.steps(state, shape, |to, item| {
                match label(to.0).zip(item).filter(|&(label, item)| !fills(label, item)) {
                    Some((label, item)) => push(
                        if (wording.is_akin)(label, item) { 2 } else { 5 },
                        to,
                        Some((Some(to.0), Some(item), read)),
                    ),
                    None => push(0, to, None),
                }
            });
            for &next in positions.follow[at as usize].iter().filter(|&&next| label(next).is_some()) {
                push(3, (next, read, traced), Some((Some(next), None, read)));
            }
            if let Some(item) = dependent(read, shape) {
                push(3, (at, read + 1, traced), Some((None, Some(item), read)));
            }
            for trace in (0..shape.2).filter(|trace| traced >> trace & 1 == 0) {
                push(3, (at, read, traced | 1 << trace), Some((None, Some(Item::Trace(trace)), read)));
            }
        };
        let path = std::iter::successors(came_from[&end], |(earlier, _)| came_from[earlier]);
        let mut errors: Vec<_> =
            path.filter_map(|step| step.1).map(|(state, item, read)| (state.and_then(label), item, read)).collect();
        errors.reverse();
        Some((cost, clauses(&errors, shape, fills, wording)))
    }
}

/// The dependent that is next after so many words, unless that is the head or the end.
fn dependent(read: usize, (left, count, _): Shape) -> Option<Item> {
    let number = read - usize::from(read > left);
    (read != left && number < count).then_some(Item::Dependent(number))
}

fn clauses<T>(
    errors: &[(Option<&T>, Option<Item>, usize)],
    shape: Shape,
    fills: impl Fn(&T, Item) -> bool,
    wording: &Wording<T>,
) -> Vec<String> {
    let side = |read: usize| if read <= shape.0 { "on its left" } else { "on its right" };
    let mut stray: Vec<(Item, usize)> = errors.iter().filter_map(|&(_, item, read)| Some((item?, read))).collect();
    let mut clauses = Vec::new();
    let mut moved = Vec::new();
    for &(symbol, item, read) in errors {
        let Some(symbol) = symbol else { continue };
        let wanted = format!("needs `{}` {}", (wording.symbol)(symbol), side(read));
        if let Some(place) = stray.iter().position(|&(other, _)| fills(symbol, other)) {
            // The right word stands in the wrong place.
            let (other, stands) = stray.remove(place);
            let place = match (side(stands) == side(read), stands < read) {
                (false, _) => side(stands),
                (true, true) => "too early",
                (true, false) => "too late",
            };
            clauses.push(format!("{wanted}, but {} stands {place}", (wording.item)(other).0));
            moved.push(other);
        } else if let Some(item) = item {
            let (name, category) = (wording.item)(item);
            clauses.push(format!("{wanted}, but there stands {name}, which is `{category}`"));
            moved.push(item);
        } else {
            clauses.push(format!("{wanted}, and there is none"));
        }
    }
    for (item, read) in stray.into_iter().filter(|(item, _)| !moved.contains(item)) {
        let (name, category) = (wording.item)(item);
        let place =
            if matches!(item, Item::Trace(_)) { String::new() } else { format!(" where it stands {}", side(read)) };
        clauses.push(format!("has no place for {name}, which is `{category}`,{place}").trim_end_matches(',').into());
    }
    clauses
}
