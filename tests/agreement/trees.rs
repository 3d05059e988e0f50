//! The analysis trees of `fb`, and its `gold`, against the four clauses of van der Hoeven's Definition 5.

use std::collections::HashSet;

use fastrand::Rng;
use valency::{Analysis, Grammar, Options, Phrase, Structure};

use crate::brute::{is_tree, product};
use crate::{common, phrases, random};

/// A keyword, the colour that it makes, and its parts.
type Tuple = (&'static str, &'static str, [&'static str; 2]);

/// `A` represents `a` and `B` represents `b`. A lift leads only from those to `S` or `X`, or from `X` to `S`.
fn system(rng: &mut Rng, has_lifts: bool) -> Vec<Tuple> {
    let colour = |rng: &mut Rng| rng.choice(["S", "X", "A", "B"]).unwrap();
    let mut tuples: Vec<Tuple> = vec![("backward", "A", ["B", "A"]), ("forward", "A", ["A", colour(rng)])];
    for _ in 0..rng.usize(4..10) {
        let (keyword, made) = (rng.choice(["forward", "backward"]).unwrap(), rng.choice(["S", "X"]).unwrap());
        tuples.push((keyword, made, [colour(rng), colour(rng)]));
    }
    let lifts = [("lift", "X", ["A", ""]), ("lift", "S", ["B", ""]), ("lift", "S", ["X", ""])];
    tuples.extend(rng.choose_multiple(lifts, if has_lifts { 2 } else { 0 }));
    tuples
}

/// A colour, and the daughters of the root with its word among them.
type Tree = (String, Vec<Phrase>);

fn trees(tuples: &[Tuple], words: &[&str], start: usize, end: usize) -> HashSet<Tree> {
    let whole = |tree: &Tree| Phrase::Branch(tree.0.clone(), tree.1.clone());
    let mut found = HashSet::new();
    if end == start + 1 {
        found.insert((words[start].to_uppercase(), vec![Phrase::Word(start)]));
    }
    for split in start + 1..end {
        let (lefts, rights) = (trees(tuples, words, start, split), trees(tuples, words, split, end));
        for (left, right) in lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right))) {
            for &(keyword, made, _) in tuples.iter().filter(|tuple| tuple.2 == [&*left.0, &*right.0]) {
                let parts = if keyword == "forward" {
                    [left.1.clone(), vec![whole(right)]]
                } else {
                    [vec![whole(left)], right.1.clone()]
                };
                found.insert((made.into(), parts.concat()));
            }
        }
    }
    for (_, made, [from, _]) in tuples.iter().chain(tuples).filter(|tuple| tuple.0 == "lift") {
        let lifted: Vec<Tree> =
            found.iter().filter(|tree| tree.0 == *from).map(|tree| (made.to_string(), vec![whole(tree)])).collect();
        found.extend(lifted);
    }
    found
}

fn phrase(structure: &Structure, node: usize) -> Phrase {
    let heads = structure.heads();
    let part = |other| {
        if other == node {
            Some(Phrase::Word(node))
        } else {
            (heads[other] == node + 1).then(|| phrase(structure, other))
        }
    };
    Phrase::Branch(structure.nodes[node].category.clone(), (0..heads.len()).filter_map(part).collect())
}

fn sweep(has_lifts: bool) {
    let merged = std::cell::Cell::new(false);
    common::for_seeds(25, |rng| {
        let tuples = system(rng, has_lifts);
        let lines: String =
            tuples.iter().map(|(keyword, made, parts)| format!("{keyword} {} -> {made}\n", parts.join(" "))).collect();
        let text = format!("%start S\nrepresent A : a\nrepresent B : b\n{lines}");
        let (grammar, mut options, mut accepted) = (Grammar::from_text("fb", &text).unwrap(), analysis_trees(), 0);
        options.trees = 1000;
        let mut parser = grammar.parser(&options).unwrap();
        for words in phrases::sentences() {
            let all = trees(&tuples, &words, 0, words.len()).into_iter().filter(|tree| tree.0 == "S");
            let expected: HashSet<Phrase> = all.map(|(colour, daughters)| Phrase::Branch(colour, daughters)).collect();
            let (outcome, mut arcs) = (parser.parse(&words), HashSet::new());
            let found = outcome.analyses.iter().map(|analysis| match analysis {
                Analysis::Phrase(phrase) if has_lifts => phrase.clone(),
                Analysis::Dependencies(structure) if !has_lifts => {
                    arcs.insert(structure.heads().into_iter().map(|head| head as u32).collect::<Vec<_>>());
                    phrase(structure, structure.root)
                }
                _ => panic!("the wrong kind of analysis\n{text}"),
            });
            assert_eq!((outcome.analyses.len(), &found.collect()), (expected.len(), &expected), "{words:?}\n{text}");
            let columns = product::<u32>(&vec![Vec::from_iter(0..=words.len() as u32); words.len()]);
            let mut judge = grammar.parser(&analysis_trees()).unwrap();
            for heads in columns.into_iter().filter(|heads| is_tree(heads)) {
                let gold = judge.parse_with_tree(&words, &heads).unwrap().gold;
                assert_eq!(gold, (!has_lifts).then(|| arcs.contains(&heads)), "{words:?} {heads:?}\n{text}");
            }
            merged.set(merged.get() || outcome.count.unwrap().to_u128().unwrap() > expected.len() as u128);
            accepted += expected.len().min(1);
        }
        accepted > 2
    });
    assert!(merged.get(), "some tree must have several derivations");
}

#[test]
fn a_system_with_no_lifts_has_dependency_trees_and_gold() {
    sweep(false);
}

#[test]
fn a_system_with_lifts_has_phrases() {
    sweep(true);
}

#[test]
fn a_cycle_of_lifts_gives_as_many_distinct_trees_as_are_asked_for() {
    common::for_seeds(20, |rng| {
        let (model, mut options) = (random::rules::fb(rng), analysis_trees());
        options.trees = 12;
        let grammar = Grammar::from_text("fb", &model.text).unwrap();
        let mut parser = grammar.parser(&options).unwrap();
        let outcomes = phrases::sentences().into_iter().map(|words| parser.parse(&words));
        let endless: Vec<_> = outcomes.filter(|outcome| outcome.count.as_ref().unwrap().to_u128().is_none()).collect();
        for outcome in &endless {
            assert_eq!(HashSet::<_>::from_iter(&outcome.analyses).len(), options.trees, "{outcome:?}\n{}", model.text);
        }
        !endless.is_empty()
    });
}

fn analysis_trees() -> Options {
    let mut options = Options::default();
    options.derivations = false;
    options
}
