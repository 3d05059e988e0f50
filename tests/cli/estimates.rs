//! `induce --weights`, `--smooth` and `--token upos+form`.

use crate::common::{Scratch, column};

const KINDS: [&str; 8] = ["dg", "cast", "tdg", "gdg", "cdg", "dsg", "cfg", "fb"];

/// A treebank of trees whose root is `v`, with each letter of one of `sides` as a dependent on its right.
fn flat_trees(sides: &[&str]) -> String {
    let line = |(id, (c, head)): (usize, (char, usize))| format!("{id}\t{c}\t_\t{c}\t_\t_\t{head}\tdep\t_\t_\n");
    let tree = |side: &&str| {
        (1..).zip([('v', 0)].into_iter().chain(side.chars().map(|c| (c, 1)))).map(line).collect::<String>() + "\n"
    };
    sides.iter().map(tree).collect()
}

/// The weight of each sentence's best analysis, or 0 if it has none.
fn best_weights(scratch: &Scratch, grammar: &str, corpus: &str) -> Vec<f64> {
    let rows = scratch.rows(&format!("parse {grammar} {corpus}"));
    column(&rows, "log10_best").iter().map(|log| log.parse().map_or(0.0, |log| 10f64.powf(log))).collect()
}

fn are_close(found: &[f64], expected: &[f64]) -> bool {
    found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-3 * b)
}

#[test]
fn weights_change_no_count() {
    let scratch = Scratch::new();
    for (kind, rung) in
        KINDS.into_iter().flat_map(|kind| ["none", "star", "sides", "markov1", "markov0"].map(|rung| (kind, rung)))
    {
        let [plain, weighted] = ["", "--weights"].map(|flag| {
            scratch.ok(&format!("induce corpora/english.conllu -o g.{kind} --token form --generalize {rung} {flag}"));
            scratch.rows(&format!("parse g.{kind} corpora/english.conllu"))
        });
        assert!(
            ["parses", "status"].iter().all(|name| column(&plain, name) == column(&weighted, name)),
            "{kind} {rung}"
        );
    }
}

#[test]
fn each_rung_gives_the_probabilities_of_its_model_in_every_formalism() {
    let scratch = Scratch::new();
    scratch.write("t.conllu", flat_trees(&["a", "a", "ab", "b"])).write("c.txt", "v a\nv a b\nv b a\nv\n");
    // Over all places, the next is `a` 3 times in 9, `b` 2 times, and the end 4 times.
    let (a, b, end) = (3.0 / 9.0, 2.0 / 9.0, 4.0 / 9.0);
    let mixed = |count: f64, total: f64, types: f64, general: f64| (count + types * general) / (total + types);
    // Smoothing lets any of the 9 words' categories be the root.
    let root = mixed(4.0, 4.0, 1.0, 4.0 / 9.0);
    let (first_a, end_a, end_b) = (mixed(3.0, 4.0, 2.0, a), mixed(2.0, 3.0, 2.0, end), mixed(2.0, 2.0, 1.0, end));
    let smoothed = [
        first_a * end_a,
        first_a * mixed(1.0, 3.0, 2.0, b) * end_b,
        mixed(1.0, 4.0, 2.0, b) * mixed(0.0, 2.0, 1.0, a) * end_a,
        mixed(0.0, 4.0, 2.0, end),
    ];
    for (flags, expected) in [
        ("--weights", [0.5, 0.25, 0.0, 0.0]),
        ("--weights --generalize sides", [0.5, 0.25, 0.0, 0.0]),
        ("--weights --generalize markov2", [0.5, 0.25, 0.0, 0.0]),
        ("--weights --generalize markov0", [a, a * b, a * b, 0.0].map(|sisters| sisters * end / (1.0 - end))),
        ("--smooth --generalize markov0", [a, a * b, a * b, 1.0].map(|sisters| root * sisters * end)),
        ("--smooth", smoothed.map(|side| root * side)),
    ] {
        for kind in KINDS.into_iter().filter(|kind| flags.contains("markov0") || !matches!(*kind, "cast" | "fb")) {
            scratch.ok(&format!("induce t.conllu -o g.{kind} {flags}"));
            let found = best_weights(&scratch, &format!("g.{kind}"), "c.txt");
            assert!(are_close(&found, &expected), "{kind} {flags}\n{found:?}\n{expected:?}");
        }
    }
}

