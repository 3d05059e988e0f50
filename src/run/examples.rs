//! A few analyses to draw in a report.

use crate::column::Column;
use crate::corpus::Chunk;
use crate::grammar::{Options, Outcome};
use crate::load::Loaded;
use crate::page::Page;
use crate::text::magnitude;
use crate::tree::Analysis;

const WANTED: usize = 3;
/// How many sentences are tried, and with how many steps each, so that a report adds little to a run.
const TRIES: usize = 30;
const WORK: u64 = 5_000_000;
/// Longer trees do not fit a page.
const MAX_WORDS: usize = 16;

pub(crate) struct Example {
    caption: String,
    words: Vec<String>,
    analysis: Analysis,
}

impl Example {
    /// The first analysis of `outcome`, if it has one.
    pub fn new(name: &str, words: Vec<String>, outcome: Outcome) -> Option<Self> {
        let caption = match outcome.count.map(|count| count.log10()) {
            Some(0.0) if outcome.exact => format!("{name}: its only analysis"),
            Some(log10) if log10 > 0.0 => format!("{name}: one of {} analyses", magnitude(log10)),
            _ => format!("{name}: one analysis"),
        };
        Some(Self { caption, words, analysis: outcome.analyses.into_iter().next()? })
    }

    pub fn draw(&self, page: &mut Page) {
        page.tree(&self.caption, &self.analysis, &self.words.iter().map(String::as_str).collect::<Vec<_>>());
    }
}

/// The first accepted sentences of `sample` that are short enough to draw, and if possible not trivial.
pub(crate) fn examples(grammar: &Loaded, sample: &Chunk, column: Column) -> Vec<Example> {
    let options = Options { trees: 1, max_work: Some(WORK), ..Options::default() };
    let Ok(mut worker) = grammar.worker(&options) else { return Vec::new() };
    let mut found = Vec::new();
    for lengths in [5..=MAX_WORDS, 1..=4] {
        let (mut reader, mut tries) = (sample.reader(), 0);
        while let Some(sentence) = reader.next().filter(|_| found.len() < WANTED && tries < TRIES) {
            if lengths.contains(&sentence.words.len()) {
                tries += 1;
                let words = sentence.tokens(Column::Form).map(String::from).collect();
                found.extend(Example::new(&sentence.name(), words, worker.parse(sentence.tokens(column), None)));
            }
        }
    }
    found
}
