//! Each conversion keeps each count, and `generate` gives just the sentences that have one.

use std::collections::BTreeSet;

use fastrand::Rng;
use valency::{Grammar, Options};

use crate::brute::{Model, WORDS, product, short_sentences};
use crate::common::{self, Scratch};
use crate::{phrases, random};

/// Checks the counts after a conversion, or that it is refused for the reason `excuse`. Says whether it was made.
fn keeps(
    scratch: &Scratch,
    (from, text): (&str, &str),
    (to, excuse): (&str, &str),
    counts: &[(Vec<&str>, String)],
) -> bool {
    let output = scratch
        .write(&format!("g.{from}"), text)
        .command(&format!("convert g.{from} --formalism {to}"))
        .output()
        .unwrap();
    let [converted, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    if !output.status.success() {
        assert!(!excuse.is_empty() && errors.contains(excuse), "{text}\n{errors}");
        return false;
    }
    let grammar = Grammar::from_text(to, &converted).unwrap_or_else(|error| panic!("{text}\n{converted}\n{error}"));
    let mut parser = grammar.parser(&Options::default()).unwrap();
    for (tokens, count) in counts {
        assert_eq!(parser.parse(tokens).count.unwrap().to_string(), *count, "{tokens:?}\n{text}\n{converted}");
    }
    counts.iter().any(|case| case.1 != "0")
}

fn sweep<M: Model>(make: fn(&mut Rng) -> M, targets: &[(&str, &str)]) {
    let scratch = Scratch::new();
    common::for_seeds(15, |rng| {
        let model = make(rng);
        let counts: Vec<_> = short_sentences(&model, 5, rng)
            .into_iter()
            .map(|(tokens, found)| (tokens, found.len().to_string()))
            .collect();
        targets.iter().filter(|&&target| keeps(&scratch, (M::FORMALISM, &model.text()), target, &counts)).count()
            == targets.len()
    });
}

#[test]
fn dg_converts() {
    sweep(random::dg::grammar, &[("cfg", ""), ("tdg", ""), ("gdg", ""), ("cdg", "")]);
}

#[test]
fn cast_converts() {
    sweep(random::cast::grammar, &[("dg", ""), ("fb", "")]);
}

#[test]
fn cfg_converts_with_its_empty_rules_and_cycles() {
    let scratch = Scratch::new();
    common::for_seeds(40, |rng| {
        let model = random::rules::cfg(rng);
        let count = |words: Vec<&'static str>| {
            (words.clone(), model.count(&words).map_or("inf".into(), |count| count.to_string()))
        };
        let excuse = if model.count(&[]) == Some(0) { "" } else { "the sentence of no words" };
        keeps(
            &scratch,
            ("cfg", &model.text),
            ("fb", excuse),
            &phrases::sentences().into_iter().map(count).collect::<Vec<_>>(),
        )
    });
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
