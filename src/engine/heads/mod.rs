//! The chart over split head automata, for projective grammars whose heads see only their dependents' values.
//!
//! [`chart`] decides a sentence with sets of positions as bits. [`plan`] turns an accepted chart into a [`tape`] of
//! vector operations, whose replay is the count. [`trees`] reads analyses off the chart, and [`gold`] needs no chart.

mod chart;
mod frame;
mod gold;
mod hooks;
mod left;
mod parser;
mod plan;
mod right;
mod tape;
mod trees;

pub(crate) use trees::{Attachment, structure};

use self::frame::Frame;
use self::parser::HeadParser;
use crate::grammar::{Parser, WordId};
use crate::intern::{Interner, Names};
use crate::notation::Pattern;
use crate::tree::{Analysis, Structure};

/// One way to use a word. An analysis is a head and a reading for each word, so equal readings count twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Reading {
    /// The symbol that its governor reads.
    pub value: u32,
    /// Its place in [`Lexicon::frames`].
    pub frame: u32,
}

/// A grammar as this engine takes it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lexicon {
    /// Values are numbered from 0 to below this.
    pub values: usize,
    /// Sets of patterns over values. A word's dependents must match one in its reading's set; they may overlap.
    pub frames: Vec<Vec<Pattern<u32>>>,
    /// The readings of each word, by [`WordId`].
    pub words: Vec<Vec<Reading>>,
    /// The values that the root may have.
    pub roots: Vec<u32>,
}

/// The pattern that does most to make the automata too large, as `Lexicon::frames[frame][pattern]`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Oversized {
    pub frame: usize,
    pub pattern: usize,
}

/// A compiled [`Lexicon`], shared by all workers.
pub(crate) struct HeadAutomata {
    frames: Vec<Frame>,
    /// By word, and last for [`WordId::ANY`].
    words: Vec<Vec<Reading>>,
    is_root: Vec<bool>,
}

impl Lexicon {
    /// Gives `word` a reading for each of `values`, with the patterns that `patterns` makes of `key`. Equal keys share
    /// a frame.
    pub fn add(
        &mut self,
        (word, values): (usize, &[u32]),
        (keys, key): (&mut Interner<Vec<u32>>, &[u32]),
        patterns: impl FnMut(&u32) -> Pattern<u32>,
    ) {
        let frame = keys.intern(key);
        if frame as usize == self.frames.len() {
            self.frames.push(key.iter().map(patterns).collect());
        }
        self.words[word].extend(values.iter().map(|&value| Reading { value, frame }));
    }
}

impl HeadAutomata {
    pub fn new(lexicon: &Lexicon) -> Result<Self, Oversized> {
        let mut allowance = frame::Allowance::new(&lexicon.frames);
        let mut frames = Vec::with_capacity(lexicon.frames.len());
        for (frame, patterns) in lexicon.frames.iter().enumerate() {
            frames.push(Frame::new(patterns, &mut allowance).map_err(|pattern| Oversized { frame, pattern })?);
        }
        let mut any = lexicon.words.concat();
        any.sort_unstable();
        any.dedup();
        let mut is_root = vec![false; lexicon.values];
        lexicon.roots.iter().for_each(|&root| is_root[root as usize] = true);
        Ok(Self { frames, words: lexicon.words.iter().cloned().chain([any]).collect(), is_root })
    }

    /// A parser whose analyses have unlabelled arcs, and the name of its value on each word.
    pub fn parser<'g>(&'g self, names: &'g Names) -> Box<dyn Parser + 'g> {
        self.describing(move |attachments, value| structure(attachments, |word| names[value(word)].clone()))
    }

    /// A parser whose analyses `describe` makes, given each word's attachment, and its value by its place.
    pub fn describing<'g>(
        &'g self,
        describe: impl Fn(&[Attachment], &dyn Fn(usize) -> u32) -> Structure + 'g,
    ) -> Box<dyn Parser + 'g> {
        let mut parser = HeadParser::new(self);
        crate::grammar::parser(move |words, gold, request| {
            parser.parse(words, gold, request, |attachments| {
                let value = |word: usize| self.readings(words[word])[attachments[word].reading].value;
                Analysis::Dependencies(describe(attachments, &value))
            })
        })
    }

    /// The start, end and value of each constituent anywhere in a sentence, as far as `max_work` steps find them.
    pub fn constituents(&self, words: &[WordId], max_work: u64) -> Vec<(usize, usize, u32)> {
        HeadParser::new(self).constituents(words, max_work)
    }

    fn readings(&self, word: WordId) -> &[Reading] {
        &self.words[word.index().min(self.words.len() - 1)]
    }
}
