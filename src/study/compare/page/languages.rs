//! What only several treebanks can show: how the gain from long arcs, and each ceiling, follow the share of crossing trees.

use super::pairs::probability;
use crate::induce::Generalize;
use crate::page::plot::{Axis, Plot, Point, Scale, Series, Style, Trace};
use crate::page::{Cell, Page};
use crate::study::compare::gains::{BASELINE, Gain};
use crate::study::compare::measures::{CEILING, GOLD};
use crate::study::compare::standings::Standings;
use crate::study::compare::view::View;
use crate::study::statistics::Line;
use crate::text::percent;

/// A correlation over fewer treebanks says nothing.
const FEWEST_CORRELATED: usize = 5;

fn crossing(standings: &Standings) -> f64 {
    standings.crossing.value().unwrap_or(0.0)
}

fn name<'a>(view: View<'a>, standings: &Standings) -> &'a str {
    &view.plan.treebanks[standings.treebank].name
}

fn points(share: f64) -> String {
    format!("{:.1}", 100.0 * share).replace('-', "−")
}

/// On the formalism that gains most, on the most general rung.
pub(super) fn finding(view: View, gains: &[Gain]) -> Option<String> {
    let of = |one: usize| gains.iter().filter(move |gain| gain.one == one);
    let total = |one: &usize| of(*one).map(Gain::value).sum::<f64>();
    let with_gains = view.plan.on_top().into_iter().filter(|&one| of(one).count() > 1);
    let best = with_gains.max_by(|a, b| total(a).total_cmp(&total(b)))?;
    let by_value = |a: &&Gain, b: &&Gain| a.value().total_cmp(&b.value());
    let describe = |gain: &Gain| {
        let (treebank, share) = (name(view, gain.standings), percent(crossing(gain.standings)));
        format!("{} on {treebank}, where {share} of the trees have crossing arcs", points(gain.value()))
    };
    let (count, clear) =
        (of(best).count(), of(best).filter(|gain| gain.won > gain.lost && gain.p_holm.is_significant()).count());
    let mut finding = format!(
        "In points of gold coverage, the gain of {} over {BASELINE} runs from {}, to {}. It is significant on {clear} of {count} treebanks.",
        view.plan.label(best, " at "),
        describe(of(best).min_by(by_value)?),
        describe(of(best).max_by(by_value)?),
    );
    let line = Line::through(of(best).map(|gain| [crossing(gain.standings), gain.value(), 1.0]));
    if let Some(line) = line.filter(|line| count >= FEWEST_CORRELATED && line.slope != 0.0) {
        finding += &format!(
            " Its correlation with the share of crossing trees is r = {:.2}.",
            line.r2.sqrt().copysign(line.slope)
        );
    }
    Some(finding)
}

pub(super) fn sections(page: &mut Page, view: View, gains: &[Gain]) {
    if !view.has_gold() {
        return;
    }
    let mut sorted: Vec<&Standings> = view.treebanks.iter().collect();
    sorted.sort_by(|a, b| crossing(a).total_cmp(&crossing(b)));
    let keys = |standings: &Standings| vec![Cell::from(name(view, standings)), percent(crossing(standings)).into()];
    let header = |columns: Vec<Cell>| [vec!["Treebank".into(), Cell::from("Crossing").over("trees")], columns].concat();
    let heading = |one: usize| {
        let rung = view.plan.contenders[one].rung().filter(|_| view.plan.has_ladder());
        rung.iter().fold(Cell::from(view.name(one)), |cell, rung| cell.over(rung.to_string()))
    };
    let table = |page: &mut Page,
                 file: &str,
                 columns: &[usize],
                 titles: Vec<Cell>,
                 cell: &dyn Fn(&Standings, usize) -> Cell| {
        let row = |standings: &&Standings| {
            [keys(standings), columns.iter().map(|&one| cell(standings, one)).collect()].concat()
        };
        page.latex_table(file, 1, &header(titles), sorted.iter().map(row).collect());
    };
    let top = view.plan.on_top();

    if !gains.is_empty() {
        page.heading("The gain from long arcs");
        let mut plots = view.plan.rungs().into_iter().rev().map(|rung| gain_plot(view, gains, rung));
        page.plots(plots.next());
        if view.plan.has_ladder() {
            page.folded("On the stricter rungs", |page| page.plots(plots));
        }
        let columns: Vec<usize> =
            (0..view.plan.contenders.len()).filter(|&one| gains.iter().any(|gain| gain.one == one)).collect();
        table(page, "gains", &columns, columns.iter().map(|&one| heading(one)).collect(), &|standings, one| {
            let gain = gains.iter().find(|gain| (gain.standings.treebank, gain.one) == (standings.treebank, one));
            gain.map_or(Cell::none(), |gain| {
                let mark = if gain.p_holm.is_significant() { "*" } else { "" };
                Cell::from(points(gain.value()) + mark)
                    .over(format!("p {}", probability(gain.p_holm).replace('\u{a0}', "")))
            })
        });
        page.note(&format!(
            "Percentage points of gold coverage over {BASELINE} on the same rung, among the trees that both decided. Below each is p from the exact McNemar test, after \
             Holm’s correction for this whole table; a star marks p < 0.05. A grammar with long arcs also learns from the training \
             trees that {BASELINE} must skip, so it gains projective trees too. gains.csv counts the non-projective ones."
        ));
    }

    page.heading("Ceilings: the trees that each formalism can express at all");
    page.plots([ceiling_plot(view, &sorted)]);
    table(page, "ceilings", &top, top.iter().map(|&one| view.name(one).into()).collect(), &|standings, one| {
        CEILING.cell((CEILING.of)(&standings.entries[one]))
    });

    page.heading("Gold coverage on each treebank");
    for rung in view.plan.rungs().into_iter().rev() {
        let (columns, file) = (view.plan.on(rung), file_on(view, "gold", rung));
        let fill = |page: &mut Page| {
            table(page, &file, &columns, columns.iter().map(|&one| heading(one)).collect(), &|standings, one| {
                GOLD.cell((GOLD.of)(&standings.entries[one]))
            })
        };
        match rung.filter(|_| columns != top) {
            Some(rung) => page.folded(&format!("At {rung}"), fill),
            None => fill(page),
        }
    }
}

