//! The `report.html` of a study of complexity.

use std::path::Path;

use super::fits::{Curve, Fit, MEASURES};
use super::{Findings, Source, Study};
use crate::error::Result;
use crate::page::plot::{Axis, Plot, Point, Scale, Series, Style, Trace};
use crate::page::{Cell, Page};
use crate::run::Example;

pub(super) fn write(study: &Study, findings: &Findings, examples: &[Example], folder: &Path) -> Result<()> {
    let source = match &study.source {
        Source::Corpus(corpus) => corpus.name(),
        Source::Series(series) => format!("a {}", series.file),
    };
    let bound = study.grammar.grammar.bound();
    let mut page =
        Page::new(&format!("The complexity of {} on {source}", study.grammar.source.name), &finding(&findings.fits));
    findings.warnings().iter().for_each(|warning| page.warning(warning));
    table(&mut page, &findings.fits, "n");
    let constants: Vec<String> = bound.constants.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    page.note(&format!(
        "The paper bounds steps and time by {}, and items by {}; here {}. An exponent goes through the median cost at each length, and \
         the worst case through the greatest. The shortest lengths are left out of a fit, and a term in 1/n takes up what is left of \
         the lower orders. Intervals are from a bootstrap.",
        bound.time,
        bound.space,
        constants.join(", ")
    ));
    page.plots(plots(&findings.fits, "length", "Sentence length n (tokens)", "n"));
    if !findings.by_size.is_empty() {
        let name = bound.size().map_or("|G|", |_| bound.constants[0].0);
        page.heading("Cost against the size of the grammar");
        table(&mut page, &findings.by_size, name);
        page.note("The mean cost of the same sentences, under grammars read off more and more of the treebank.");
        page.plots(plots(&findings.by_size, "size", &format!("Grammar size {name}"), name));
    }
    if let Some(example) = examples.first() {
        page.heading("An example analysis");
        example.draw(&mut page);
    }
    page.write(folder)
}

fn finding(fits: &[Fit]) -> String {
    let steps = fits.iter().rev().filter(|fit| MEASURES[fit.measure] == "steps");
    let sentence = |fit: &Fit| {
        let (growth, bound) = fit.typical.growth.as_ref().zip(fit.bound)?;
        let worst = fit.worst.growth.as_ref().unwrap_or(growth);
        let ((low, high), exponent) = (worst.interval, growth.exponent());
        let verdict = match fit.is_within()? {
            false => "above".into(),
            true if worst.exponent() < bound + 0.05 => "within".into(),
            true => format!("but at {low:.1} to {high:.1} that is not shown to break"),
        };
        let at_worst = Some(worst.exponent()).filter(|worst| (worst - exponent).abs() >= 0.005);
        let at_worst = at_worst.map_or(String::new(), |worst| format!(" and in the worst case with {worst:.2},"));
        Some(format!(
            "The {} engine’s steps grow with exponent {exponent:.2} in the length,{at_worst} {verdict} the paper’s bound of {bound}.",
            fit.engine
        ))
    };
    steps.filter_map(sentence).collect::<Vec<_>>().join(" ")
}

fn table(page: &mut Page, fits: &[Fit], variable: &str) {
    let exponent = format!("Exponent in {variable}");
    let header = ["Engine", "Measure", &exponent, "95% interval", "Worst case", "95% interval", "Bound", "Within it"];
    page.table(2, &header.map(Cell::from), fits.iter().map(|fit| fit.cells().map(Cell::from).into()));
}

fn plots(fits: &[Fit], by: &str, x: &str, variable: &str) -> Vec<(Plot, String)> {
    let plot = |measure: usize| {
        let (mut series, name) = (Vec::new(), MEASURES[measure]);
        let own: Vec<&Fit> = fits.iter().filter(|fit| fit.measure == measure).collect();
        for (number, fit) in own.iter().enumerate() {
            let is_spread = fit
                .worst
                .observations
                .iter()
                .zip(&fit.typical.observations)
                .any(|(worst, typical)| worst.cost > typical.cost);
            series.extend(curve(&fit.typical, &fit.engine.to_string(), Style::nth(number)));
            series.extend(
                curve(&fit.worst, &format!("{}, worst case", fit.engine), Style::nth(number + 2))
                    .into_iter()
                    .filter(|_| is_spread),
            );
        }
        // The bound has no constant, so it is drawn through the start of the last engine's fit.
        if let Some((bound, growth)) = own.iter().rev().find_map(|fit| fit.bound.zip(fit.typical.growth.as_ref())) {
            let (from, to) = growth.range;
            let line = [from, to].map(|size| Point::at(size, growth.at(from).log10() + bound * (size / from).log10()));
            series.push(Series::new(format!("slope of the bound: {bound}"), Style::NEUTRAL, Trace::Guide, line));
        }
        let y = Axis::new(["Items", "Steps", "Microseconds"][measure], Scale::Powers);
        let title = format!("{} against {variable}", ["Items", "Steps", "Time"][measure]);
        (
            Plot { name: format!("{name}-by-{by}"), title, x: Axis::new(x, Scale::Log), y, series },
            "Lines show the fits, over the range that they use.".into(),
        )
    };
    [1, 0, 2].map(plot).into()
}

fn curve(curve: &Curve, name: &str, style: Style) -> [Series; 2] {
    let label = curve.growth.as_ref().map_or(name.into(), |growth| format!("{name}: {:.2}", growth.exponent()));
    let line = curve.growth.iter().flat_map(|growth| {
        let (from, to) = growth.range;
        (0..=20)
            .map(move |step| from * (to / from).powf(f64::from(step) / 20.0))
            .map(|size| Point::at(size, growth.at(size).log10()))
    });
    let points = curve.observations.iter().map(|observation| Point::at(observation.size, observation.cost.log10()));
    [Series::new(label, style, Trace::Markers, points), Series::new("", style, Trace::Line, line)]
}
