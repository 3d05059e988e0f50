//! How often each rule was seen.

use std::collections::BTreeMap;

use super::settings::Settings;

pub(crate) struct Tally<R>(BTreeMap<R, usize>);

impl<R: Ord> Tally<R> {
    pub fn new() -> Self {
        Self(BTreeMap::new())
    }

    pub fn add(&mut self, rule: R) {
        *self.0.entry(rule).or_default() += 1;
    }

    pub fn count(&self, rule: &R) -> usize {
        self.0.get(rule).copied().unwrap_or(0)
    }

    pub fn into_counts(self) -> impl Iterator<Item = (R, usize)> {
        self.0.into_iter()
    }

    /// The rules that `--min-count` keeps, sorted, with their counts.
    pub fn kept(&self, settings: &Settings) -> impl Iterator<Item = (&R, usize)> {
        let least = settings.min_count;
        self.0.iter().map(|(rule, &count)| (rule, count)).filter(move |&(_, count)| count >= least)
    }

    /// Each rule with its relative frequency among those of its `group`.
    pub fn shares<G: Ord>(self, group: impl Fn(&R) -> G) -> BTreeMap<R, f64> {
        self.shares_from(0, group)
    }

    /// The same for the rules that `--min-count` keeps. Those that it drops still count towards the totals.
    pub fn kept_shares<G: Ord>(self, settings: &Settings, group: impl Fn(&R) -> G) -> BTreeMap<R, f64> {
        self.shares_from(settings.min_count, group)
    }

    fn shares_from<G: Ord>(self, least: usize, group: impl Fn(&R) -> G) -> BTreeMap<R, f64> {
        let mut totals = BTreeMap::<G, usize>::new();
        self.0.iter().for_each(|(rule, count)| *totals.entry(group(rule)).or_default() += count);
        let share = |(rule, count): (R, usize)| {
            let total = totals[&group(&rule)];
            (rule, count as f64 / total as f64)
        };
        self.0.into_iter().filter(|&(_, count)| count >= least).map(share).collect()
    }
}

impl<K: Ord + Copy, R: Ord> Tally<(K, R)> {
    /// For each key, the rules seen with it that `--min-count` keeps, sorted, with their relative frequencies.
    pub fn by_key(self, settings: &Settings) -> BTreeMap<K, Vec<(R, f64)>> {
        let mut grouped = BTreeMap::<_, Vec<_>>::new();
        for ((key, rule), share) in self.kept_shares(settings, |&(key, _)| key) {
            grouped.entry(key).or_default().push((rule, share));
        }
        grouped
    }
}

impl<R: Ord> FromIterator<R> for Tally<R> {
    fn from_iter<I: IntoIterator<Item = R>>(rules: I) -> Self {
        let mut tally = Self::new();
        rules.into_iter().for_each(|rule| tally.add(rule));
        tally
    }
}
