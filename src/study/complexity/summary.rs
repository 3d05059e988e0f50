//! The result of a study in words and in one table, for the page and for the terminal.

use super::findings::Findings;
use super::fits::{Basis, Fit, Trend, Use};
use super::measure::Measure;
use crate::grammar::Bound;
use crate::page::{Cell, aligned};
use crate::report::cell::Answer;
use crate::text::{counted, grouped, magnitude};

/// Below this decimal logarithm of its share, a cost could break a bound's exponent for long and never be caught.
const UNTESTABLE: f64 = -15.0;

pub(super) fn is_untestable(used: Use) -> bool {
    used.log10_share < UNTESTABLE
}

/// A share of the bound.
pub(super) fn share(used: Use) -> String {
    match used.log10_share {
        log10 @ -5.0..0.0 => format!("{:.*}%", (-1.0 - log10.floor()).max(0.0) as usize, 10f64.powf(log10 + 2.0)),
        log10 @ 0.0..1.0 => format!("{:.0}%", 10f64.powf(log10 + 2.0)),
        log10 => magnitude(log10),
    }
}

/// What the steps of each engine show, the paper's first.
pub(super) fn findings(findings: &Findings, bound: &Bound) -> Vec<String> {
    let steps = findings.fits.iter().rev().filter(|fit| fit.measure == Measure::Steps);
    let unfitted = findings.measured.iter().filter_map(|one| {
        let is_unfitted = steps.clone().any(|fit| fit.engine == one.engine && fit.typical.slope().is_none());
        let (length, _) = one.sentences.stopped.filter(|_| is_unfitted)?;
        Some(format!(
            "The {} engine ran out of budget on half of the sentences of {}, which leaves too few lengths for a fit.",
            one.engine,
            counted(length as u64, "word")
        ))
    });
    steps.clone().filter_map(|fit| finding(fit, bound)).chain(unfitted).collect()
}

fn finding(fit: &Fit, bound: &Bound) -> Option<String> {
    let (typical, judged, limit) = (fit.typical.slope()?, fit.judged(), fit.bound?);
    let ((from, to), worst) = (typical.range, judged.slope()?);
    let heading = |trend: &Trend| trend.asymptote.map_or(String::new(), |k| format!(" (asymptotically {k:.2})"));
    let mut text = format!(
        "From {from} to {to} words, the {} engine’s steps grow with exponent {:.2}{}. ",
        fit.engine,
        typical.exponent(),
        heading(&fit.typical)
    );
    let grows = format!("its exponent is {:.2}{}", worst.exponent(), heading(judged));
    text += &match judged.basis {
        Basis::Wildcards => {
            format!("The worst case, a sentence of wildcard words, was judged against the bound: {grows}, which is ")
        }
        Basis::Percentile => {
            format!("The 90th percentile of the sentences was judged against the bound: {grows}, which is ")
        }
        Basis::Median | Basis::Mean => {
            "No worst case could be measured, so that exponent was judged against the bound: it is ".into()
        }
    };
    text += match fit.is_within()? {
        false => "above",
        true if judged.asymptote.unwrap_or(f64::INFINITY).min(worst.exponent()) < limit + 0.05 => "within",
        true if fit.is_settling() => "falling toward",
        true => "not clearly above",
    };
    text += &format!(" the bound’s {limit}.");
    if let Some([_, upper]) = judged.curve.halves().filter(|_| fit.is_settling() && judged.asymptote.is_none()) {
        text += &format!(" Over the upper half of its range, which ends at {} words, it is {upper:.2}.", worst.range.1);
    }
    if let Some(used) = fit.costliest {
        let (words, steps) = (counted(used.length as u64, "word"), grouped(used.cost as u64));
        let size = if used.log10_share < 1.0 { "of" } else { "times" };
        text += &format!(
            " The costliest sentence took {steps} steps for {words}, which is {} {size} the bound {}.",
            share(used),
            bound.time
        );
        if let Some(used) = fit.costliest_wildcards.filter(|_| judged.basis == Basis::Wildcards) {
            text += &format!(" For {} wildcards that share is {}.", used.length, share(used));
        }
        if is_untestable(used) {
            text += " A bound so far above any cost that can be measured is not put to the test.";
        }
    }
    Some(text)
}

