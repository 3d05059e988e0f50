//! Parts of a corpus: a shard, and what a killed run has left to do.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use crate::corpus::Chunk;
use crate::error::Result;

/// One of `count` parts with about as many bytes of text each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    /// Its bytes in a corpus of `length`, before each end moves on to the next cut.
    pub fn range(self, length: u64) -> Range<u64> {
        let place = |index: u32| (u128::from(length) * u128::from(index) / u128::from(self.count)) as u64;
        place(self.index)..place(self.index + 1)
    }

    /// Its part of `blocks`, which are all those of a corpus of `length`.
    pub fn of(self, blocks: impl Iterator<Item = Result<Chunk>>, length: u64) -> impl Iterator<Item = Result<Chunk>> {
        let Range { start, end } = self.range(length);
        let part = move |mut block: Chunk| {
            // Both cuts are found in the whole block, as the neighbouring shards find them.
            let cut = |place: u64| match place.saturating_sub(block.offset) {
                0 => 0,
                length => block.clone().take_about(length as usize).bytes().len(),
            };
            let (from, to) = (cut(start), cut(end));
            block.take_exactly(from);
            block.take_exactly(to.saturating_sub(from))
        };
        let blocks = blocks.take_while(move |block| !block.as_ref().is_ok_and(|block| block.offset >= end));
        blocks.map(move |block| block.map(part)).filter(|part| !part.as_ref().is_ok_and(|part| part.bytes().is_empty()))
    }
}

/// What lies after `offset`, at which a sentence ends.
pub(crate) fn after(chunks: impl Iterator<Item = Result<Chunk>>, offset: u64) -> impl Iterator<Item = Result<Chunk>> {
    chunks.filter(move |chunk| !chunk.as_ref().is_ok_and(|chunk| chunk.end() <= offset)).map(move |chunk| {
        let mut chunk = chunk?;
        chunk.take_exactly(offset.saturating_sub(chunk.offset) as usize);
        Ok(chunk)
    })
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard =
            text.split_once('/').and_then(|(i, n)| Some(Self { index: i.parse().ok()?, count: n.parse().ok()? }));
        shard.filter(|shard| shard.index < shard.count).ok_or("expected I/N, with I from 0 to N-1")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
