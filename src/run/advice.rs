//! What a run found, in words, and what to do about it.

use std::path::Path;

use super::manifest::{Digest, Manifest, State};
use super::output::Output;
use super::{Example, folder, page};
use crate::column::Column;
use crate::corpus::{Chunk, Syntax};
use crate::error::Result;
use crate::grammar::{Mode, Status, Vocabulary};
use crate::load::Loaded;
use crate::report::{Facts, Record, Subject, Summary, Tally, Totals, read_rows, write_file, write_lengths};
use crate::text::{counted, duration, grouped, magnitude, percent};

pub(crate) struct Results {
    pub(super) manifest: Manifest,
    pub tally: Tally,
    pub(super) notes: Vec<String>,
}

impl Results {
    /// Adds the rows of a `sentences.csv` to the tally.
    pub(super) fn recount(&mut self, rows: &Path) -> Result<()> {
        read_rows(rows, |row| self.tally.add(Facts::of(row)))
    }

    pub(super) fn summary<'a>(&'a self, totals: &'a Totals) -> Summary<'a> {
        let Manifest { grammar, formalism, settings, checkpoint, .. } = &self.manifest;
        let subject = Subject { grammar: &grammar.name, formalism, engine: settings.options.engine };
        Summary { subject, totals, seconds: checkpoint.seconds }
    }

    /// Writes the reports, and only then marks the run as finished.
    pub(super) fn finish(&mut self, output: &Output, examples: &[Example]) -> Result<()> {
        let totals = self.tally.totals();
        let (summary, [summary_file, lengths_file, _]) = (self.summary(&totals), folder::REPORTS);
        let record = totals.scores.record(summary.record(Record::default()), self.manifest.extra);
        write_lengths(&output.folder.join(lengths_file), summary.subject, self.manifest.extra, &self.tally)?;
        page::write(self, &totals, examples, output.folder)?;
        write_file(&output.folder.join(summary_file), &record, [record.clone()])?;
        for name in folder::REPORTS {
            self.manifest.files.insert(name.into(), Digest::of_file(&output.folder.join(name))?);
        }
        self.manifest.state = State::Finished;
        self.manifest.write(output.folder)
    }

    /// The summary for standard error.
    pub fn lines(&self) -> Vec<String> {
        let totals = self.tally.totals();
        let (summary, all) = (self.summary(&totals), totals.sentences());
        let speed = summary.speed().map(|speed| format!(" ({} a second)", grouped(speed.round() as u64)));
        let time = duration(summary.seconds * 1e6).replace('\u{a0}', " ");
        let mut lines = vec![format!("{} in {time}{}", counted(all, "sentence"), speed.unwrap_or_default())];
        let mut line = |label: &str, count: u64, share: f64| {
            lines.push(format!("  {label:<13}{:>11}{:>8}", grouped(count), percent(share)));
        };
        for status in Totals::STATUSES.into_iter().filter(|&s| s == Status::Accepted || totals.with(s) > 0) {
            line(status.name(), totals.with(status), totals.with(status) as f64 / all.max(1) as f64);
        }
        if let Some(share) = totals.gold().value() {
            line("gold found", totals.gold().hits, share);
        }
        for (name, words) in [("UAS, words", totals.scores.uas), ("LAS, words", totals.scores.las)] {
            words.value().into_iter().for_each(|share| line(name, words.hits, share));
        }
        if let [Some(median), Some(most)] = totals.parses.percentiles([50, 100]) {
            let [median, most] = [median, most].map(|count| {
                // Only three digits of a count are kept, and up to five are printed.
                let about = if (3.0..5.0).contains(&count.log10()) { "about " } else { "" };
                format!("{about}{}", magnitude(count.log10()).replace('\u{a0}', " "))
            });
            lines.push(format!("  analyses per accepted sentence: median {median}, maximum {most}"));
        }
        let Tally { passed, failed, failures, .. } = &self.tally;
        if passed + failed > 0 {
            lines.push(format!("expectations: {} pass, {} fail", grouped(*passed), grouped(*failed)));
            lines.extend(failures.iter().map(|failure| format!("  {failure}")));
        }
        lines.extend(self.warnings(&totals).into_iter().map(|warning| format!("note: {warning}")));
        lines
    }

