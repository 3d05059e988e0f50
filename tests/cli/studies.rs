//! `compare`, `complexity`, `stats`, `mine` and `diff`.

mod complexity;
mod tables;
mod treebanks;

use self::tables::cells;
use crate::common::{Scratch, column, shared, without};

#[test]
fn compare_on_dutch_gives_the_known_rows() {
    let part = |part| shared(&format!("data/ud/Dutch-Alpino/nl_alpino-ud-{part}.conllu"));
    let Some((dev, test)) = part("dev").zip(part("test")) else { return };
    let scratch = Scratch::new();
    scratch.ok(&format!("compare {test} --train {dev} -o out"));
    let rows = scratch.table("out/coverage.csv");
    assert_eq!(column(&rows, "formalism"), ["dg", "cast", "tdg", "gdg", "cdg"]);
    assert_eq!(
        [0, 1].map(|at| cells(&rows[at], ["accepted", "gold", "non_projective_trees"])),
        ["321 57 85", "587 469 85"]
    );
    assert_eq!(scratch.table("out/pairs.csv").len(), 20);
}

#[test]
fn compare_agrees_with_a_case_worked_by_hand() {
    let scratch = Scratch::new();
    scratch.write("strict.dg", "%start B\nB(A #)\nA(#)\nA: a\nB: b\n").write("loose.cfg", "S -> S S | 'a' | 'b'\n");
    scratch.write("c.txt", format!("a b\na b\n{}{}\n", "b a\n".repeat(5), "a ".repeat(9)));
    let run = |more: &str| {
        scratch.ok(&format!("compare c.txt --grammar strict.dg --grammar loose.cfg --max-tokens 8 -o {more}"))
    };
    run("out --threads 1");
    let pairs = scratch.table("out/pairs.csv");
    assert_eq!(
        pairs
            .iter()
            .map(|row| cells(row, ["measure", "both", "only_a", "only_b", "neither", "undecided", "p"]))
            .collect::<Vec<_>>(),
        ["accepted 2 0 5 0 1 0.0625"]
    );
    // The only other order of `a b` is `b a`, and the sentence of one repeated word has none.
    let rows = scratch.table("out/coverage.csv");
    assert_eq!(
        [0, 1].map(|at| cells(&rows[at], ["coverage", "limit", "rejected", "overgeneration"])),
        ["0.25 1 5 0.714286", "0.875 1 0 1"]
    );
    assert_eq!(column(&scratch.table("out/sentences.csv")[1..3], "strict.dg_status"), ["accepted", "rejected"]);
    run("again --threads 3");
    assert_eq!(without(rows, &["micros", "se"]), without(scratch.table("again/coverage.csv"), &["micros", "se"]));
    scratch.refuses("compare c.txt --grammar strict.dg -o out", &["--force"]);
}

#[test]
fn a_learning_curve_rises_to_the_whole_treebank() {
    let scratch = Scratch::new();
    scratch.ok("compare corpora --train corpora --formalism gdg --learning-curve -o out");
    let curve = scratch.table("out/learning_curve.csv");
    assert_eq!(column(&curve, "trees"), ["2", "4", "8", "15", "30"]);
    assert!(curve.iter().map(|row| row["gold"].parse::<u32>().unwrap()).is_sorted() && curve[4]["gold"] == "30");
}

#[test]
fn odd_inputs_give_a_right_result_or_a_clear_message() {
    let scratch = Scratch::new();
    scratch.write("empty.txt", "").write("one.txt", "dogs bark\n").ok("induce corpora -o tags.dg");
    scratch.refuses("compare empty.txt --grammar tags.dg -o out", &["no sentence"]);
    scratch.refuses("complexity tags.dg empty.txt -o out", &["too few lengths"]);
    scratch.refuses("complexity grammars/english.dg one.txt -o out", &["too few lengths"]);
    scratch.refuses("complexity tags.dg --pattern 'x{n}' -o out", &["unknown_word"]);
    let said = scratch.ends(0, "compare corpora --grammar tags.dg --grammar grammars/english.dg -o out").1;
    assert!(
        said.contains("different columns") && column(&scratch.table("out/coverage.csv"), "gold") == ["26", "25"],
        "{said}"
    );
    scratch.ok("parse tags.dg empty.txt -o run");
    assert_eq!(cells(&scratch.table("run/summary.csv")[0], ["sentences", "coverage"]), "0 ");
    assert!(
        ["run/report.html", "run/summary.csv", "out/report.html"]
            .iter()
            .all(|file| !scratch.read(file).contains("NaN"))
    );
}

#[test]
fn stats_gives_the_known_lifts() {
    let Some(test) = shared("data/ud/Latin-Perseus/la_perseus-ud-test.conllu") else { return };
    let row = &Scratch::new().rows(&format!("stats {test}"))[0];
    assert_eq!(
        cells(row, ["trees", "non_projective_trees", "lifts_0", "lifts_1", "lifts_2", "lifts_3", "lifts_4_or_more"]),
        "939 386 553 208 91 45 42"
    );
}

#[test]
fn stats_gives_the_known_sizes_of_the_classes_of_trees() {
    // Every column of six heads is written out. Those that are no trees are not counted.
    let sentence = |code: u32| {
        let word = |at: u32| format!("{}\tw\t_\tX\t_\t_\t{}\tdep\t_\t_\n", at + 1, code / 7u32.pow(at) % 7);
        (0..6).map(word).collect::<String>() + "\n"
    };
    let scratch = Scratch::new();
    let row =
        &scratch.write("all.conllu", (0..7u32.pow(6)).map(sentence).collect::<String>()).rows("stats all.conllu")[0];
    let classes =
        ["trees", "projective_trees", "planar_trees", "well_nested_gap_1_trees", "one_endpoint_crossing_trees"];
    assert_eq!(cells(row, classes), "7776 728 1638 5652 4876");
}

#[test]
fn mine_and_diff_find_a_word_that_was_taken_out() {
    let scratch = Scratch::new();
    scratch
        .write("c.txt", scratch.ok("generate grammars/english.dg --sample 400 --length 7"))
        .ok("parse grammars/english.dg c.txt -o before");
    let grammar = scratch.read("grammars/english.dg");
    // Once it is gone altogether, and once it is left with a category that fits nowhere.
    for (more, cause) in [("", "unknown_word"), ("Lost: quite\n", "rejected")] {
        scratch
            .write("g.dg", grammar.replace("Degree: quite", "Degree:") + more)
            .ok("parse g.dg c.txt -o after --force");
        assert_eq!(
            cells(&scratch.rows("mine after")[0], ["ngram", "cause", "parsability"]),
            format!("quite {cause} 0")
        );
    }
    let lost = crate::common::rows(&scratch.ends(1, "diff before after").0);
    assert!(
        lost.iter().all(|row| row["change"] == "lost")
            && lost.len() == scratch.read("c.txt").lines().filter(|line| line.contains("quite")).count()
    );
    scratch.write("g.dg", grammar + "Adv: quite\n").ok("parse g.dg c.txt -o wider");
    assert!(
        scratch.ends(1, "diff before wider").1.contains("more_ambiguous")
            && scratch.rows("diff before before").is_empty()
    );
    scratch.ok("parse g.dg corpora -o other");
    scratch.refuses("diff before other", &["different corpora"]);
}
