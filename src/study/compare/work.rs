//! Works out the cells that are not yet finished.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Arc;

use super::cell::{Cell, Induction, Stage};
use super::plan::{Origin, Plan};
use super::trial::Trial;
use crate::error::{Error, Result};
use crate::formalism::Formalism;
use crate::grammar::{Mode, Options, Status};
use crate::guard;
use crate::induce::{Generalize, Settings, TrainingTree};
use crate::load::Loaded;
use crate::pipeline::{self, Progress, Shard};
use crate::report::{Extra, Tally};
use crate::run::remedy;
use crate::share::Share;
use crate::study::method::write_manifest;
use crate::study::training::Training;
use crate::text::counted;

/// A cell whose grammar is ready to parse.
struct Ready {
    treebank: usize,
    one: usize,
    grammar: Arc<Loaded>,
    induced: Option<(Arc<Training>, Settings, Induction)>,
}

/// The trees of the treebank that is being worked on.
struct Trees {
    treebank: usize,
    training: Arc<Training>,
    test: Vec<TrainingTree>,
    /// By formalism.
    ceilings: BTreeMap<&'static str, Share>,
}

/// Every cell, as its treebank and its contender.
pub(super) fn cells(plan: &Plan) -> Vec<(usize, usize)> {
    (0..plan.treebanks.len()).flat_map(|treebank| (0..plan.contenders.len()).map(move |one| (treebank, one))).collect()
}

/// The cells of a shard. They are dealt out by formalism, so that the costly ones do not all fall to one task.
fn share(plan: &Plan, shard: Shard) -> Vec<(usize, usize)> {
    let mut all = cells(plan);
    all.sort_by_key(|&(treebank, one)| (plan.contenders[one].formalism.name, one, treebank));
    let mut own: Vec<_> = all.into_iter().skip(shard.index as usize).step_by(shard.count as usize).collect();
    own.sort_unstable();
    own
}

/// Finishes all the cells, or those of a shard. `say` is told of each treebank as it is done, if there are several.
pub(crate) fn measure(plan: &Plan, shard: Option<Shard>, say: &dyn Fn(String)) -> Result<()> {
    let (identity, mut pending) = (plan.identity(), shard.map_or_else(|| cells(plan), |shard| share(plan, shard)));
    pipeline::on_interrupt(format!(
        "the same command with --resume, and no --force, goes on with {}",
        plan.folder.display()
    ));
    let all = pending.len();
    pending.retain(|&(treebank, one)| Cell::read(plan, &identity, treebank, one).is_none());
    if pending.len() < all {
        say(format!("already finished: {} of {}", all - pending.len(), counted(all as u64, "cell")));
    }
    let mut trees = None;
    let ready = pending.iter().map(|&(treebank, one)| prepare(plan, treebank, one, &mut trees));
    let (progress, mut done) = (Progress::new(Some(0..pending.len() as u64), plan.shows_progress), 0);
    progress.describe(0, || "preparing the first grammar".into());
    let mut parse = |ready: Result<Ready>| {
        let ready = ready?;
        let (name, label) = (&plan.treebanks[ready.treebank].name, plan.label(ready.one, " at "));
        let show = |sentences| {
            progress.describe(done as u64, || format!("{name} {label}: {}", counted(sentences, "sentence")))
        };
        let cell = run(plan, &ready, &show)?;
        // With its first cell the folder has something to resume. Shards run side by side, and leave this file alone.
        if done == 0 && shard.is_none() {
            write_manifest(plan.folder, "compare", &plan.arguments, plan.description(), None)?;
        }
        cell.write(plan, &identity, ready.treebank, ready.one)?;
        done += 1;
        if plan.treebanks.len() > 1
            && !plan.shows_progress
            && pending.get(done).is_none_or(|next| next.0 != ready.treebank)
        {
            say(format!("{name} is done: {done} of {}", counted(pending.len() as u64, "cell")));
        }
        Ok(())
    };
    if plan.threads == 1 {
        return { ready }.try_for_each(parse);
    }
    // Reading a grammar off the trees takes one core, so the next is prepared while this one parses.
    let (sender, receiver) = crossbeam::channel::bounded(0);
    pipeline::pool(1)?.in_place_scope(|scope| {
        scope.spawn(move |_| _ = { ready }.try_for_each(|ready| sender.send(ready).map_err(drop)));
        receiver.into_iter().try_for_each(&mut parse)
    })
}

