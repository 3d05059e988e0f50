//! The order of the page's parts.

use super::{languages, method, pairs, plots};
use crate::page::{Cell, Page};
use crate::study::compare::gains::Gain;
use crate::study::compare::measures::Measure;
use crate::study::compare::view::View;
use crate::study::method::Method;
use crate::text::counted;

/// More warnings than these are folded away, since they would bury the results.
const SHOWN_NOTES: usize = 4;

pub(in crate::study::compare) fn page(view: View, gains: &[Gain], method: &Method, notes: &[String]) -> Page {
    let View { plan, treebanks } = view;
    let sentences = counted(treebanks.iter().map(|one| one.entries[0].totals.coverage.total).sum(), "sentence");
    let mut title = counted(plan.on_top().len() as u64, if plan.rungs() == [None] { "grammar" } else { "formalism" });
    if plan.has_ladder() {
        title += &format!(" at {} rungs of generalisation", plan.rungs().len());
    }
    let corpus =
        if let [only] = &plan.treebanks[..] { only.test.name() } else { format!("{} treebanks", treebanks.len()) };
    let mut page = Page::new(&format!("{title} on {sentences} of {corpus}"), &view.finding());
    languages::finding(view, gains).iter().for_each(|finding| page.paragraph(finding));
    let mistakes = plan.contenders.iter().filter_map(|one| one.given()).flat_map(|grammar| grammar.likely_mistakes());
    mistakes.for_each(|mistake| page.warning(mistake));
    let warn = |page: &mut Page| notes.iter().for_each(|note| page.warning(note));
    if notes.len() > SHOWN_NOTES {
        page.warning(&format!("There are {} notes on these results.", notes.len()));
        page.folded("The notes", warn);
    } else {
        warn(&mut page);
    }
    page.plots(plots::ladders(view));
    overview(&mut page, view);
    page.note(if treebanks.len() > 1 {
        "Means over the treebanks, each of which weighs the same; geometric means for analyses and speed. The method below defines the measures."
    } else {
        "Small figures are 95% Wilson intervals. The method below defines the measures."
    });
    if treebanks.len() > 1 {
        languages::sections(&mut page, view, gains);
        for standings in treebanks {
            let view = View { plan, treebanks: std::slice::from_ref(standings) };
            page.heading(&plan.treebanks[standings.treebank].name);
            page.paragraph(&view.finding());
            page.plots(plots::ladders(view));
            page.folded("Its tables, tests and other plots", |page| {
                overview(page, view);
                page.plots(plots::by_length(view));
                pairs::tests(page, view);
            });
        }
    } else {
        page.plots(plots::by_length(view));
        pairs::tests(&mut page, view);
    }
    page.heading("Method");
    page.definitions(method);
    method::training(&mut page, view);
    pairs::examples(&mut page, view);
    page
}

fn overview(page: &mut Page, view: View) {
    let heading =
        |measure: &Measure| (!measure.title[0].is_empty()).then(|| Cell::from(measure.title[0]).over(measure.title[1]));
    let (word_columns, header, rows) = view.table(heading, ["Grammar", "Rung"]);
    page.latex_table(&view.file("coverage"), word_columns, &header, rows);
}
