//! The totals of a comparison on one treebank: for each grammar, and for each pair on the same rung.

use super::cell::Cell;
use super::plan::Plan;
use crate::column::Column;
use crate::corpus::{Chunk, Sentence};
use crate::error::{Error, Result};
use crate::grammar::Status;
use crate::report::cell::Answer;
use crate::report::{Facts, Row, Rows, Tally, Totals, verdict};
use crate::share::Share;
use crate::study::statistics::{Probability, holm, mcnemar};
use crate::text::counted;

/// How many examples are kept of what only one grammar of a pair covers, and the length that reads best.
const EXAMPLES: usize = 3;
const BEST_LENGTH: usize = 6;

#[derive(Clone)]
pub(super) struct Case {
    pub file: String,
    pub line: u64,
    pub id: String,
    pub words: Vec<String>,
    /// The corpus's tree, and whether it is projective.
    pub tree: Option<(Vec<u32>, bool)>,
}

/// What it takes for a grammar to cover a sentence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Criterion {
    Accepted,
    Gold,
}

#[derive(Default)]
pub(super) struct Entry {
    pub cell: Cell,
    pub tally: Tally,
    pub totals: Totals,
    /// Over the sentences with a non-projective tree, and those with a projective one.
    gold: [Share; 2],
    /// Of the accepted sentences with a finite count: the sum of its decimal logarithms, and their words.
    log10_parses: f64,
    counted_words: u64,
    /// How many shuffles of each sentence were tried.
    pub shuffles_each: u32,
}

pub(super) struct Pair {
    pub grammars: [usize; 2],
    pub criterion: Criterion,
    pub both: u64,
    /// What only the first covers, and only the second.
    pub only: [u64; 2],
    pub neither: u64,
    pub undecided: u64,
    pub examples: [Vec<Case>; 2],
}

pub(super) struct Standings {
    /// Its number in the plan.
    pub treebank: usize,
    /// By contender.
    pub entries: Vec<Entry>,
    pub pairs: Vec<Pair>,
    /// Of the test trees, those that are not projective.
    pub crossing: Share,
    /// How many sentences `--max-n` left out.
    pub too_long: u64,
    pub sample: Option<Chunk>,
    pub notes: Vec<String>,
}

impl Criterion {
    pub fn name(self) -> &'static str {
        if self == Self::Gold { "gold" } else { "accepted" }
    }
}

impl Case {
    fn of(sentence: &Sentence) -> Self {
        Self {
            file: sentence.file.into(),
            line: sentence.line,
            id: sentence.id.into(),
            words: sentence.tokens(Column::Form).map(String::from).collect(),
            tree: sentence.tree().map(|heads| (heads.to_vec(), crate::tree::is_projective(heads))),
        }
    }
}

fn gold(row: &Row) -> Option<bool> {
    row.gold.map(|gold| gold == Answer::Yes)
}

impl Entry {
    fn add(&mut self, case: &Case, row: &Row) {
        self.tally.add(Facts::of(row));
        if let Some((_, is_projective)) = case.tree {
            self.gold[usize::from(is_projective)].add(gold(row));
        }
        if let Some(log10) = row.log10_parses.parse::<f64>().ok().filter(|log10| log10.is_finite()) {
            self.log10_parses += log10;
            self.counted_words += row.tokens as u64;
        }
    }

    /// Over the trees that are projective, or that are not, or all. It is empty for a grammar without arcs.
    pub fn gold(&self, projective: Option<bool>) -> Share {
        let all = self.gold[0].merged(self.gold[1]);
        if all.total == all.undecided {
            Share::default()
        } else {
            projective.map_or(all, |kind| self.gold[usize::from(kind)])
        }
    }

    /// If no sentence has another order, each is its own only shuffle.
    pub fn overgeneration(&self) -> Share {
        if self.cell.shuffles.total == 0 && self.shuffles_each > 0 { self.totals.coverage } else { self.cell.shuffles }
    }

    /// The factor by which each word multiplies the analyses of an accepted sentence, as a geometric mean.
    pub fn ambiguity_per_word(&self) -> Option<f64> {
        (self.counted_words > 0).then(|| 10f64.powf(self.log10_parses / self.counted_words as f64))
    }

    /// Of the test trees, those that the formalism can express. It is empty for a grammar that was given.
    pub fn ceiling(&self) -> Share {
        self.cell.induction.as_ref().map_or(Share::default(), |induction| induction.ceiling)
    }
}

impl Pair {
    pub fn p(&self) -> Probability {
        mcnemar(self.only[0], self.only[1])
    }

    /// How many sentences both grammars decided.
    pub fn decided(&self) -> u64 {
        self.both + self.only[0] + self.only[1] + self.neither
    }

    fn add(&mut self, case: &Case, rows: &[Row]) {
        let rows = self.grammars.map(|grammar| &rows[grammar]);
        if rows[0].status == Status::Malformed || self.criterion == Criterion::Gold && case.tree.is_none() {
            return;
        }
        let covers = |row: &Row| if self.criterion == Criterion::Gold { gold(row) } else { verdict(row.status) };
        match rows.map(covers) {
            [Some(true), Some(true)] => self.both += 1,
            [Some(false), Some(false)] => self.neither += 1,
            [Some(_), Some(second)] => {
                self.only[usize::from(second)] += 1;
                let (kept, distance) =
                    (&mut self.examples[usize::from(second)], |case: &Case| case.words.len().abs_diff(BEST_LENGTH));
                let at = kept.partition_point(|other| distance(other) <= distance(case));
                if at < EXAMPLES {
                    kept.insert(at, case.clone());
                    kept.truncate(EXAMPLES);
                }
            }
            _ => self.undecided += 1,
        }
    }
}

