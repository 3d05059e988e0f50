//! The `report.html` of a study of complexity.

use super::findings::Findings;
use super::long_arcs::Group;
use super::measure::Measure;
use super::setup::{Source, Study};
use super::{plots, summary};
use crate::page::{Cell, Page};
use crate::run::examples;
use crate::study::method::{self, Method};
use crate::text::{counted, grouped, magnitude};

pub(super) fn page(study: &Study, findings: &Findings, method: &Method) -> Page {
    let bound = study.grammar.grammar.bound();
    let said = summary::findings(findings, &bound);
    let title = format!("The complexity of {} on {}", study.grammar.source.name, study.source.name());
    let mut page = Page::new(&title, said.first().map_or("", String::as_str));
    said.iter().skip(1).for_each(|finding| page.paragraph(finding));
    study.grammar.likely_mistakes().iter().chain(&findings.warnings()).for_each(|warning| page.warning(warning));
    let table = |page: &mut Page, name: &str, mut rows: Vec<Vec<Cell>>| {
        let header = rows.remove(0);
        page.latex_table(name, 2, &header, rows);
    };
    table(&mut page, "complexity", summary::table(&Vec::from_iter(&findings.fits), "n"));
    let constants: Vec<String> = bound.constants.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    page.note(&format!(
        "Steps and time are bounded by {}, and items by {}; here {}. The share used is the cost of the costliest sentence \
         that finished, divided by that formula for its length. The formulas hide a constant factor, so a share above 100% \
         alone refutes nothing.",
        bound.time,
        bound.space,
        constants.join(", ")
    ));
    for (formula, _) in [bound.space, bound.time].into_iter().zip(bound.is_derived).filter(|derived| derived.1) {
        page.note(&format!("The paper does not state the bound {formula}. It was derived for this program."));
    }
    page.plots(plots::of_fits(&findings.fits, "length", "Sentence length n (tokens)", "n"));
    if !findings.long_arcs.is_empty() {
        page.heading("Cost against the number of long arcs");
        page.plots(plots::of_long_arcs(&findings.long_arcs));
        table(&mut page, "long_arcs", long_arcs(&findings.long_arcs));
    }
    if !findings.by_size.is_empty() {
        let name = bound.size().map_or("|G|", |_| bound.constants[0].0);
        page.heading("Cost against the size of the grammar");
        table(&mut page, "size", summary::table(&Vec::from_iter(&findings.by_size), name));
        page.note("The mean cost of the same sentences, under grammars read off more and more of the treebank.");
        page.plots(plots::of_fits(&findings.by_size, "size", &format!("Grammar size {name}"), name));
    }
    page.heading("Method");
    page.definitions(method);
    if let Some(example) =
        findings.sentences.first.iter().flat_map(|first| examples(study.grammar, first, study.column)).next()
    {
        page.heading("An example analysis");
        example.draw(&mut page);
    }
    page
}

fn long_arcs(groups: &[Group]) -> Vec<Vec<Cell>> {
    let header = [
        ("engine", ""),
        ("long arcs", ""),
        ("sentences", ""),
        ("at a limit", ""),
        ("words", "median"),
        ("steps", "median"),
        ("times the steps", "of as many words with no long arc"),
    ];
    let number = |value: Option<f64>| value.map_or(Cell::none(), |value| magnitude(value.log10()).into());
    let row = |group: &Group| {
        vec![
            group.engine.to_string().into(),
            format!("{} {}", group.long, group.kind.name()).into(),
            grouped(group.sentences as u64).into(),
            grouped(group.cut as u64).into(),
            number(group.length),
            number(group.costs.map(|costs| costs.of(Measure::Steps))),
            group.ratio.map_or(Cell::none(), |ratio| format!("{ratio:.1}").into()),
        ]
    };
    [header.map(|(name, more)| Cell::from(name).over(more)).into()].into_iter().chain(groups.iter().map(row)).collect()
}

pub(super) fn method(study: &Study, findings: &Findings) -> Method {
    let (grammar, sentences) = (study.grammar, &findings.sentences);
    let mut read = format!("{} from {}.", counted(sentences.total as u64, "sentence"), study.source.name());
    if let Some(longest) = study.longest {
        read += &format!(" Those of more than {longest} words are left out: {}.", grouped(sentences.too_long as u64));
    }
    for one in &findings.measured {
        let parsed = grouped(one.sentences.points.iter().filter(|point| point.is_parsed()).count() as u64);
        let budget = grouped(study.budgets(one.engine).sentence);
        read += &format!(" The {} engine parsed {parsed}, with up to {budget} steps each.", one.engine);
    }
    let mut facts = vec![
        (
            "Grammar",
            format!(
                "{}, a {} of {}.",
                grammar.source.name,
                grammar.formalism.name,
                counted(grammar.grammar.size().rules as u64, "rule")
            ),
        ),
        ("Sentences", read),
    ];
    facts.extend(study.training.map(|training| ("Training data", training.describe())));
    facts.extend(common_method(study, findings));
    facts
}

/// The part of the method that does not depend on the grammar or on the corpus.
pub(super) fn common_method(study: &Study, findings: &Findings) -> Method {
    let task = if study.options.counts() {
        "The fast engine counted analyses, and the paper’s only recognised"
    } else {
        "The engines only recognised, as the bounds assume"
    };
    let mut facts = Method::new();
    if matches!(study.source, Source::Corpus(_)) {
        facts.push(("Input", method::input(study.column, findings.sentences.first.as_ref())));
    }
    facts.extend([
        ("Costs", format!("Items are chart entries, and steps elementary operations. Time is the least of up to five tries. {task}.")),
        ("Exponent", "The least-squares slope of log cost on log length, through the median cost at each length of the stated range. \
          Its interval is from 400 resamplings of the sentences. An asymptotic exponent allows for lower-order terms, and is given \
          only for a series that is free of noise.".into()),
        ("Worst case", "A sentence of n wildcards, each of which may be any word of the grammar, so that it fills the whole chart. \
          Where that cannot serve, it is the 90th percentile of the sentences’ costs, in pools of at least 20.".into()),
        ("Verdict", "A cost is within the bound unless the interval of the judged exponent, and its asymptotic estimate if it has one, \
          lie more than 0.15 above the bound’s exponent. Wildcards are also within it while their slope is \
             falling and their cost is below the bound itself. Time may grow with the steps, and by 0.35 more.".into()),
    ]);
    facts.extend(method::command(&study.arguments, study.seed));
    facts
}