/// A `dsg` has every transition written out, so it checks the back-off through named patterns.
#[test]
fn smoothed_sides_are_distributions_and_the_same_in_every_notation() {
    let scratch = Scratch::new();
    scratch
        .write("t.conllu", flat_trees(&["", "", "", "", "", "", "a", "b", "aba", "aba", "abb", "ba", "", "", "", ""]));
    let sides = (0..=9)
        .flat_map(|length| (0..1 << length).map(move |bits| (0..length).map(move |at| [" a", " b"][bits >> at & 1])));
    scratch.write("c.txt", sides.map(|side| format!("v{}\n", side.collect::<String>())).collect::<String>());
    for rung in ["sides", "markov2", "markov1", "markov0"] {
        let [dg, others @ ..] = ["dg", "dsg", "cdg"].map(|kind| {
            scratch.ok(&format!("induce t.conllu -o g.{kind} --smooth --generalize {rung}"));
            best_weights(&scratch, &format!("g.{kind}"), "c.txt")
        });
        assert!(others.iter().all(|other| are_close(other, &dg)) && !dg.contains(&0.0), "{rung}");
        let root = (16.0 + 16.0 / 29.0) / 17.0;
        assert!((0.99..1.001).contains(&(dg.iter().sum::<f64>() / root)), "{rung}: {}", dg.iter().sum::<f64>());
    }
}

#[test]
fn a_new_word_is_read_as_its_tag_or_as_unknown() {
    let scratch = Scratch::new();
    let tree = |noun: &str| format!("1\t{noun}\t_\tN\t_\t_\t2\tnsubj\t_\t_\n2\tsleep\t_\tV\t_\t_\t0\troot\t_\t_\n\n");
    scratch.write("t.conllu", ["dogs", "dogs", "dogs", "C++"].map(tree).concat());
    scratch.write("c.conllu", ["dogs", "C++", "ideas"].map(tree).concat());
    for kind in KINDS {
        for flags in ["--token upos+form", "--token upos+form --smooth", "--token form --smooth"] {
            scratch.ok(&format!("induce t.conllu -o g.{kind} {flags}"));
            assert_eq!(
                column(&scratch.rows(&format!("parse g.{kind} c.conllu")), "parses"),
                ["1"; 3],
                "{kind} {flags}"
            );
        }
        let weights = best_weights(&scratch, &format!("g.{kind}"), "c.conllu");
        assert!(are_close(&[weights[0]], &[3.0 * weights[1]]), "{kind} {weights:?}");
    }
}

#[test]
fn smoothing_merges_rare_relations_and_keeps_their_trees() {
    let scratch = Scratch::new();
    let tree = |relation: &str| format!("1\tv\t_\tV\t_\t_\t0\troot\t_\t_\n2\tn\t_\tN\t_\t_\t1\t{relation}\t_\t_\n\n");
    let rare = "1\tn\t_\tN\t_\t_\t2\tvocative\t_\t_\n2\tv\t_\tV\t_\t_\t0\troot\t_\t_\n\n";
    scratch.write("t.conllu", tree("obl").repeat(1000) + &tree("obl:agent") + &tree("iobj").repeat(2) + rare);
    let grammar = scratch.ok("induce t.conllu --formalism dg --category upos+deprel --smooth");
    assert!(grammar.contains("N+iobj(") && !grammar.contains("agent") && !grammar.contains("vocative"), "{grammar}");
    assert!(
        column(&scratch.write("g.dg", grammar).rows("parse g.dg t.conllu"), "gold").iter().all(|&gold| gold == "yes")
    );
}
