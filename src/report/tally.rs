//! The totals of a run. They follow from its rows alone, so a resumed or merged run has those of an unbroken one.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cell::Answer;
use super::histogram::{Histogram, Rounded};
use super::row::{Expected, JOINED_ROOTS, Row, verdict};
use super::scores::Scores;
use crate::grammar::Status;
use crate::share::Share;

/// How many distinct unknown words are counted, and how many faulty rows of each kind are kept.
const MAX_UNKNOWN_WORDS: usize = 10_000;
const MAX_CITED: usize = 10;

/// What the totals need of a row.
pub(crate) struct Facts {
    tokens: usize,
    status: Status,
    parses: Option<Rounded>,
    is_exact: bool,
    gold: Option<bool>,
    expected: Option<Expected>,
    /// Whether the detail names `--max-work`.
    is_over_budget: bool,
    has_bad_tree: bool,
    micros: u64,
    /// The unknown word, or where the row stands and what is wrong with it.
    remark: Option<Box<str>>,
    failure: Option<Box<str>>,
    scores: Option<Box<Scores>>,
}

impl Facts {
    #[inline]
    pub fn of(row: &Row) -> Self {
        let has_remark = !row.detail.is_empty() && !matches!(row.status, Status::UnknownWord | Status::Malformed);
        let failure = || {
            let found =
                if row.parses.is_empty() || row.status != Status::Accepted { row.status.name() } else { row.parses };
            format!("{}:{}: got {found:.60}: {:.200}", row.file, row.line, row.text).into()
        };
        Self {
            tokens: row.tokens,
            status: row.status,
            parses: Rounded::read(row.parses).filter(|_| row.status == Status::Accepted),
            is_exact: row.exact == Answer::Yes,
            gold: row.gold.map(|gold| gold == Answer::Yes),
            expected: row.expected,
            is_over_budget: has_remark && row.detail.contains("--max-work"),
            has_bad_tree: has_remark && !row.detail.contains("--max-") && row.detail != JOINED_ROOTS,
            micros: row.micros,
            remark: match row.status {
                Status::UnknownWord => Some(format!("{:.100}", row.detail).into()),
                Status::Malformed => Some(format!("{}: {}", row.file, row.detail).into()),
                _ => None,
            },
            failure: (row.expected == Some(Expected::Fail)).then(failure),
            scores: Scores::of(row).map(Box::new),
        }
    }
}

/// The totals over some sentences.
#[derive(Clone, Debug, Default)]
pub(crate) struct Totals {
    statuses: [u64; 5],
    /// Of the sentences that could be read.
    pub coverage: Share,
    gold: Share,
    /// Accepted sentences with `exact` = `no`.
    pub inexact: u64,
    pub over_budget: u64,
    /// Of accepted sentences.
    pub parses: Histogram,
    pub micros: Histogram,
    pub total_micros: u64,
    pub scores: Scores,
}

impl Totals {
    pub const STATUSES: [Status; 5] =
        [Status::Accepted, Status::Rejected, Status::UnknownWord, Status::Limit, Status::Malformed];

    pub fn sentences(&self) -> u64 {
        self.statuses.iter().sum()
    }

    pub fn with(&self, status: Status) -> u64 {
        self.statuses[status as usize]
    }

    /// Of the sentences whose tree was compared, and those that a limit kept from it.
    pub fn gold(&self) -> Share {
        if self.gold.total > self.gold.undecided { self.gold } else { Share::default() }
    }

    pub fn merge(&mut self, other: &Self) {
        self.statuses.iter_mut().zip(other.statuses).for_each(|(own, other)| *own += other);
        (self.coverage, self.gold) = (self.coverage.merged(other.coverage), self.gold.merged(other.gold));
        self.inexact += other.inexact;
        self.over_budget += other.over_budget;
        self.total_micros += other.total_micros;
        self.scores.merge(&other.scores);
        self.parses.merge(&other.parses);
        self.micros.merge(&other.micros);
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub by_length: BTreeMap<usize, Totals>,
    pub sentences: u64,
    pub passed: u64,
    pub failed: u64,
    pub bad_trees: u64,
    /// The first malformed sentences, and the first failed expectations.
    pub faults: Vec<Box<str>>,
    pub failures: Vec<Box<str>>,
    unknown_words: FxHashMap<Box<str>, u64>,
}

impl Tally {
    pub fn add(&mut self, facts: Facts) {
        let totals = self.by_length.entry(facts.tokens).or_default();
        self.sentences += 1;
        totals.statuses[facts.status as usize] += 1;
        if facts.status != Status::Malformed {
            totals.coverage.add(verdict(facts.status));
            totals.micros.add(Rounded::of(facts.micros));
            totals.total_micros += facts.micros;
        }
        if facts.gold.is_some() || facts.status == Status::Limit || facts.is_over_budget {
            totals.gold.add(facts.gold);
        }
        if let Some(parses) = facts.parses {
            totals.parses.add(parses);
        }
        facts.scores.iter().for_each(|scores| totals.scores.merge(scores));
        totals.inexact += u64::from(facts.status == Status::Accepted && !facts.is_exact);
        totals.over_budget += u64::from(facts.is_over_budget);
        self.bad_trees += u64::from(facts.has_bad_tree);
        self.passed += u64::from(facts.expected == Some(Expected::Pass));
        self.failed += u64::from(facts.expected == Some(Expected::Fail));
        self.failures.extend(facts.failure.filter(|_| self.failures.len() < MAX_CITED));
        match facts.remark {
            Some(fault) if facts.status == Status::Malformed => {
                self.faults.extend((self.faults.len() < MAX_CITED).then_some(fault))
            }
            Some(word) if self.unknown_words.len() < MAX_UNKNOWN_WORDS || self.unknown_words.contains_key(&word) => {
                *self.unknown_words.entry(word).or_default() += 1;
            }
            _ => {}
        }
    }

    pub fn totals(&self) -> Totals {
        let mut all = Totals::default();
        self.by_length.values().for_each(|totals| all.merge(totals));
        all
    }

    /// The words that stopped the most sentences, each with how many.
    pub fn unknown_words(&self, most: usize) -> Vec<(&str, u64)> {
        let mut words: Vec<(&str, u64)> = self.unknown_words.iter().map(|(word, &times)| (&**word, times)).collect();
        words.sort_unstable_by_key(|&(word, times)| (std::cmp::Reverse(times), word));
        words.truncate(most);
        words
    }
}