fn prepare(plan: &Plan, treebank: usize, one: usize, trees: &mut Option<Trees>) -> Result<Ready> {
    let formalism = plan.contenders[one].formalism;
    let rung = match &plan.contenders[one].origin {
        Origin::Given(grammar) => return Ok(Ready { treebank, one, grammar: Arc::clone(grammar), induced: None }),
        Origin::Induced(rung) => *rung,
    };
    let trees = match trees.take().filter(|trees| trees.treebank == treebank) {
        Some(known) => trees.insert(known),
        None => {
            let (training, mut test) = (plan.trees.training(treebank)?, plan.trees.test(treebank).unwrap_or_default());
            test.retain(|tree| plan.tests_length(tree.words.len()));
            trees.insert(Trees { treebank, training, test, ceilings: BTreeMap::new() })
        }
    };
    let training = Arc::clone(&trees.training);
    let settings = Settings { generalize: rung, by_category: true, ..training.settings };
    let (grammar, skipped) = training.whole(formalism, settings).map_err(|why| match plan.treebanks.len() {
        1 => why,
        _ => Error::Invalid(format!("{}: {why}", plan.treebanks[treebank].name)),
    })?;
    guard::write(&plan.grammar_file(treebank, one), &grammar.source.text)?;
    let ceiling = *trees.ceilings.entry(formalism.name).or_insert_with(|| ceiling(formalism, &trees.test, settings));
    let induction =
        Induction { training_trees: training.trees.len(), unusable: training.unusable.clone(), skipped, ceiling };
    Ok(Ready { treebank, one, grammar: Arc::new(grammar), induced: Some((training, settings, induction)) })
}

/// The trees that the formalism's induction would not skip. Every formalism can express a projective one.
fn ceiling(formalism: &Formalism, trees: &[TrainingTree], settings: Settings) -> Share {
    let crossing: Vec<TrainingTree> =
        trees.iter().filter(|tree| !crate::tree::is_projective(&tree.heads)).cloned().collect();
    let skipped =
        (formalism.induce)(&crossing, &Settings { generalize: Generalize::None, min_count: 1, ..settings }).skipped;
    Share { hits: (trees.len() - skipped.values().sum::<usize>()) as u64, undecided: 0, total: trees.len() as u64 }
}

/// Writes the rows of a cell, and gives the rest of it. `show` is told how many sentences are done.
fn run(plan: &Plan, ready: &Ready, show: &dyn Fn(u64)) -> Result<Cell> {
    let (corpus, grammar) = (&plan.treebanks[ready.treebank].test, &*ready.grammar);
    let column = plan.contenders[ready.one].column;
    let trial = Trial { plan, grammar, column, options: plan.options, shuffles: plan.shuffles };
    let path = plan.cell_file(ready.treebank, ready.one, "csv");
    let mut file = guard::create(&path)?;
    file.write_all(Extra::of(&*grammar.grammar, &plan.options).header().as_bytes()).map_err(Error::at(&path))?;
    let (tally, shuffles) = trial.run(corpus, |rows, sentences| {
        show(sentences);
        file.write_all(rows).map_err(Error::at(&path))
    })?;
    guard::sync(&file).map_err(Error::at(&path))?;
    let totals = tally.totals();
    if totals.coverage.total == 0 {
        let cause = tally.faults.first().map(|fault| format!(" that can be read; the first fault is {fault}"));
        return Err(Error::Invalid(format!(
            "{}: the corpus has no sentence{}{}",
            corpus.name(),
            plan.longest.map_or(String::new(), |longest| format!(" within --max-n {longest}")),
            cause.unwrap_or_default()
        )));
    }
    let mut notes = Vec::new();
    if 2 * totals.with(Status::UnknownWord) > totals.sentences() {
        let sample = corpus.chunks().next().transpose()?.map(|chunk| chunk.sample());
        notes.extend(sample.and_then(|sample| remedy(grammar, &sample, column, &totals)));
    }
    let stage = |trees: usize, grammar: &Loaded, tally: &Tally| {
        let totals = tally.totals();
        Stage { trees, rules: grammar.grammar.size().rules, coverage: totals.coverage, gold: totals.gold() }
    };
    let mut stages = Vec::new();
    if let Some((training, settings, _)) = ready.induced.as_ref().filter(|_| plan.learning_curve) {
        for trees in training.sizes(5, 2.0).into_iter().filter(|&trees| trees < training.trees.len()) {
            let Some(grammar) = &training.part(grammar.formalism, *settings, trees) else { continue };
            let trial =
                Trial { grammar, options: Options { mode: Mode::Recognize, ..plan.options }, shuffles: 0, ..trial };
            stages.push(stage(trees, grammar, &trial.run(corpus, |_, _| Ok(()))?.0));
        }
        stages.push(stage(training.trees.len(), grammar, &tally));
    }
    let (size, induction) = (grammar.grammar.size(), ready.induced.as_ref().map(|induced| induced.2.clone()));
    Ok(Cell { rules: size.rules, symbols: size.symbols, shuffles, induction, stages, notes })
}
