//! The sentences of a grammar. A prefix is worth extending if the parser accepts it with any words after it.

use std::io::{self, Write};
use std::ops::ControlFlow;

use fastrand::Rng;

use super::sample::Sampler;
use crate::corpus::Format;
use crate::error::{Error, Result};
use crate::grammar::{Engine, Parser, Request, Status, Vocabulary, WordId};
use crate::load::Loaded;

pub(crate) struct Generator<'g> {
    parser: Box<dyn Parser + 'g>,
    request: Request,
    /// In the order of their spelling.
    words: Vec<WordId>,
    /// Far faster for a sample, if the grammar is context-free.
    sampler: Option<Sampler>,
}

impl<'g> Generator<'g> {
    pub fn new(loaded: &'g Loaded, max_work: Option<u64>) -> Result<Self> {
        let (grammar, vocabulary) = (&loaded.grammar, loaded.grammar.vocabulary());
        let max_work = max_work.unwrap_or_else(|| grammar.default_work(Engine::Fast));
        let mut words: Vec<WordId> = (0..vocabulary.len() as u32).map(WordId).collect();
        words.sort_by_key(|&word| vocabulary.word(word));
        Ok(Self {
            parser: grammar.parser(Engine::Fast).map_err(|fault| loaded.error(&fault))?,
            request: Request::verdict(max_work),
            words,
            sampler: grammar.productions().map(Sampler::new),
        })
    }

    /// Visits each sentence of `length` words once, in alphabetical order.
    pub fn all(&mut self, length: usize, mut visit: impl FnMut(&[WordId]) -> Result<()>) -> Result<()> {
        self.search(length, None, |sentence| visit(sentence).map(ControlFlow::Continue))
    }

    /// A random sentence of `length` words, if there is one. Not all are equally likely.
    pub fn sample(&mut self, length: usize, random: &mut Rng) -> Result<Option<Vec<WordId>>> {
        if let Some(sampler) = &mut self.sampler {
            return Ok(sampler.sample(length, random));
        }
        let mut found = None;
        self.search(length, Some(random), |sentence| {
            found = Some(sentence.to_vec());
            Ok(ControlFlow::Break(()))
        })?;
        Ok(found)
    }

    fn search(
        &mut self,
        length: usize,
        mut random: Option<&mut Rng>,
        mut visit: impl FnMut(&[WordId]) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        // For each place that is filled, the words yet to be tried there.
        let (mut sentence, mut untried) = (vec![WordId::ANY; length], Vec::<Vec<WordId>>::new());
        loop {
            if self.is_accepted(&sentence)? {
                if untried.len() < length {
                    let mut words: Vec<WordId> = self.words.iter().rev().copied().collect();
                    random.iter_mut().for_each(|random| random.shuffle(&mut words));
                    untried.push(words);
                } else if visit(&sentence)?.is_break() {
                    return Ok(());
                }
            }
            while untried.pop_if(|words| words.is_empty()).is_some() {
                sentence[untried.len()] = WordId::ANY;
            }
            let Some(word) = untried.last_mut().and_then(Vec::pop) else { return Ok(()) };
            sentence[untried.len() - 1] = word;
        }
    }

    fn is_accepted(&mut self, sentence: &[WordId]) -> Result<bool> {
        match self.parser.parse(sentence, None, &self.request).status {
            Status::Limit => Err(Error::Invalid(format!(
                "cannot tell which sentences of {} words there are within --max-work {}",
                sentence.len(),
                self.request.max_work
            ))),
            status => Ok(status == Status::Accepted),
        }
    }
}

/// Plain text, unless a word holds a space.
pub(crate) fn corpus_format(vocabulary: &Vocabulary) -> Format {
    if vocabulary.words().any(|word| word.contains(crate::text::ends_token)) { Format::Conllu } else { Format::Text }
}

pub(crate) fn write_sentence(
    out: &mut dyn Write,
    format: Format,
    vocabulary: &Vocabulary,
    sentence: &[WordId],
) -> io::Result<()> {
    let words: Vec<&str> = sentence.iter().map(|&word| vocabulary.word(word)).collect();
    if format == Format::Text {
        return writeln!(out, "{}", words.join(" "));
    }
    (1..).zip(words).try_for_each(|(id, word)| writeln!(out, "{id}\t{word}\t{word}\t{word}\t{word}\t_\t_\t_\t_\t_"))?;
    writeln!(out)
}
