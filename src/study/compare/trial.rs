//! One sentence, and its shuffles, under every grammar.

use fastrand::Rng;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Comparison;
use crate::column::Column;
use crate::corpus::Sentence;
use crate::error::Result;
use crate::grammar::{Mode, Options, Status, Worker};
use crate::pipeline::Task;
use crate::report::{Cells, Facts, verdict};
use crate::run::timed;
use crate::share::Share;

/// How often a shuffle is drawn anew because it changed nothing.
const REDRAWS: usize = 50;

pub(super) struct Trial {
    pub case: Case,
    /// By grammar.
    pub verdicts: Vec<Verdict>,
}

#[derive(Clone)]
pub(super) struct Case {
    pub file: String,
    pub line: u64,
    pub id: String,
    pub words: Vec<String>,
    /// The corpus's tree, and whether it is projective.
    pub tree: Option<(Vec<u32>, bool)>,
}

pub(super) struct Verdict {
    pub facts: Facts,
    pub parses: String,
    /// `None` for a grammar without arcs too.
    pub gold: Option<bool>,
    /// The shuffles that differ from the sentence.
    pub shuffles: Share,
}

pub(super) struct Trials<'a> {
    comparison: &'a Comparison<'a>,
    /// For each grammar, a worker for sentences and one for shuffles.
    workers: Vec<[Worker<'a>; 2]>,
    cells: Cells,
    batch: Vec<Trial>,
}

impl<'a> Trials<'a> {
    pub fn new(comparison: &'a Comparison) -> Result<Self> {
        let recognize = Options { mode: Mode::Recognize, ..comparison.options };
        let workers = comparison
            .contenders
            .iter()
            .map(|one| Ok([one.grammar.worker(&comparison.options)?, one.grammar.worker(&recognize)?]));
        Ok(Self { comparison, workers: workers.collect::<Result<_>>()?, cells: Cells::default(), batch: Vec::new() })
    }

    /// Orders of the words. They depend on the seed, the words and their line, and not on the thread.
    fn shuffles(&self, sentence: &Sentence, words: &[String]) -> Vec<Vec<usize>> {
        let mut random = Rng::with_seed(xxh3_64_with_seed(
            format!("{} {}", sentence.line, words.join(" ")).as_bytes(),
            self.comparison.seed,
        ));
        let columns: Vec<Vec<&str>> =
            self.comparison.contenders.iter().map(|one| sentence.tokens(one.column).collect()).collect();
        let is_idle = |order: &[usize]| {
            columns.iter().any(|tokens| {
                tokens.iter().any(|token| *token != tokens[0]) && order.iter().map(|&at| &tokens[at]).eq(tokens)
            })
        };
        let shuffle = |_| {
            let mut order: Vec<usize> = (0..words.len()).collect();
            (0..REDRAWS).find(|_| (random.shuffle(&mut order), !is_idle(&order)).1);
            order
        };
        (0..self.comparison.shuffles).map(shuffle).collect()
    }
}

impl Task for Trials<'_> {
    type Batch = Vec<Trial>;

    fn add(&mut self, sentence: &Sentence) -> Result<()> {
        let words: Vec<String> = sentence.tokens(Column::Form).map(String::from).collect();
        let (orders, mut verdicts) = (self.shuffles(sentence, &words), Vec::new());
        for (contender, [worker, recognizer]) in self.comparison.contenders.iter().zip(&mut self.workers) {
            let (outcome, micros) = timed(worker, sentence, contender.column);
            let (tokens, mut shuffles) = (sentence.tokens(contender.column).collect::<Vec<_>>(), Share::default());
            for order in orders.iter().filter(|_| outcome.status != Status::Malformed) {
                let shuffled = order.iter().map(|&at| tokens[at]);
                if !shuffled.clone().eq(tokens.iter().copied()) {
                    shuffles.add(verdict(recognizer.parse(shuffled, None).status));
                }
            }
            let row = self.cells.row((sentence, contender.column), &outcome, micros, self.comparison.options.counts());
            verdicts.push(Verdict { facts: Facts::of(&row), parses: row.parses.into(), gold: outcome.gold, shuffles });
        }
        let tree = sentence.tree().map(|heads| (heads.to_vec(), crate::tree::is_projective(heads)));
        self.batch.push(Trial {
            case: Case { file: sentence.file.into(), line: sentence.line, id: sentence.id.into(), words, tree },
            verdicts,
        });
        Ok(())
    }

    fn take(&mut self) -> Result<(Vec<Trial>, usize)> {
        let bytes = self.batch.iter().map(|trial| 200 * trial.verdicts.len() + 64 * trial.case.words.len()).sum();
        Ok((std::mem::take(&mut self.batch), bytes))
    }
}
