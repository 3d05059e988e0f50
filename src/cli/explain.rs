//! `valency explain`.

use std::path::PathBuf;

use super::common::{DerivationsArg, EncodingArg, LimitArgs, keep_inputs, write_out};
use super::{Context, Finish};
use crate::column::Column;
use crate::corpus::{Columns, Corpus, Reading};
use crate::error::{Error, Result};
use crate::grammar::{Engine, Options, Outcome, Status, WordId};
use crate::load::Loaded;
use crate::report::cell::decimal;
use crate::text::{counted, percent, printable};
use crate::tools::example::{self, Example};
use crate::tools::{largest_pieces, nearest_miss, unknown_words, write_misses};
use crate::weight::Weight;
use crate::{draw, report};

/// The paper's chart is for reading, so its default budget is small.
const CHART_WORK: u64 = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Drawing {
    /// Box characters, for a terminal
    Text,
    Svg,
    /// LaTeX, for the package tikz-dependency; for phrase trees, the package forest
    #[value(alias = "tikz-dependency", alias = "latex")]
    Tikz,
    /// As `parse --trees` writes them
    Conllu,
}

/// Draw a sentence's analyses, or show why it has none
#[derive(clap::Args)]
#[command(after_help = "Examples:
  valency explain grammars/english.dg \"I saw the man with a telescope\"
  valency explain grammars/english.dg \"the dog barks\" -o tree.svg
  valency explain grammars/english.dg corpora/english.conllu --id english-26")]
pub(super) struct Args {
    /// The grammar file. Its extension, such as .dg or .gdg, says which kind it is
    grammar: PathBuf,
    /// The words, split at white space; or each as an argument of its own, if one holds a space. Where the grammar
    /// reads tags, `word/TAG` gives both. With --id: the corpus's files
    #[arg(required = true)]
    sentence: Vec<String>,
    /// Take the sentence from a corpus, by its sent_id or as FILE:LINE
    #[arg(long, value_name = "SENT_ID")]
    id: Option<String>,
    /// With --id: the column that holds the grammar's words [default: its %token, else form]
    #[arg(long, requires = "id")]
    token: Option<Column>,
    /// With --id: the corpus's columns, as for `parse` [default: from each file]
    #[arg(long, value_name = "NAMES", requires = "id")]
    columns: Option<Columns>,
    /// Draw up to N analyses, the best first
    #[arg(long, value_name = "N", default_value_t = 10)]
    trees: usize,
    #[command(flatten)]
    listing: DerivationsArg,
    /// How to draw them [default: from the extension of -o, else text]
    #[arg(long)]
    format: Option<Drawing>,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also print the paper's own tables and items
    #[arg(long)]
    chart: bool,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    file: EncodingArg,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let files: Vec<PathBuf> = self.sentence.iter().filter(|_| self.id.is_some()).map(PathBuf::from).collect();
        keep_inputs(self.output.as_deref(), files.iter().chain([&self.grammar]))?;
        let loaded = self.file.load(&self.grammar, context)?;
        let options = Options { trees: self.trees, derivations: self.listing.of(&loaded)?, ..self.limits.options() };
        let mut worker = loaded.worker(&options)?;
        if self.drawing() == Drawing::Conllu && !worker.gives_arcs() {
            return Err(Error::Invalid(format!(
                "CoNLL-U holds dependencies, and this {} grammar gives phrase trees; use --format text, svg or tikz",
                loaded.formalism.name
            )));
        }
        let example = self.example(&loaded, &files, context)?;
        let (tokens, forms) = (example.tokens(), example.forms());
        if tokens.is_empty() && !loaded.grammar.has_empty_rules() {
            return Err(Error::Invalid("the sentence has no words".into()));
        }
        let outcome = worker.parse(tokens.iter().copied(), example.heads());
        let findings = self.findings(&loaded, &example, &outcome)?;
        let analyses = outcome.analyses.iter();
        let mut text = String::new();
        match self.drawing() {
            Drawing::Text => {
                text.clone_from(&findings);
                text.extend((1..).zip(analyses).map(|(number, analysis)| {
                    format!("\nAnalysis {number}{}\n{}", weight(&outcome, number - 1), draw::terminal(analysis, &forms))
                }));
                text = printable(&text);
            }
            _ if outcome.analyses.is_empty() => {
                return Err(Error::Invalid(format!("there is nothing to draw: {}", findings.trim_end())));
            }
            Drawing::Svg => text = draw::svg_of_all(&outcome.analyses, &forms),
            Drawing::Tikz => text.extend(analyses.map(|analysis| draw::tikz(analysis, &forms) + "\n")),
            Drawing::Conllu => example.with_sentence(|sentence| {
                report::write_trees(&mut text, sentence, &tokens, &outcome, loaded.grammar.directives().deprel);
            }),
        }
        if self.drawing() != Drawing::Text {
            context.say(findings.trim_end());
        }
        write_out(self.output.as_deref(), |out| out.write_all(text.as_bytes())).map(|()| Finish::Passed)
    }

    fn example(&self, loaded: &Loaded, files: &[PathBuf], context: &Context) -> Result<Example> {
        let (column, knows) = (loaded.column(self.token), |token: &str| loaded.knows(token));
        let Some(id) = &self.id else {
            let split = |word| if knows(word) { vec![word] } else { crate::text::tokens(word).collect() };
            let words: Vec<&str> = self.sentence.iter().map(String::as_str).flat_map(split).collect();
            return Ok(Example::given(&words, |word| column.is_tag() && !knows(word)));
        };
        let reading = Reading { format: None, columns: self.columns, encoding: self.file.encoding };
        let corpus = Corpus::new(files, reading, None)?.for_words(vec![column], &knows);
        let example = example::find(&corpus, id, column, |_| None)?;
        context.note(&corpus.notes());
        Ok(example)
    }

    fn drawing(&self) -> Drawing {
        let extension = self.output.as_ref().and_then(|path| path.extension()?.to_str()).map(str::to_lowercase);
        self.format.unwrap_or(match extension.as_deref() {
            Some("svg") => Drawing::Svg,
            Some("tex" | "tikz") => Drawing::Tikz,
            Some("conllu") => Drawing::Conllu,
            _ => Drawing::Text,
        })
    }

    /// The verdict, what lies behind a rejection, and the chart if it is asked for.
    fn findings(&self, loaded: &Loaded, example: &Example, outcome: &Outcome) -> Result<String> {
        let (tokens, detail) = (&example.tokens(), outcome.detail.as_deref().unwrap_or(""));
        let heading = self.id.as_ref().map_or(String::new(), |_| format!("{}: {}\n", example.name, example.text()));
        if outcome.status == Status::UnknownWord {
            return Ok(format!(
                "{heading}unknown_word\n{}",
                unknown_words(&*loaded.grammar, tokens, self.id.is_none())
            ));
        }
        let own = loaded.grammar.for_tokens(tokens).map_err(|fault| loaded.error(&fault))?;
        let (grammar, column) = (own.as_deref().unwrap_or(&*loaded.grammar), loaded.grammar.directives().token);
        let words: Vec<WordId> =
            tokens.iter().filter_map(|token| grammar.vocabulary().find_as(token, column)).collect();
        let mut text = heading
            + &match (outcome.status, &outcome.count) {
                (Status::Accepted, Some(count)) => {
                    let noun = if count.to_u128() == Some(1) { "analysis" } else { "analyses" };
                    let long = outcome
                        .long
                        .filter(|&long| long > 0)
                        .map(|long| format!(", with at least {}", counted(long.into(), "long arc")));
                    let doubt =
                        if outcome.exact { "" } else { "; there may be more, which --count-long all would count" };
                    format!("accepted: {count} {noun}{}{doubt}\n{}", long.unwrap_or_default(), totals(outcome))
                }
                (Status::Rejected, _) => {
                    let max_work = self.limits.max_work.unwrap_or(grammar.default_work(Engine::Fast) / 10);
                    let miss = nearest_miss(loaded, &example.tree)
                        .map(|miss| format!("The nearest miss:\n{}", write_misses(&miss, example)));
                    let pieces = largest_pieces(grammar.pieces(&words, max_work), &example.forms());
                    format!("rejected\n{}{pieces}", miss.unwrap_or_default())
                }
                (status, _) => format!("{status}: {detail}\n"),
            };
        text += match outcome.gold.filter(|_| outcome.status == Status::Accepted) {
            Some(true) => "The corpus's tree is found.\n",
            Some(false) => "The corpus's tree is not among them; `valency why --id` shows where it fails.\n",
            None => "",
        };
        let wanted =
            outcome.count.as_ref().map_or(0, |count| count.to_u128().unwrap_or(u128::MAX).min(self.trees as u128));
        if grammar.has_derivations() && !outcome.over_budget && (outcome.analyses.len() as u128) < wanted {
            text += "Some of these derivations give the same tree, and --derivations draws each.\n";
        }
        if self.chart && (1..=self.limits.max_tokens).contains(&words.len()) {
            let max_work = self.limits.max_work.unwrap_or(CHART_WORK);
            text.extend(["\n", &grammar.chart(&words, max_work).map_err(|fault| loaded.error(&fault))?]);
            let paper = Options { engine: Engine::Paper, max_work: Some(max_work), ..self.limits.options() };
            if loaded.worker(&paper)?.parse(tokens.iter().copied(), None).over_budget {
                text += &format!("The chart is cut off at --max-work {max_work}.\n");
            }
        }
        Ok(text)
    }
}

