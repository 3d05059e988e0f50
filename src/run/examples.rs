//! A few analyses to draw in a report.

use crate::column::Column;
use crate::corpus::{Chunk, Sentence};
use crate::grammar::{Options, Outcome};
use crate::load::Loaded;
use crate::page::Page;
use crate::text::magnitude;
use crate::tree::{Analysis, Structure};

const WANTED: usize = 3;
/// How many sentences are tried, and with how many steps each, so that a report adds little to a run.
const TRIES: usize = 30;
const WORK: u64 = 20_000_000;
/// Longer trees do not fit a page.
const MAX_WORDS: usize = 16;

pub(crate) struct Example {
    caption: String,
    words: Vec<String>,
    analysis: Analysis,
    /// Whether it is just any of several.
    pub is_arbitrary: bool,
}

impl Example {
    /// The best analysis; without weights the only one, or else the corpus's tree if it was found, or else the first.
    fn new(sentence: &Sentence, outcome: Outcome) -> Option<Self> {
        let (log10, mut analysis) = (outcome.count.map(|count| count.log10()), outcome.analyses.into_iter().next()?);
        let among = log10.filter(|&log10| log10 > 0.0).map(|log10| format!("{} analyses", magnitude(log10)));
        let (among, own) =
            (among.unwrap_or("its analyses".into()), sentence.tree().filter(|_| outcome.gold == Some(true)));
        let (what, is_arbitrary) = if log10 == Some(0.0) && outcome.exact {
            ("its only analysis".into(), false)
        } else if outcome.best.is_some() {
            (format!("the best of {among}"), false)
        } else if let Some(heads) = own {
            let mut tree = Structure::of_tree(heads);
            let given = |label: &str| (label != "_").then(|| label.to_owned());
            tree.links.iter_mut().for_each(|link| link.label = given(sentence.words[link.dependent].relation));
            tree.nodes
                .iter_mut()
                .zip(&sentence.words)
                .for_each(|(node, word)| node.category = given(word.upos).unwrap_or_default());
            analysis = Analysis::Dependencies(tree);
            (format!("the corpus’s own tree, which is among {among}"), false)
        } else {
            (format!("one of {among}"), true)
        };
        let words = sentence.tokens(Column::Form).map(String::from).collect();
        Some(Self { caption: format!("{}: {what}", sentence.name()), words, analysis, is_arbitrary })
    }

    pub fn draw(&self, page: &mut Page) {
        page.tree(&self.caption, &self.analysis, &self.words.iter().map(String::as_str).collect::<Vec<_>>());
    }
}

/// The first accepted sentences of `sample` that are short enough to draw, and if possible neither trivial nor arbitrary.
pub(crate) fn examples(grammar: &Loaded, sample: &Chunk, column: Column) -> Vec<Example> {
    let options = Options { trees: 1, max_work: Some(WORK), derivations: false, ..Options::default() };
    let Ok(mut worker) = grammar.worker(&options) else { return Vec::new() };
    let mut found: Vec<Example> = Vec::new();
    let chosen = |found: &[Example]| found.iter().filter(|example| !example.is_arbitrary).count();
    for lengths in [5..=MAX_WORDS, 1..=4] {
        let (mut reader, mut tries) = (sample.reader(), 0);
        while let Some(sentence) = reader.next().filter(|_| chosen(&found) < WANTED && tries < TRIES) {
            if lengths.contains(&sentence.words.len()) {
                tries += 1;
                found.extend(Example::new(sentence, worker.parse(sentence.tokens(column), sentence.tree())));
            }
        }
        if found.len() >= WANTED {
            break;
        }
    }
    found.sort_by_key(|example| example.is_arbitrary);
    found.truncate(WANTED);
    found
}
