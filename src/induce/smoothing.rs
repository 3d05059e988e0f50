//! Interpolated Witten-Bell smoothing (Witten and Bell 1991) of the sisters on one side of a head.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, History, Sister, State, Transition};

/// What was seen after one history: a sister, or `None` for the end of the side.
#[derive(Default)]
pub(super) struct Counts<'a> {
    pub each: BTreeMap<Option<Sister<'a>>, usize>,
    pub total: usize,
}

impl<'a> Counts<'a> {
    pub fn add(&mut self, next: Option<Sister<'a>>, count: usize) {
        *self.each.entry(next).or_default() += count;
        self.total += count;
    }
}

/// The probability of something seen `count` times out of `total`, where `types` different things were seen and a more
/// general model gives it the probability `general`.
pub(super) fn interpolated(count: f64, total: f64, types: f64, general: f64) -> f64 {
    if total == 0.0 { general } else { (count + types * general) / (total + types) }
}

/// A state for each history of `counts`, which must hold the empty one. Each state allows the end, and any sister seen
/// at least `min_count` times on this side. `remember` gives what a history keeps of a sister.
pub(super) fn automaton<'a>(
    mut counts: BTreeMap<History<'a>, Counts<'a>>,
    min_count: usize,
    remember: impl Fn(Sister<'a>) -> Sister<'a>,
) -> Automaton<'a> {
    // Each state costs a whole row of transitions, which a long history seen only once does not repay.
    counts.retain(|history, counts| history.len() <= 2 || counts.total > 1);
    for (history, counts) in &mut counts {
        counts.each.retain(|next, count| *count >= min_count || (history.is_empty() && next.is_none()));
        counts.total = counts.each.values().sum();
    }
    let mut histories: Vec<&History> = counts.keys().collect();
    histories.sort_by_key(|history| (history[..] != [None], history.len()));
    let numbers: FxHashMap<&[_], usize> = histories.iter().map(|history| &history[..]).zip(0..).collect();
    let longest_known =
        |read: &[_]| (0..read.len()).find_map(|at| numbers.get(&read[at..])).map_or(numbers[&[][..]], |&n| n);

    let mut states = vec![State::default(); histories.len()];
    histories.sort_by_key(|history| history.len());
    for history in histories {
        let (own, general) = (&counts[history], history.get(1..).map(longest_known));
        let (total, types) = (own.total as f64, own.each.len() as f64);
        let probability = |next: Option<Sister<'a>>| {
            let count = own.each.get(&next).map_or(0.0, |&count| count as f64);
            let of = |general: &State| next.map_or(general.stop, |sister| general.next[&sister].weight);
            general.map_or(count / total, |general| interpolated(count, total, types, of(&states[general])))
        };
        let transition = |&sister: &Sister<'a>| {
            let target = longest_known(&[&history[..], &[Some(remember(sister))]].concat());
            (sister, Transition { target, weight: probability(Some(sister)) })
        };
        let next: BTreeMap<_, _> = counts[&[][..]].each.keys().flatten().map(transition).collect();
        let leads_alike =
            |&general: &usize| next.values().zip(states[general].next.values()).all(|(a, b)| a.target == b.target);
        let backoff = general
            .filter(leads_alike)
            .map(|target| Transition { target, weight: interpolated(0.0, total, types, 1.0) });
        states[numbers[&history[..]]] =
            State { history: history.clone(), visits: own.total, stop: probability(None), next, backoff };
    }
    Automaton { states }
}
