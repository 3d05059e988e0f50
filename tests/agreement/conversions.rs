//! Each conversion keeps what it says it does, and `generate` gives just the sentences that have an analysis.

use std::collections::BTreeSet;

use fastrand::Rng;
use valency::{Analysis, Grammar, LinkKind, Mode, Options, Status};

use crate::brute::{Model, Shape, WORDS, product, short_sentences};
use crate::common::{self, Scratch};
use crate::{phrases, random};

/// What `convert` says that it keeps, from the most to the least.
const PROMISES: [&str; 3] = ["the counts and the dependency structures", "and the counts", "the language"];
const STRUCTURES: usize = 0;
const COUNTS: usize = 1;
const LANGUAGE: usize = 2;

/// A sentence with its count, and its analyses if they are dependency structures.
type Case = (Vec<&'static str>, String, Vec<Shape>);

/// The roots and the dependencies of these analyses. Only `cdg` and `dsg` have the same labels.
fn structures(shapes: impl IntoIterator<Item = Shape>, has_labels: bool) -> Vec<Shape> {
    let bare = |mut shape: Shape| {
        shape.arcs.retain(|arc| arc.kind != LinkKind::Linear);
        shape.arcs.iter_mut().for_each(|arc| arc.label = arc.label.take().filter(|_| has_labels));
        Shape { categories: Vec::new(), ..shape }
    };
    let mut shapes: Vec<Shape> = shapes.into_iter().map(bare).collect();
    shapes.sort();
    shapes
}

/// Checks what a conversion promises, which must be `least` or more. Gives that promise, unless a potential defeats it
/// or no sentence is accepted.
fn keeps(scratch: &Scratch, (from, text): (&str, &str), (to, least): (&str, usize), cases: &[Case]) -> Option<usize> {
    let mut command = scratch.write(&format!("g.{from}"), text).command(&format!("convert g.{from} --formalism {to}"));
    let output = command.output().unwrap();
    let [converted, said] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    if !output.status.success() {
        assert!(from == "dsg" && said.contains("defeats Greibach form"), "{text}\n{said}");
        return None;
    }
    let promise = PROMISES.iter().position(|promise| said.contains(promise)).unwrap();
    assert!(promise <= least, "{text}\n{said}");
    let grammar = Grammar::from_text(to, &converted).unwrap_or_else(|error| panic!("{text}\n{converted}\n{error}"));
    for (tokens, count, shapes) in cases {
        let (mut options, about) = (Options::default(), format!("{tokens:?}\n{text}\n{converted}"));
        options.trees = if promise == STRUCTURES && shapes.len() <= 200 { 200 } else { 0 };
        options.derivations = false;
        options.mode = if promise == LANGUAGE { Mode::Recognize } else { Mode::Count };
        let outcome = grammar.parser(&options).unwrap().parse(tokens);
        let refusal = if outcome.status == Status::UnknownWord && said.contains("unknown words") {
            Status::UnknownWord
        } else {
            Status::Rejected
        };
        assert_eq!(outcome.status, if count == "0" { refusal } else { Status::Accepted }, "{about}");
        assert!(promise == LANGUAGE || outcome.count.unwrap().to_string() == *count, "not {count}: {about}");
        let shape = |analysis: &Analysis| match analysis {
            Analysis::Dependencies(structure) => Shape::of(structure, false),
            _ => panic!("a phrase: {about}"),
        };
        if options.trees > 0 {
            let found = structures(outcome.analyses.iter().map(shape), from == "cdg");
            assert_eq!(found, structures(shapes.clone(), from == "cdg"), "{about}");
        }
    }
    cases.iter().any(|case| case.1 != "0").then_some(promise)
}

fn sweep<M: Model>(grammars: u32, make: fn(&mut Rng) -> M, targets: &[(&str, usize)]) {
    let scratch = Scratch::new();
    common::for_seeds(grammars, |rng| {
        let model = make(rng);
        let cases: Vec<Case> = short_sentences(&model, 5, rng)
            .into_iter()
            .map(|(tokens, found)| (tokens, found.len().to_string(), found.into_iter().map(|own| own.shape).collect()))
            .collect();
        targets.iter().filter_map(|&target| keeps(&scratch, (M::FORMALISM, &model.text()), target, &cases)).count()
            == targets.len()
    });
}

#[test]
fn dg_converts() {
    let same = ["tdg", "gdg", "cdg", "dsg"].map(|target| (target, STRUCTURES));
    sweep(12, random::dg::grammar, &[&same[..], &[("cfg", COUNTS), ("fb", COUNTS)]].concat());
}

#[test]
fn cast_converts() {
    sweep(15, random::cast::grammar, &[("dg", STRUCTURES), ("fb", STRUCTURES), ("cfg", COUNTS)]);
}

#[test]
fn cdg_converts_with_its_anchors_and_empty_values() {
    sweep(20, random::cdg::grammar, &[("dsg", STRUCTURES)]);
}

#[test]
fn dsg_converts_unless_a_potential_defeats_it() {
    sweep(40, random::dsg::grammar, &[("cdg", LANGUAGE)]);
}

#[test]
fn cfg_converts_with_its_empty_rules_and_cycles() {
    let (scratch, to_dsg) = (Scratch::new(), std::cell::RefCell::new(BTreeSet::new()));
    common::for_seeds(40, |rng| {
        let model = random::rules::cfg(rng);
        let case = |words: Vec<&'static str>| {
            let count = model.count(&words).map_or("inf".into(), |count| count.to_string());
            (words, count, Vec::new())
        };
        let cases: Vec<Case> = phrases::sentences().into_iter().map(case).collect();
        let targets = [("dsg", LANGUAGE), ("fb", COUNTS), ("dg", LANGUAGE), ("cdg", LANGUAGE)];
        let promises = targets.map(|target| keeps(&scratch, ("cfg", &model.text), target, &cases));
        to_dsg.borrow_mut().extend(promises[0]);
        promises[0].is_some()
    });
    assert_eq!(to_dsg.into_inner(), [COUNTS, LANGUAGE].into());
}

