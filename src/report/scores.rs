//! Attachment scores and entropy, totalled over rows.

use super::extra::Extra;
use super::row::Row;
use super::table::Record;
use crate::share::Share;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scores {
    /// Of the words of the sentences that have a tree in the corpus.
    pub uas: Share,
    pub las: Share,
    /// Of those words whose arcs are not projective.
    pub crossing: Share,
    /// Over the sentences that have an entropy.
    bits: f64,
    words: u64,
}

impl Scores {
    pub(super) fn of(row: &Row) -> Option<Self> {
        let entropy: Option<f64> = row.entropy.and_then(|entropy| entropy.parse().ok());
        let share = |hits: Option<Option<usize>>, total: usize| {
            hits.flatten().map_or(Share::default(), |hits| Share {
                hits: hits as u64,
                undecided: 0,
                total: total as u64,
            })
        };
        (entropy.is_some() || row.right_heads.flatten().is_some()).then(|| Self {
            uas: share(row.right_heads, row.tokens),
            las: share(row.right_relations, row.tokens),
            crossing: share(row.right_crossing, row.crossing.flatten().unwrap_or(0)),
            bits: entropy.unwrap_or(0.0),
            words: entropy.map_or(0, |_| row.tokens as u64),
        })
    }

    pub(super) fn merge(&mut self, other: &Self) {
        (self.uas, self.las) = (self.uas.merged(other.uas), self.las.merged(other.las));
        self.crossing = self.crossing.merged(other.crossing);
        (self.bits, self.words) = (self.bits + other.bits, self.words + other.words);
    }

    /// In bits.
    pub fn entropy_per_word(&self) -> Option<f64> {
        (self.words > 0).then(|| self.bits / self.words as f64)
    }

    /// The columns that a summary gains in a run with these `extra` ones.
    pub fn record(&self, mut record: Record, extra: Extra) -> Record {
        if extra.scores {
            let shares = [("uas", self.uas), ("las", self.las), ("uas_crossing", self.crossing)];
            record = shares.into_iter().fold(record, |record, (column, share)| record.decimal(column, share.value()));
        }
        if extra.weights { record.decimal("entropy_per_word", self.entropy_per_word()) } else { record }
    }
}
