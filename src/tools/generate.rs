//! The sentences of a grammar. A prefix is worth extending if the parser accepts it with any words after it.

use std::cell::OnceCell;
use std::io::{self, Write};
use std::ops::ControlFlow;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::sample::{Sampler, draw};
use crate::corpus::Format;
use crate::error::{Error, Result};
use crate::grammar::{Engine, Parser, Productions, Request, Status, Symbol, Vocabulary, WordId};
use crate::load::Loaded;
use crate::notation::Source;

/// A weighted grammar that is not context-free is sampled exactly while it has at most so many sentences of a length.
const MOST_LISTED: usize = 5000;
/// Beyond that, each sentence ends a random walk of so many steps a word.
const WALK: usize = 60;

type Weighed = (Vec<WordId>, f64);

pub(crate) struct Generator<'g> {
    loaded: &'g Loaded,
    parser: Box<dyn Parser + 'g>,
    request: Request,
    /// In the order of their spelling.
    words: Vec<WordId>,
    /// Far faster for a sample, if the grammar is context-free.
    sampler: OnceCell<Option<Sampler>>,
    /// For each length, its sentences with the logarithms of their weights; `None` if there are too many.
    listed: FxHashMap<usize, Option<Vec<Weighed>>>,
}

impl<'g> Generator<'g> {
    pub fn new(loaded: &'g Loaded, max_work: Option<u64>) -> Result<Self> {
        let (grammar, vocabulary) = (&loaded.grammar, loaded.grammar.vocabulary());
        if grammar.is_open() {
            let why = "it has no lexicon, and so no sentences of its own: its words come from a corpus";
            return Err(crate::error::Error::Invalid(format!("{}: {why}", loaded.source.name)));
        }
        let max_work = max_work.unwrap_or_else(|| grammar.default_work(Engine::Fast));
        let mut words: Vec<WordId> = (0..vocabulary.len() as u32).map(WordId).collect();
        words.sort_by_key(|&word| vocabulary.word(word));
        Ok(Self {
            loaded,
            parser: grammar.parser(Engine::Fast).map_err(|fault| loaded.error(&fault))?,
            request: Request::verdict(max_work),
            words,
            sampler: OnceCell::new(),
            listed: FxHashMap::default(),
        })
    }

    /// Visits each sentence of `length` words once, in alphabetical order.
    pub fn all(&mut self, length: usize, mut visit: impl FnMut(&[WordId]) -> Result<()>) -> Result<()> {
        self.search(length, None, |sentence| visit(sentence).map(ControlFlow::Continue))
    }

    /// A random sentence of `length` words, if there is one. Without weights, not all are equally likely. With them,
    /// each is drawn in proportion to the total weight of its analyses.
    pub fn sample(&mut self, length: usize, random: &mut Rng) -> Result<Option<Vec<WordId>>> {
        let is_weighted = self.loaded.grammar.is_weighted();
        self.sampler.get_or_init(|| productions(self.loaded).map(Sampler::new));
        if let Some(Some(sampler)) = self.sampler.get_mut() {
            if is_weighted {
                finite(sampler.weigh(length, self.request.max_work).ok(), length, self.request.max_work)?;
            }
            return Ok(sampler.sample(length, random));
        } else if !is_weighted {
            return self.any(length, random);
        }
        if !self.listed.contains_key(&length) {
            let list = self.list(length)?;
            self.listed.insert(length, list);
        }
        match &self.listed[&length] {
            Some(all) => Ok(draw(all.iter().map(|own| own.1), random).map(|place| all[place].0.clone())),
            None => self.walk(length, random),
        }
    }

    /// Whether some of the sample so far follows the weights only roughly.
    pub fn is_rough(&self) -> bool {
        self.listed.values().any(Option::is_none)
    }

    fn list(&mut self, length: usize) -> Result<Option<Vec<Weighed>>> {
        let mut all = Vec::new();
        self.search(length, None, |sentence| {
            all.push(sentence.to_vec());
            Ok(if all.len() > MOST_LISTED { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        let weighed = |sentence: Vec<WordId>| self.ln_weight(&sentence).map(|weight| (sentence, weight));
        (all.len() <= MOST_LISTED).then(|| all.into_iter().map(weighed).collect()).transpose()
    }

    /// Metropolis's method. A step replaces a word, or swaps two.
    fn walk(&mut self, length: usize, random: &mut Rng) -> Result<Option<Vec<WordId>>> {
        let Some(mut sentence) = self.any(length, random)? else { return Ok(None) };
        let mut weight = self.ln_weight(&sentence)?;
        for _ in 0..WALK * length {
            let (mut next, place) = (sentence.clone(), random.usize(..length));
            match random.u8(..4) {
                0 => next.swap(place, random.usize(..length)),
                _ => next[place] = self.words[random.usize(..self.words.len())],
            }
            let own = self.ln_weight(&next)?;
            if own > weight + random.f64().ln() {
                (sentence, weight) = (next, own);
            }
        }
        Ok(Some(sentence))
    }

    fn ln_weight(&mut self, sentence: &[WordId]) -> Result<f64> {
        let request = Request { count: true, count_long: self.loaded.grammar.directives().count_long, ..self.request };
        let outcome = self.parser.parse(sentence, None, &request);
        let rejected = (outcome.status == Status::Rejected).then_some(f64::NEG_INFINITY);
        finite(outcome.totals.map(|totals| totals.inside().ln()).or(rejected), sentence.len(), request.max_work)
    }

    fn any(&mut self, length: usize, random: &mut Rng) -> Result<Option<Vec<WordId>>> {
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

/// The logarithm of a total weight that can be sampled from. `None` stands for one that the budget did not allow.
fn finite(ln: Option<f64>, length: usize, max_work: u64) -> Result<f64> {
    let why = match ln {
        Some(ln) if ln < f64::INFINITY => return Ok(ln),
        Some(_) => "their total diverges".into(),
        None => format!("that takes more than --max-work {max_work}"),
    };
    Err(Error::Invalid(format!("cannot draw sentences of {length} words by their weights: {why}")))
}

/// Context-free rules that give the same sentences the same total weights, by way of conversions if need be.
fn productions(loaded: &Loaded) -> Option<Productions> {
    let (grammar, own) = (&loaded.grammar, loaded.grammar.productions()?);
    if !grammar.is_weighted() || !own.ln_weights.is_empty() {
        return Some(own);
    }
    let (target, text) =
        ["cfg", "dg"].into_iter().find_map(|target| Some((target, grammar.convert(target)?.ok()?.text)))?;
    let converted = Loaded::from_source(Source::new("", &text), crate::formalism::find(target).ok()).ok()?;
    let mut found = productions(&converted)?;
    for symbol in found.rules.iter_mut().flat_map(|rule| &mut rule.1) {
        if let Symbol::Word(word) = symbol {
            *word = grammar.vocabulary().listed(converted.grammar.vocabulary().word(*word))?;
        }
    }
    Some(found)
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
