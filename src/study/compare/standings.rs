//! The totals of a comparison: for each grammar, and for each pair.

use super::Comparison;
use super::trial::{Case, Trial};
use crate::corpus::Chunk;
use crate::grammar::Status;
use crate::report::{Tally, verdict};
use crate::run::remedy;
use crate::share::Share;
use crate::study::statistics::{Probability, holm, mcnemar};
use crate::text::counted;

/// How many examples are kept of what only one grammar of a pair covers, and the length that reads best.
const EXAMPLES: usize = 3;
const BEST_LENGTH: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    Accepted,
    Gold,
}

#[derive(Clone, Default)]
pub(super) struct Entry {
    pub tally: Tally,
    /// Over the sentences with a non-projective tree, and those with a projective one.
    gold: [Share; 2],
    shuffles: Share,
}

#[derive(Clone)]
pub(super) struct Pair {
    pub grammars: [usize; 2],
    pub measure: Measure,
    pub both: u64,
    /// What only the first covers, and only the second.
    pub only: [u64; 2],
    pub neither: u64,
    pub undecided: u64,
    pub examples: [Vec<Case>; 2],
}

pub(super) struct Standings {
    pub entries: Vec<Entry>,
    pub pairs: Vec<Pair>,
    pub sample: Option<Chunk>,
    pub notes: Vec<String>,
}

impl Measure {
    pub fn name(self) -> &'static str {
        if self == Self::Gold { "gold" } else { "accepted" }
    }
}

impl Entry {
    /// Over the trees that are projective, or that are not, or all. It is empty for a grammar without arcs.
    pub fn gold(&self, projective: Option<bool>) -> Share {
        let all = self.gold[0].merged(self.gold[1]);
        if all.total == all.undecided {
            Share::default()
        } else {
            projective.map_or(all, |kind| self.gold[usize::from(kind)])
        }
    }

    /// If no sentence has another order, each is its own only shuffle.
    pub fn overgeneration(&self, shuffles: u32) -> Share {
        if self.shuffles.total == 0 && shuffles > 0 { self.tally.totals().coverage } else { self.shuffles }
    }
}

impl Pair {
    pub fn p(&self) -> Probability {
        mcnemar(self.only[0], self.only[1])
    }

    pub fn is_decided(&self) -> bool {
        self.both + self.only[0] + self.only[1] + self.neither > 0
    }

    fn add(&mut self, trial: &Trial) {
        let verdicts = self.grammars.map(|grammar| &trial.verdicts[grammar]);
        if verdicts[0].facts.status() == Status::Malformed || self.measure == Measure::Gold && trial.case.tree.is_none()
        {
            return;
        }
        let covers = |one: &super::trial::Verdict| {
            verdict(one.facts.status())
                .and_then(|accepted| if self.measure == Measure::Gold { one.gold } else { Some(accepted) })
        };
        match verdicts.map(covers) {
            [Some(true), Some(true)] => self.both += 1,
            [Some(false), Some(false)] => self.neither += 1,
            [Some(_), Some(second)] => {
                self.only[usize::from(second)] += 1;
                let (kept, distance) =
                    (&mut self.examples[usize::from(second)], |case: &Case| case.words.len().abs_diff(BEST_LENGTH));
                let at = kept.partition_point(|case| distance(case) <= distance(&trial.case));
                if at < EXAMPLES {
                    kept.insert(at, trial.case.clone());
                    kept.truncate(EXAMPLES);
                }
            }
            _ => self.undecided += 1,
        }
    }
}

impl Standings {
    pub fn new(grammars: usize) -> Self {
        let mut pairs = Vec::new();
        for measure in [Measure::Accepted, Measure::Gold] {
            let all = (0..grammars).flat_map(|a| (a + 1..grammars).map(move |b| [a, b]));
            pairs.extend(all.map(|grammars| Pair {
                grammars,
                measure,
                both: 0,
                only: [0; 2],
                neither: 0,
                undecided: 0,
                examples: Default::default(),
            }));
        }
        Self { entries: vec![Entry::default(); grammars], pairs, sample: None, notes: Vec::new() }
    }

    pub fn add(&mut self, trial: Trial) {
        self.pairs.iter_mut().for_each(|pair| pair.add(&trial));
        for (entry, verdict) in self.entries.iter_mut().zip(trial.verdicts) {
            entry.tally.add(verdict.facts);
            entry.shuffles = entry.shuffles.merged(verdict.shuffles);
            if let Some((_, is_projective)) = trial.case.tree {
                entry.gold[usize::from(is_projective)].add(verdict.gold);
            }
        }
    }

    /// The pairs that can be compared on `measure`, each with its probability after Holm's correction over them.
    pub fn tests(&self, measure: Measure) -> Vec<(&Pair, Probability)> {
        let is_able = |pair: &&Pair| measure == Measure::Accepted || pair.is_decided();
        let pairs: Vec<&Pair> = self.pairs.iter().filter(|pair| pair.measure == measure).filter(is_able).collect();
        let adjusted = holm(&pairs.iter().map(|pair| pair.p()).collect::<Vec<_>>());
        pairs.into_iter().zip(adjusted).collect()
    }

    /// Gathers what a reader should know before trusting the figures.
    pub fn explain(&mut self, comparison: &Comparison) {
        self.notes = comparison.corpus.notes();
        let malformed = self.entries[0].tally.totals().with(Status::Malformed);
        if let Some(first) = self.entries[0].tally.faults.first() {
            self.notes.push(format!(
                "{} could not be read and are left out; the first is {first}",
                counted(malformed, "sentence")
            ));
        }
        if comparison.contenders.iter().any(|one| one.column != comparison.contenders[0].column) {
            let columns: Vec<String> =
                comparison.contenders.iter().map(|one| format!("{} reads {}", one.name, one.column)).collect();
            self.notes.push(format!("the grammars read different columns: {}", columns.join(", ")));
        }
        for (one, entry) in comparison.contenders.iter().zip(&self.entries) {
            let (totals, name) = (entry.tally.totals(), &one.name);
            let is_unknown = 2 * totals.with(Status::UnknownWord) > totals.sentences();
            let remedy = self
                .sample
                .as_ref()
                .filter(|_| is_unknown)
                .and_then(|sample| remedy(&one.grammar, sample, one.column, &totals));
            self.notes.extend(remedy.map(|remedy| format!("{name}: {remedy}")));
            let cut = [
                (totals.coverage.undecided, "sentence", "undecided"),
                (entry.shuffles.undecided, "shuffle", "undecided"),
                (totals.over_budget, "sentence", "over budget"),
            ];
            let cut = cut.iter().filter(|cut| cut.0 > 0).map(|(n, noun, fate)| format!("{} {fate}", counted(*n, noun)));
            let cut = cut.collect::<Vec<_>>().join(", ");
            self.notes.extend((!cut.is_empty()).then(|| format!("{name}: {cut}; see --max-work and --max-tokens")));
        }
    }
}
