//! Error mining, after van Noord 2004: the parsability of an n-gram is the share of its sentences that are accepted.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Result;
use crate::grammar::Status;
use crate::report::{Record, read_rows};
use crate::share::Share;

#[derive(Clone, Default)]
struct Suspect {
    failed: u64,
    sentences: u64,
    /// The shortest sentence that failed with it.
    example: String,
}

impl Suspect {
    fn add(&mut self, text: &str, has_failed: bool) {
        if has_failed && (self.failed == 0 || text.len() < self.example.len()) {
            text.clone_into(&mut self.example);
        }
        self.failed += u64::from(has_failed);
        self.sentences += 1;
    }

    fn parsability(&self) -> f64 {
        1.0 - self.failed as f64 / self.sentences.max(1) as f64
    }

    /// The lower end of the interval of its share of failures, so that much evidence outranks a few bad cases.
    fn suspicion(&self) -> f64 {
        Share { hits: self.failed, undecided: 0, total: self.sentences }.interval().map_or(0.0, |interval| interval.0)
    }

    fn record(&self, rank: usize, ngram: &str, is_unknown: bool) -> Record {
        Record::default()
            .value("rank", rank)
            .text("ngram", ngram)
            .value("n", if is_unknown { 1 } else { ngram.split(' ').count() })
            .value("cause", if is_unknown { Status::UnknownWord } else { Status::Rejected })
            .value("failed", self.failed)
            .value("sentences", self.sentences)
            .decimal("parsability", self.parsability())
            .decimal("suspicion", if is_unknown { 1.0 } else { self.suspicion() })
            .text("example", &self.example)
    }
}

pub(crate) fn model() -> Record {
    Suspect::default().record(0, "", false)
}

/// The unknown words, which are sure to be at fault; and then the n-grams that are less parsable than all their parts.
pub(crate) fn suspects(rows: &Path, longest: usize, most: usize) -> Result<Vec<Record>> {
    let mut unknown = FxHashMap::<String, Suspect>::default();
    read_rows(rows, |row| {
        if row.status == Status::UnknownWord {
            unknown.entry(row.detail.into()).or_default().add(row.text, true);
        }
    })?;
    let mut found: Vec<(bool, String, Suspect)> =
        unknown.into_iter().map(|(word, suspect)| (true, word, suspect)).collect();
    // The n-grams that are worth making longer, each with the least parsability of any of its parts or itself.
    let mut shorter = FxHashMap::from_iter([(String::new(), 1.0)]);
    for n in 1..=longest {
        let floor = |ngram: &str| {
            let parts =
                [ngram.split_once(' ').map_or("", |parts| parts.1), ngram.rsplit_once(' ').map_or("", |parts| parts.0)];
            Some(f64::min(*shorter.get(parts[0])?, *shorter.get(parts[1])?))
        };
        let (counted, mut longer) = (count(rows, n, |ngram| floor(ngram).is_some())?, FxHashMap::default());
        for (ngram, suspect) in counted {
            let (own, floor) = (suspect.parsability(), floor(&ngram).unwrap_or(0.0));
            longer.extend((own > 0.0 && suspect.failed > 1).then(|| (ngram.clone(), own.min(floor))));
            found.extend((own < floor).then_some((false, ngram, suspect)));
        }
        shorter = longer;
        if shorter.is_empty() {
            break;
        }
    }
    let key = |(is_unknown, _, suspect): &(bool, String, Suspect)| {
        if *is_unknown { 1.0 + suspect.failed as f64 } else { suspect.suspicion() }
    };
    found.sort_by(|a, b| key(b).total_cmp(&key(a)).then_with(|| (a.1.len(), &a.1).cmp(&(b.1.len(), &b.1))));
    Ok((1..=most)
        .zip(found)
        .map(|(rank, (is_unknown, ngram, suspect))| suspect.record(rank, &ngram, is_unknown))
        .collect())
}

/// The candidates of `n` words in rejected sentences. It reads the rows twice, so as to hold no others.
fn count(rows: &Path, n: usize, is_candidate: impl Fn(&str) -> bool) -> Result<FxHashMap<String, Suspect>> {
    let mut counted = FxHashMap::<String, Suspect>::default();
    for status in [Status::Rejected, Status::Accepted] {
        read_rows(rows, |row| {
            if row.status != status || row.text.is_empty() {
                return;
            }
            let starts: Vec<usize> = [0]
                .into_iter()
                .chain(row.text.match_indices(' ').map(|space| space.0 + 1))
                .chain([row.text.len() + 1])
                .collect();
            for ngram in
                starts.windows(n + 1).map(|starts| &row.text[starts[0]..starts[n] - 1]).collect::<FxHashSet<_>>()
            {
                match counted.get_mut(ngram) {
                    Some(suspect) => suspect.add(row.text, status == Status::Rejected),
                    None if status == Status::Rejected && is_candidate(ngram) => {
                        counted.entry(ngram.into()).or_default().add(row.text, true)
                    }
                    None => {}
                }
            }
        })?;
    }
    Ok(counted)
}
