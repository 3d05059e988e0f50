//! `cfg` and `fb`: the number of trees of each height, until that stops growing or is seen never to.

use std::collections::HashMap;

/// A grammar's text, and its rules. Those of an `fb` may repeat, as a forward and a backward adoption do.
pub struct Rules {
    pub formalism: &'static str,
    pub text: String,
    pub start: &'static str,
    /// A symbol that is no left side is a word.
    pub rules: Vec<(&'static str, Vec<&'static str>)>,
}

const HUGE: u128 = 1 << 100;

type Counts = HashMap<(&'static str, usize, usize), u128>;

fn ways(counts: &Counts, symbols: &[&'static str], start: usize, end: usize) -> u128 {
    let Some((&first, rest)) = symbols.split_first() else { return u128::from(start == end) };
    let split = |at| {
        counts.get(&(first, start, at)).map_or(0, |count| count.saturating_mul(ways(counts, rest, at, end)).min(HUGE))
    };
    (start..=end).map(split).sum::<u128>().min(HUGE)
}

impl Rules {
    /// `None` if there is no end to the trees.
    pub fn count(&self, words: &[&'static str]) -> Option<u128> {
        let leaves: Counts = words.iter().enumerate().map(|(at, &word)| ((word, at, at + 1), 1)).collect();
        let taller = |counts: &Counts| {
            let mut next = leaves.clone();
            for (start, end) in (0..=words.len()).flat_map(|end| (0..=end).map(move |start| (start, end))) {
                for (left, right) in &self.rules {
                    let count = next.entry((left, start, end)).or_default();
                    *count = HUGE.min(*count + ways(counts, right, start, end));
                }
            }
            Some(next).filter(|next| next != counts)
        };
        // A path with no cycle has each of at most four nonterminals once for each length.
        let height = 4 * (words.len() + 1);
        let totals = std::iter::successors(Some(leaves.clone()), taller).take(3 * height);
        let totals: Vec<u128> = totals.map(|counts| ways(&counts, &[self.start], 0, words.len())).collect();
        let last = totals[totals.len() - 1];
        (last < HUGE && totals.get(height).is_none_or(|&early| early == last)).then_some(last)
    }
}