/// To four digits.
fn spelt(weight: Weight) -> String {
    match weight.log10() {
        log10 if log10.is_infinite() => weight.ln().exp().to_string(),
        log10 => {
            // A mantissa of 9.9996 would round to 10.
            let exponent = (log10 + 2.2e-5).floor();
            let text = format!("{}e{exponent}", decimal(Some(10f64.powf(log10 - exponent)), 3));
            text.parse::<f64>().ok().filter(|_| exponent.abs() < 5.0).map_or(text, |plain| plain.to_string())
        }
    }
}

/// The weight of the analysis at this place, and its share of the total.
fn weight(outcome: &Outcome, place: usize) -> String {
    let Some(&weight) = outcome.weights.get(place) else { return String::new() };
    let total = outcome.totals.map(|totals| totals.inside().ln()).filter(|total| total.is_finite());
    let share = total.map(|total| format!(", {} of the total", percent((weight.ln() - total).exp())));
    format!(": weight {}{}", spelt(weight), share.unwrap_or_default())
}

fn totals(outcome: &Outcome) -> String {
    let Some(totals) = outcome.totals else { return String::new() };
    let entropy = totals.entropy().map(|bits| format!(", entropy {bits:.2} bits"));
    let is_unbounded = outcome.best == Some(Weight::INFINITE);
    let remark = if is_unbounded { "; a cycle weighs more than 1, so no analysis is the best" } else { "" };
    format!("total weight {}{}{remark}\n", spelt(totals.inside()), entropy.unwrap_or_default())
}
