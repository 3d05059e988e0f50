//! `valency why`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::common::{CorpusArgs, LimitArgs, ThreadsArg, keep_inputs, write_out};
use super::{Context, Finish};
use crate::column::{Column, Label};
use crate::corpus::Corpus;
use crate::draw;
use crate::error::{Error, Result};
use crate::repair::{Purpose, Repair};
use crate::report::write_table;
use crate::text::{counted, grouped, printable};
use crate::tools::why::{Finding, Findings, Inquiry, Lack};
use crate::tools::write_misses;

/// Marks a word at which the grammar fails.
const MARK: &str = "✗";

/// List the rules, entries and lifts that a grammar lacks for a treebank's trees
#[derive(clap::Args)]
#[command(after_help = "Examples:
  valency why grammars/english.dg corpora/english.conllu --top 10
  valency why grammars/english.dg corpora/english.conllu --id english-26")]
pub(super) struct Args {
    /// The grammar file. Its extension, such as .dg or .gdg, says which kind it is
    grammar: PathBuf,
    /// Files or folders; `-` is standard input
    #[arg(required = true)]
    treebank: Vec<PathBuf>,
    /// Draw this sentence's tree and mark where the grammar fails it: its sent_id, or FILE:LINE
    #[arg(long, value_name = "SENT_ID", conflicts_with_all = ["top", "lines"])]
    id: Option<String>,
    /// List only the K most useful lines [default: all]
    #[arg(long, value_name = "K")]
    top: Option<usize>,
    /// Write only the missing lines, to be added to the grammar
    #[arg(long)]
    lines: bool,
    /// The CSV file; with --id, a text file or an SVG [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The column that holds the grammar's words [default: its %token, else form]
    #[arg(long)]
    token: Option<Column>,
    /// The columns that the grammar's categories come from, as for `induce` [default: detected]
    #[arg(long, value_delimiter = '+')]
    category: Option<Vec<Label>>,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    threads: ThreadsArg,
    #[command(flatten)]
    reading: CorpusArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        keep_inputs(self.output.as_deref(), self.treebank.iter().chain([&self.grammar]))?;
        let loaded = self.reading.files.load(&self.grammar, context)?;
        let (column, knows) = (loaded.column(self.token), |token: &str| loaded.knows(token));
        let corpus = self.reading.open(&self.treebank, None)?.for_words(vec![column], &knows);
        let inquiry = Inquiry::new(&loaded, column, self.category.clone(), self.limits.options())?;
        if let Some(id) = &self.id {
            return self.one_tree(inquiry, &corpus, id, context).map(|()| Finish::Passed);
        }
        let findings = inquiry.run(&corpus, self.threads.get())?;
        let (lines, reasons) = findings.rows.split_at(findings.rows.partition_point(|row| !row.missing.is_empty()));
        let lines = lines.iter().take(self.top.unwrap_or(usize::MAX));
        write_out(self.output.as_deref(), |out| match self.lines {
            true => lines.into_iter().try_for_each(|row| writeln!(out, "{}", row.missing)),
            false => write_table(out, &Lack::default().record(), lines.chain(reasons).map(Lack::record)),
        })?;
        context.note(&corpus.notes());
        summary(&findings).iter().for_each(|line| context.say(line));
        Ok(Finish::Passed)
    }

    fn one_tree(&self, mut inquiry: Inquiry, corpus: &Corpus, id: &str, context: &Context) -> Result<()> {
        let example = inquiry.find(corpus, id)?;
        if let Some(fault) = example.fault {
            return Err(Error::Invalid(format!(
                "{}: the sentence has no tree ({fault}); `explain --id` parses it",
                example.name
            )));
        }
        let (name, tokens) = (&example.name, example.tokens());
        let mut labels: Vec<String> = tokens
            .iter()
            .zip(&example.forms)
            .map(|(token, form)| if token == form { "" } else { token }.into())
            .collect();
        let (verdict, advice) = match inquiry.examine(&mut inquiry.worker()?, &example, Purpose::Misses) {
            Finding::Found => (format!("{name}: the grammar finds this tree\n"), String::new()),
            Finding::Reason(reason) => (format!("{name}: not found: {reason}\n"), String::new()),
            Finding::Repairs(repairs) => {
                let repair = repairs.iter().min_by_key(|repair| repair.distance()).unwrap_or(&repairs[0]);
                let failing: BTreeSet<usize> = repair.needs.iter().map(|(word, _)| *word).collect();
                labels.clone_from(&repair.labels);
                failing.iter().for_each(|&word| labels[word] += &format!(" {MARK}"));
                let verdict = format!(
                    "{name}: not found; the grammar fails at {}, marked {MARK}\n",
                    counted(failing.len() as u64, "word")
                );
                (verdict, format!("\n{}\nTo find this tree, add:\n{}", write_misses(repair, &example), lines(repair)))
            }
        };
        let drawing = example.drawing(labels);
        let is_svg =
            self.output.as_ref().and_then(|path| path.extension()).is_some_and(|own| own.eq_ignore_ascii_case("svg"));
        let text = if is_svg {
            context.say(format!("{verdict}{advice}").trim_end());
            draw::svg(&drawing, &example.forms())
        } else {
            printable(&format!("{verdict}\n{}{advice}", draw::terminal(&drawing, &example.forms())))
        };
        write_out(self.output.as_deref(), |out| out.write_all(text.as_bytes()))
    }
}

fn lines(repair: &Repair) -> String {
    repair.merged().iter().map(|need| format!("  {need}\n")).collect()
}

fn summary(Findings { rows, trees, found, skipped, category }: &Findings) -> Vec<String> {
    let (lines, reasons): (Vec<&Lack>, Vec<&Lack>) = rows.iter().partition(|row| !row.missing.is_empty());
    let mut counts = vec![("found".to_owned(), *found)];
    let (one, others) =
        (lines.iter().map(|row| row.only).sum::<u64>(), reasons.iter().map(|row| row.trees).sum::<u64>());
    counts.extend([("lack one line".into(), one), ("lack several".into(), trees - found - one - others)]);
    counts.extend(reasons.iter().map(|row| (row.reason.into(), row.trees)));
    let mut summary = vec![format!("{}, and {} missing", counted(*trees, "tree"), counted(lines.len() as u64, "line"))];
    summary.extend(counts.iter().map(|(what, count)| format!("{:>9}  {what}", grouped(*count))));
    summary.extend(skipped.iter().map(|(reason, count)| format!("{} left out: {reason}", counted(*count, "sentence"))));
    if let Some(labels) = category.as_ref().filter(|_| !lines.is_empty()) {
        let labels: Vec<String> = labels.iter().map(Label::to_string).collect();
        summary.push(format!(
            "the grammar's categories are taken to be the treebank's {} (see --category)",
            labels.join("+")
        ));
    }
    summary
}