impl Standings {
    fn new(plan: &Plan, treebank: usize, cells: Vec<Cell>) -> Self {
        let mut pairs = Vec::new();
        for (rung, criterion) in
            plan.rungs().into_iter().flat_map(|rung| [(rung, Criterion::Accepted), (rung, Criterion::Gold)])
        {
            let own = plan.on(rung);
            let all = own.iter().enumerate().flat_map(|(at, &a)| own[at + 1..].iter().map(move |&b| [a, b]));
            let pair = |grammars| Pair {
                grammars,
                criterion,
                both: 0,
                only: [0; 2],
                neither: 0,
                undecided: 0,
                examples: Default::default(),
            };
            pairs.extend(all.map(pair));
        }
        let entries = cells.into_iter().map(|cell| Entry { cell, shuffles_each: plan.shuffles, ..Entry::default() });
        Self {
            treebank,
            entries: entries.collect(),
            pairs,
            crossing: Share::default(),
            too_long: 0,
            sample: None,
            notes: Vec::new(),
        }
    }

    /// Reads the rows of a treebank's finished `cells` beside its corpus. `visit` is given each sentence with its rows.
    pub fn read(
        plan: &Plan,
        treebank: usize,
        cells: Vec<Cell>,
        mut visit: impl FnMut(&Case, &[Row]) -> Result<()>,
    ) -> Result<Self> {
        let paths: Vec<_> = (0..cells.len()).map(|one| plan.cell_file(treebank, one, "csv")).collect();
        let mut files = paths.iter().map(|path| Rows::open(path)).collect::<Result<Vec<_>>>()?;
        let mut standings = Self::new(plan, treebank, cells);
        for chunk in plan.treebanks[treebank].test.chunks() {
            let chunk = chunk?;
            standings.sample.get_or_insert_with(|| chunk.sample());
            let mut reader = chunk.reader();
            while let Some(sentence) = reader.next() {
                if !plan.tests_length(sentence.words.len()) {
                    standings.too_long += 1;
                    continue;
                }
                let changed = || Error::Invalid(format!("{} changed while it was being compared", sentence.file));
                let rows = files
                    .iter_mut()
                    .map(|file| file.next()?.filter(|row| row.line == sentence.line).ok_or_else(changed));
                let (case, rows) = (Case::of(sentence), rows.collect::<Result<Vec<Row>>>()?);
                standings.pairs.iter_mut().for_each(|pair| pair.add(&case, &rows));
                standings.entries.iter_mut().zip(&rows).for_each(|(entry, row)| entry.add(&case, row));
                case.tree.iter().for_each(|(_, is_projective)| standings.crossing.add(Some(!is_projective)));
                visit(&case, &rows)?;
            }
        }
        standings.entries.iter_mut().for_each(|entry| entry.totals = entry.tally.totals());
        standings.explain(plan);
        Ok(standings)
    }

    /// The pairs among `grammars` that can be compared, each with its probability after Holm's correction over them.
    pub fn tests(&self, grammars: &[usize], criterion: Criterion) -> Vec<(&Pair, Probability)> {
        let is_wanted = |pair: &&Pair| pair.criterion == criterion && grammars.contains(&pair.grammars[0]);
        let is_able = |pair: &&Pair| criterion == Criterion::Accepted || pair.decided() > 0;
        let pairs: Vec<&Pair> = self.pairs.iter().filter(is_wanted).filter(is_able).collect();
        let adjusted = holm(&pairs.iter().map(|pair| pair.p()).collect::<Vec<_>>());
        pairs.into_iter().zip(adjusted).collect()
    }

    /// Gathers what a reader should know before trusting the figures.
    fn explain(&mut self, plan: &Plan) {
        let treebank = &plan.treebanks[self.treebank];
        self.notes = treebank.test.notes();
        let seen =
            treebank.test_files.iter().find(|test| treebank.train_files.iter().any(|train| train.hash == test.hash));
        self.notes
            .extend(seen.map(|file| format!("{} is training data too, so coverage on it is too high", file.name)));
        if let Some(first) = self.entries[0].tally.faults.first() {
            let malformed = counted(self.entries[0].totals.with(Status::Malformed), "sentence");
            self.notes.push(format!("{malformed} could not be read and are left out; the first is {first}"));
        }
        let mut shortfalls = Vec::new();
        for (one, entry) in self.entries.iter().enumerate() {
            let name = plan.label(one, " at ");
            self.notes.extend(entry.cell.notes.iter().map(|note| format!("{name}: {note}")));
            let cut = [
                (entry.totals.coverage.undecided, "sentence", "undecided"),
                (entry.cell.shuffles.undecided, "shuffle", "undecided"),
                (entry.totals.over_budget, "sentence", "over budget"),
            ];
            let cut = cut.iter().filter(|cut| cut.0 > 0).map(|(n, noun, fate)| format!("{} {fate}", counted(*n, noun)));
            let cut = cut.collect::<Vec<_>>().join(", ");
            shortfalls.extend((!cut.is_empty()).then(|| format!("{name}: {cut}")));
        }
        if !shortfalls.is_empty() {
            self.notes.push(format!("{}; see --max-work and --max-tokens", shortfalls.join("; ")));
        }
    }
}