/// The file of the most general rung has the plain name.
fn file_on(view: View, name: &str, rung: Option<Generalize>) -> String {
    rung.filter(|_| view.plan.rungs().last() != Some(&rung)).map_or(name.into(), |rung| format!("{name}-{rung}"))
}

fn crossing_axis() -> Axis {
    Axis::new("Test trees with crossing arcs (non-projective)", Scale::Percent)
}

fn gain_plot(view: View, gains: &[Gain], rung: Option<Generalize>) -> (Plot, String) {
    let contenders = view.plan.on(rung);
    // A treebank is named at its highest point.
    let highest = |treebank: usize| {
        let own = gains.iter().filter(|gain| gain.standings.treebank == treebank && contenders.contains(&gain.one));
        own.max_by(|a, b| a.value().total_cmp(&b.value())).map(|gain| gain.one)
    };
    let series = contenders.iter().enumerate().map(|(number, &one)| {
        let own = gains.iter().filter(|gain| gain.one == one);
        let point = |gain: &Gain| Point {
            y_interval: Some(gain.interval()),
            ..Point::at(crossing(gain.standings), gain.value())
        };
        let label = |gain: &Gain| {
            if highest(gain.standings.treebank) == Some(one) {
                name(view, gain.standings).into()
            } else {
                String::new()
            }
        };
        Series::new(view.name(one), Style::nth(number), Trace::Markers, own.clone().map(point)).named(own.map(label))
    });
    let title =
        format!("The gain from long arcs{}", rung.map_or(String::new(), |rung| format!(", at --generalize {rung}")));
    let y = Axis::new(format!("Gold coverage, less that of {BASELINE}"), Scale::Percent);
    let plot = Plot {
        name: file_on(view, "gain-against-crossing", rung),
        title,
        x: crossing_axis(),
        y,
        series: series.collect(),
    };
    (plot, "Each treebank has a point for each formalism. Whiskers are 95% intervals.".into())
}

fn ceiling_plot(view: View, sorted: &[&Standings]) -> (Plot, String) {
    let series = view.plan.on_top().into_iter().enumerate().map(|(number, one)| {
        let known = sorted.iter().filter_map(|standings| Some((*standings, standings.entries[one].ceiling().value()?)));
        let points = known.clone().map(|(standings, ceiling)| Point::at(crossing(standings), ceiling));
        let names = known.filter(|_| number == 0).map(|(standings, _)| name(view, standings).into());
        Series::new(view.name(one), Style::nth(number), Trace::Markers, points).named(names)
    });
    let (title, y) = ("Each formalism’s ceiling".into(), Axis::new("Test trees that it can express", Scale::Percent));
    let plot = Plot { name: "ceiling-against-crossing".into(), title, x: crossing_axis(), y, series: series.collect() };
    (plot, "No amount of training data would take gold coverage above these shares.".into())
}