/// The grammar with a weight at the end of each line, and on its last root.
fn with_weights(text: &str, rng: &mut Rng) -> String {
    let takes_weight = |line: &str| line.starts_with("%start") || !line.is_empty() && !line.starts_with(['%', '@']);
    let mut weight = || format!(" [{}]", rng.choice([0.125, 0.3, 0.5, 1.5]).unwrap());
    text.lines().map(|line| format!("{line}{}\n", if takes_weight(line) { weight() } else { String::new() })).collect()
}

/// Whether the weights were kept on some sentence. `convert` may drop them, if it says so.
fn keeps_weights(scratch: &Scratch, (from, text): (&str, &str), to: &str) -> bool {
    let (converted, said) =
        scratch.write(&format!("g.{from}"), text).ends(0, &format!("convert g.{from} --formalism {to}"));
    let grammars = [(from, text), (to, &converted)].map(|(kind, text)| Grammar::from_text(kind, text).unwrap());
    let [mut before, mut after] = grammars.each_ref().map(|grammar| grammar.parser(&Options::default()).unwrap());
    let mut has_compared = false;
    for words in phrases::sentences() {
        let [before, after] = [before.parse(&words), after.parse(&words)]
            .map(|outcome| outcome.best.zip(outcome.totals).map(|(best, totals)| [best.ln(), totals.inside().ln()]));
        let about = format!("{words:?}: {before:?} and {after:?}\n{text}\n{converted}");
        assert_eq!(after.is_some(), before.is_some() && !said.contains("weights are dropped"), "{about}");
        for (before, after) in before.into_iter().flatten().zip(after.into_iter().flatten()) {
            assert!(before == after || (before - after).abs() < 1e-6, "{about}");
            has_compared = true;
        }
    }
    has_compared
}

#[test]
fn the_best_and_the_total_weight_carry_over() {
    let scratch = Scratch::new();
    let sweep = |from: &str, make: fn(&mut Rng) -> String, to: &str| {
        common::for_seeds(10, |rng| keeps_weights(&scratch, (from, &with_weights(&make(rng), rng)), to));
    };
    sweep("cast", |rng| random::cast::grammar(rng).text(), "fb");
    sweep("cdg", |rng| random::cdg::grammar(rng).text(), "dsg");
    sweep("dg", |rng| random::dg::grammar(rng).text(), "dsg");
    for to in ["fb", "dsg"] {
        sweep("cfg", |rng| random::rules::cfg(rng).text, to);
    }
}

fn generates(scratch: &Scratch, (formalism, text): (&str, &str), language: &BTreeSet<String>) -> bool {
    let name = format!("g.{formalism}");
    let mut all: Vec<String> =
        scratch.write(&name, text).ok(&format!("generate {name} --max-n 4")).lines().map(String::from).collect();
    all.sort();
    assert!(all.iter().eq(language), "{text}\n{all:?}\n{language:?}");
    if !all.is_empty() {
        let sample = scratch.ok(&format!("generate {name} --max-n 4 --sample 20 --seed 3"));
        assert!(sample.lines().count() == 20 && sample.lines().all(|line| language.contains(line)), "{text}\n{sample}");
    }
    all.len() > 1
}

fn sweep_languages<M: Model>(make: fn(&mut Rng) -> M) {
    let scratch = Scratch::new();
    common::for_seeds(8, |rng| {
        let (model, mut language) = (make(rng), BTreeSet::new());
        for sentence in (1..=4).flat_map(|length| product::<usize>(&vec![Vec::from_iter(0..model.words()); length])) {
            let Some(found) = model.analyses(&sentence) else { return false };
            language
                .extend(found.first().map(|_| sentence.iter().map(|&word| WORDS[word]).collect::<Vec<_>>().join(" ")));
        }
        generates(&scratch, (M::FORMALISM, &model.text()), &language)
    });
}

#[test]
fn generate_gives_the_language_of_each_formalism() {
    sweep_languages(random::dg::grammar);
    sweep_languages(random::cast::grammar);
    sweep_languages(random::tdg::grammar);
    sweep_languages(random::gdg::grammar);
    sweep_languages(random::cdg::grammar);
    sweep_languages(random::dsg::grammar);
    let scratch = Scratch::new();
    for make in [random::rules::cfg, random::rules::fb] {
        common::for_seeds(8, |rng| {
            let model = make(rng);
            let language = phrases::sentences()
                .into_iter()
                .filter(|words| model.count(words) != Some(0))
                .map(|words| words.join(" "));
            generates(&scratch, (model.formalism, &model.text), &language.collect())
        });
    }
}
