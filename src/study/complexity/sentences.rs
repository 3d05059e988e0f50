//! The sentences of a study, sorted by length so that the short ones can be measured first.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::column::Column;
use crate::corpus::Chunk;
use crate::error::Result;

/// Of more sentences of one length, a random sample of so many is kept.
pub(super) const MOST_PER_LENGTH: usize = 1000;

#[derive(Clone)]
pub(super) enum Content {
    /// Joined by line breaks.
    Tokens(Arc<str>),
    /// Each word may be any word of the grammar.
    Wildcards,
    /// Why it could not be read.
    Malformed(Arc<str>),
}

#[derive(Clone)]
pub(super) struct Case {
    /// Its place in the corpus, from 0.
    pub number: usize,
    pub file: Arc<str>,
    pub line: u64,
    pub length: usize,
    pub content: Content,
}

#[derive(Default)]
pub(super) struct Sentences {
    /// Those of each length are in a seeded order, so that the first few are a fair sample.
    pub by_length: BTreeMap<usize, Vec<Case>>,
    /// How many the corpus has, and how many of them are too long to be wanted.
    pub total: usize,
    pub too_long: usize,
    /// The first of them, to draw examples from.
    pub first: Option<Chunk>,
}

impl Sentences {
    pub fn read(
        chunks: impl Iterator<Item = Result<Chunk>>,
        column: Column,
        longest: usize,
        seed: u64,
    ) -> Result<Self> {
        let (mut all, mut seen, mut random) =
            (Self::default(), BTreeMap::<usize, usize>::new(), fastrand::Rng::with_seed(seed));
        for chunk in chunks {
            let chunk = chunk?;
            all.first.get_or_insert_with(|| chunk.sample());
            let mut reader = chunk.reader();
            while let Some(sentence) = reader.next() {
                let (number, length) = (all.total, sentence.words.len());
                all.total += 1;
                if length > longest {
                    all.too_long += 1;
                    continue;
                }
                let content = || match &sentence.fault {
                    Some(fault) => Content::Malformed(fault.as_str().into()),
                    None => Content::Tokens(sentence.tokens(column).collect::<Vec<_>>().join("\n").into()),
                };
                let case =
                    || Case { number, file: chunk.file.clone(), line: sentence.line, length, content: content() };
                // Reservoir sampling: each sentence so far is kept with the same chance.
                let (kept, seen) = (all.by_length.entry(length).or_default(), seen.entry(length).or_default());
                *seen += 1;
                if kept.len() < MOST_PER_LENGTH {
                    kept.push(case());
                } else if let Some(replaced) = kept.get_mut(random.usize(..*seen)) {
                    *replaced = case();
                }
            }
        }
        all.by_length.values_mut().for_each(|cases| random.shuffle(cases));
        Ok(all)
    }

    /// Sentences of wildcards with up to `longest` words, six for each doubling of the length.
    pub fn of_wildcards(longest: usize) -> Self {
        let lengths = (0..).map(|step| (longest as f64 / 2f64.powf(f64::from(step) / 6.0)).round() as usize);
        let case = |length| Case { number: length, file: "".into(), line: 0, length, content: Content::Wildcards };
        let by_length: BTreeMap<_, _> = lengths.take_while(|&n| n > 0).map(|n| (n, vec![case(n)])).collect();
        Self { total: by_length.len(), by_length, ..Self::default() }
    }

    pub fn kept(&self) -> usize {
        self.by_length.values().map(Vec::len).sum()
    }
}