    /// What a reader should know before trusting the figures.
    pub(super) fn warnings(&self, totals: &Totals) -> Vec<String> {
        let mut warnings = [&self.manifest.notes[..], &self.notes].concat();
        let mut warn = |count: u64, what: String| {
            warnings.extend((count > 0).then(|| format!("{} {what}", counted(count, "sentence"))));
        };
        let words = self.tally.unknown_words(5).into_iter().map(|(word, times)| format!("`{word}` ({times})"));
        let words = words.collect::<Vec<_>>().join(", ");
        warn(totals.with(Status::UnknownWord), format!("stopped at an unknown word, most often {words}"));
        let first = self.tally.faults.first().map_or("", |fault| fault);
        warn(totals.with(Status::Malformed), format!("could not be read; the first is {first}"));
        warn(self.tally.bad_trees, "had heads that are no tree, and so no `gold`".into());
        warn(totals.over_budget, "ran out of budget; --max-work raises it".into());
        let most = self.manifest.settings.options.max_tokens;
        let too_long = self.tally.by_length.range(most.saturating_add(1)..).map(|(_, totals)| totals.sentences()).sum();
        warn(too_long, format!("had more than {most} tokens; --max-tokens raises that"));
        let is_best = self.manifest.settings.options.mode == Mode::Best;
        let doubt = if is_best { "a better analysis with more long arcs" } else { "more analyses than were counted" };
        warn(totals.inexact, format!("may have {doubt}; see --count-long"));
        if is_best || totals.scores.uas.total > 0 {
            let others = totals.coverage.total - totals.with(Status::Accepted);
            warn(others, "had no analysis, and got a tree joined from the largest pieces".into());
        }
        if is_best && !self.manifest.extra.weights {
            warnings.push(
                "the grammar has no weights, so each tree is an arbitrary one; see `valency induce --smooth`".into(),
            );
        }
        warnings
    }
}

/// The remedy, if most sentences fail for one reason. `sample` holds the first of them.
pub(crate) fn remedy(grammar: &Loaded, sample: &Chunk, column: Column, totals: &Totals) -> Option<String> {
    let is_most = |status| 2 * totals.with(status) > totals.sentences();
    let format = sample.syntax();
    if is_most(Status::Malformed) {
        return Some(format!(
            "most sentences cannot be read as {format}; --format, --columns and --encoding name another way"
        ));
    } else if is_most(Status::Rejected) && *format != Syntax::Suite {
        return Some("most sentences are rejected; `valency mine` and `valency explain` show why".into());
    } else if !is_most(Status::UnknownWord) {
        return None;
    }
    let share = |column: Column, knows: &dyn Fn(&str) -> bool| {
        let (mut reader, mut known, mut all) = (sample.reader(), 0, 1);
        while let Some(sentence) = reader.next() {
            known += sentence.tokens(column).filter(|token| knows(token)).count();
            all += sentence.words.len();
        }
        known as f64 / all as f64
    };
    let knows = |token: &str| grammar.knows(token);
    let mut folded = Vocabulary::new(true);
    grammar.grammar.vocabulary().words().for_each(|word| _ = folded.add(word));
    let now = share(column, &knows);
    let is_better = |share: f64| share > 0.5_f64.max(now + 0.2);
    let better =
        [Column::Form, Column::Upos, Column::Xpos, Column::Lemma].into_iter().find(|&c| is_better(share(c, &knows)));
    let remedy = match better {
        Some(better) => format!("the grammar's words are in the {better} column: use --token {better}"),
        None if is_better(share(column, &|token| folded.listed(token).is_some())) => {
            "they differ in case from the grammar's: add %lowercase to it".into()
        }
        None if !format.is_annotated() && column != Column::Form => format!(
            "the grammar reads {column} (%token), but {format} has only raw words: tag the corpus, or use a grammar \
             over words, as `valency induce --token form` makes"
        ),
        None => "list them in the grammar, or list \"<unk>\" for all that it lacks, as `valency induce --rare 1` does"
            .into(),
    };
    Some(format!("most sentences have unknown words; {remedy}"))
}
