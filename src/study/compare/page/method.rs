//! How the comparison was made, in words.

use crate::page::{Cell, Page};
use crate::study::compare::standings::Standings;
use crate::study::compare::view::View;
use crate::study::method::{self, Method};
use crate::text::{counted, grouped, listed};

pub(in crate::study::compare) fn method(view: View) -> Method {
    let View { plan, treebanks } = view;
    let each = |describe: &dyn Fn(&Standings) -> String| treebanks.iter().map(describe).collect::<Vec<_>>().join("\n");
    let mut facts = Method::new();
    if plan.rungs() == [None] {
        let names: Vec<&str> = plan.contenders.iter().map(|one| one.name.as_str()).collect();
        facts.push(("Grammars", format!("{}, as they were given.", listed(&names))));
    } else {
        facts.push((
            "Training data",
            each(&|standings| {
                let induction = standings.entries[0].cell.induction.clone().unwrap_or_default();
                let files = method::names(&plan.treebanks[standings.treebank].train_files);
                let unusable = (!induction.unusable.is_empty())
                    .then(|| format!(" Other sentences skipped: {}.", method::by_reason(&induction.unusable)));
                format!(
                    "{} from {files}.{}",
                    counted(induction.training_trees as u64, "tree"),
                    unusable.unwrap_or_default()
                )
            }),
        ));
        facts.push(("Grammars", "Each is read off the training trees, as valency induce --by-category does, so every formalism learns \
            from the same information. It skips the trees that its formalism cannot express. The results are about these \
            grammars, and not about the best grammar that a formalism allows.".into()));
    }
    facts.push((
        "Test data",
        each(&|standings| {
            let sentences = counted(standings.entries[0].totals.coverage.total, "sentence");
            let files = method::names(&plan.treebanks[standings.treebank].test_files);
            let left_out = plan.longest.map_or(String::new(), |longest| {
                format!(" --max-n {longest} left out {}.", counted(standings.too_long, "longer sentence"))
            });
            format!("{sentences} from {files}.{left_out}")
        }),
    ));
    let mut inputs: Vec<String> =
        plan.contenders.iter().map(|one| method::input(one.column, treebanks[0].sample.as_ref())).collect();
    inputs.sort();
    inputs.dedup();
    facts.push(("Input", inputs.join("\n")));
    if view.has_gold() {
        facts.push(("Gold", "A corpus tree is found if one of the sentence’s analyses has its root and all its arcs, whatever their \
            labels. A formalism’s ceiling is the share of test trees that it could learn from, if they were training trees.".into()));
    }
    let shuffles = counted(plan.shuffles.into(), "random reordering");
    facts.extend([
        ("Shuffles", format!("{shuffles} of each sentence, the same for every grammar. One that leaves the sentence as it was does not \
            count. A shuffle may happen to be grammatical, most often where word order is free, so compare grammars within a language.")),
        ("Ambiguity", "The factor by which each word multiplies the number of analyses: a geometric mean over all the words of the \
            sentences that the grammar accepts. Only analyses within --count-long are counted, which for an induced grammar with \
            long arcs is by default at most one long arc, or the fewest possible.".into()),
        ("Limits", "A sentence that runs out of budget is undecided. It is no rejection, but no success either, so it lowers a share and \
            widens its interval upward. The tests leave it out. Speed is that of one worker.".into()),
    ]);
    let description = plan.description();
    let settings = description["settings"].as_object().into_iter().flatten();
    let flags = settings.filter(|(name, _)| !matches!(name.as_str(), "engine" | "trees" | "seed")).filter_map(
        |(name, value)| {
            let text = value.to_string().replace(['"', '[', ']', '{', '}'], "").replace("at_most:", "");
            let flag = format!("--{}", name.replace('_', "-"));
            match text.as_str() {
                "" | "null" | "false" => None,
                "true" => Some(flag),
                _ => Some(format!("{flag} {text}")),
            }
        },
    );
    facts.push(("Settings", flags.collect::<Vec<_>>().join(" ")));
    facts.extend(method::command(&plan.arguments, plan.seed));
    facts
}

/// A table of the training trees that each formalism skipped, and why.
pub(super) fn training(page: &mut Page, view: View) {
    let View { plan, treebanks } = view;
    let (top, mut reasons) = (plan.on_top(), Vec::new());
    let row = |standings: &Standings| {
        let induction = |one: usize| standings.entries[one].cell.induction.as_ref();
        let skipped =
            |one: usize| induction(one).map_or(0, |induction| induction.skipped.values().sum::<usize>() as u64);
        let mut row = vec![
            plan.treebanks[standings.treebank].name.as_str().into(),
            grouped(induction(0)?.training_trees as u64).into(),
        ];
        for &one in &top {
            let counts = plan.ladder(one).into_iter().map(skipped);
            let (least, most) = (counts.clone().min()?, counts.max()?);
            row.push(
                if least == most { grouped(least) } else { format!("{}–{}", grouped(least), grouped(most)) }.into(),
            );
            let own = plan.ladder(one).into_iter().filter_map(induction).flat_map(|induction| induction.skipped.keys());
            reasons.extend(own.map(|why| (one, format!("{}: {why}", view.name(one)))));
        }
        Some(row)
    };
    let Some(rows) = treebanks.iter().map(row).collect::<Option<Vec<Vec<Cell>>>>() else { return };
    let skipping = top.iter().map(|&one| Cell::from(view.name(one)).over("skipped"));
    let header: Vec<Cell> =
        ["Treebank".into(), Cell::from("Training").over("trees")].into_iter().chain(skipping).collect();
    page.latex_table("training", 1, &header, rows);
    reasons.sort();
    reasons.dedup();
    if !reasons.is_empty() {
        let reasons: Vec<String> = reasons.into_iter().map(|reason| reason.1).collect();
        page.note(&format!("Why trees were skipped. {}.", reasons.join("; ")));
    }
}
