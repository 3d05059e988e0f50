//! `cfg` and `fb` against the count by heights.

use std::collections::HashSet;

use fastrand::Rng;
use valency::{Analysis, Engine, Grammar, Options, Phrase, Status};

use crate::brute::product;
use crate::brute::rules::Rules;
use crate::{common, random};

const TREES: usize = 12;

pub fn sentences() -> Vec<Vec<&'static str>> {
    (1..=4).flat_map(|length| product::<&str>(&vec![["a", "b"]; length])).collect()
}

/// Checks that each node is made by a rule, and gives the symbol at the top.
fn verify<'a>(phrase: &'a Phrase, model: &Rules, words: &[&'a str], next: &mut usize) -> &'a str {
    let Phrase::Branch(label, children) = phrase else {
        assert_eq!(*phrase, Phrase::Word(*next));
        *next += 1;
        return words[*next - 1];
    };
    let (left, right): (_, Vec<&str>) =
        (label.trim_end_matches('←'), children.iter().map(|child| verify(child, model, words, next)).collect());
    assert!(model.rules.iter().any(|rule| rule.0 == left && rule.1 == right), "{phrase:?}\n{}", model.text);
    left
}

fn sweep(make: fn(&mut Rng) -> Rules) {
    let saw = std::cell::Cell::new([false; 2]);
    common::for_seeds(40, |rng| {
        let model = make(rng);
        let grammar = Grammar::from_text(model.formalism, &model.text).unwrap();
        let [mut fast, mut paper] = [Options::default(); 2];
        (fast.trees, fast.derivations, paper.engine) = (TREES, true, Engine::Paper);
        let (mut fast, mut paper, mut accepted) = (grammar.parser(&fast).unwrap(), grammar.parser(&paper).unwrap(), 0);
        for words in sentences().into_iter().chain([Vec::new()]) {
            let (count, outcome, about) =
                (model.count(&words), fast.parse(&words), format!("{words:?}\n{}", model.text));
            let status = if count == Some(0) { Status::Rejected } else { Status::Accepted };
            assert_eq!([outcome.status, paper.parse(&words).status], [status; 2], "{about}");
            assert_eq!(
                outcome.count.unwrap().to_string(),
                count.map_or("inf".into(), |count| count.to_string()),
                "{about}"
            );
            assert_eq!(
                HashSet::<_>::from_iter(&outcome.analyses).len(),
                count.map_or(TREES, |count| TREES.min(count as usize)),
                "{about}"
            );
            for analysis in &outcome.analyses {
                let (Analysis::Phrase(phrase), next) = (analysis, &mut 0) else { panic!("{about}") };
                assert_eq!((verify(phrase, &model, &words, next), *next), (model.start, words.len()), "{about}");
            }
            saw.set([saw.get()[0] || count.is_none(), saw.get()[1] || count > Some(20)]);
            accepted += usize::from(count != Some(0));
        }
        accepted > 2
    });
    assert_eq!(saw.get(), [true; 2], "the grammars must give endless counts, and large ones");
}

#[test]
fn cfg_agrees_with_the_enumerator() {
    sweep(random::rules::cfg);
}

#[test]
fn fb_agrees_with_the_enumerator() {
    sweep(random::rules::fb);
}