/// The header, and a row for each fit. `variable` is what the exponents are in.
pub(super) fn table(fits: &[&Fit], variable: &str) -> Vec<Vec<Cell>> {
    let or_none = |text: Option<String>| text.map_or(Cell::none(), Cell::from);
    let exponent = |trend: Option<&Trend>| {
        let slope = trend.and_then(Trend::slope);
        let interval = slope.and_then(|slope| slope.interval).map(|(low, high)| format!("{low:.2} to {high:.2}"));
        [slope.map(|slope| format!("{:.2}", slope.exponent())), interval].map(or_none)
    };
    let range = |trend: &Trend| trend.slope().map(|slope| format!("{}–{}", slope.range.0, slope.range.1));
    type Column<'a> = (String, &'a dyn Fn(&Fit) -> Cell);
    let worst = |fit: &Fit| fit.worst.clone().filter(|worst| worst.basis != fit.typical.basis);
    let columns: [Column; 12] = [
        ("engine".into(), &|fit| fit.engine.to_string().into()),
        ("cost".into(), &|fit| fit.measure.name().into()),
        (variable.into(), &|fit| or_none(range(&fit.typical))),
        ("exponent".into(), &|fit| exponent(Some(&fit.typical))[0].clone()),
        ("95% interval".into(), &|fit| exponent(Some(&fit.typical))[1].clone()),
        ("asymptotic".into(), &|fit| or_none(fit.typical.asymptote.map(|k| format!("{k:.2}")))),
        ("worst case".into(), &|fit| {
            let (worst, [value, interval]) = (worst(fit), exponent(worst(fit).as_ref()));
            let Some(worst) = worst else { return value };
            let value = value.over(format!("{variable} = {}", range(&worst).unwrap_or_default()));
            if worst.basis == Basis::Percentile { value.over(interval.text()) } else { value }
        }),
        ("asymptotic".into(), &|fit| or_none(worst(fit).and_then(|worst| worst.asymptote).map(|k| format!("{k:.2}")))),
        ("judged".into(), &|fit| or_none(fit.is_within().map(|_| fit.judged().basis.title().into()))),
        ("bound".into(), &|fit| or_none(fit.bound.map(|bound| bound.to_string()))),
        ("within".into(), &|fit| or_none(fit.is_within().map(|holds| Answer::from(holds).to_string()))),
        ("share used".into(), &|fit| match fit.costliest {
            Some(used) => Cell::from(share(used)).over(format!("{variable} = {}", used.length)),
            None => Cell::none(),
        }),
    ];
    let columns: Vec<&Column> =
        columns.iter().filter(|column| fits.iter().any(|fit| !column.1(fit).is_none())).collect();
    let header = columns.iter().map(|column| column.0.as_str().into()).collect();
    [header].into_iter().chain(fits.iter().map(|fit| columns.iter().map(|column| column.1(fit)).collect())).collect()
}

/// The summary for standard error.
pub(super) fn lines(all: &Findings, bound: &Bound) -> Vec<String> {
    let tables = [(&all.fits, "n"), (&all.by_size, "size")].into_iter().filter(|(fits, _)| !fits.is_empty());
    let tables = tables.flat_map(|(fits, variable)| aligned(2, &table(&Vec::from_iter(fits), variable)));
    let finding = findings(all, bound).into_iter().map(|text| text.replace('\u{a0}', " ").replace(". ", ".\n"));
    tables.chain(finding).chain(all.warnings().iter().map(|warning| format!("note: {warning}"))).collect()
}
