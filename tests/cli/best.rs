//! Weights in reports, `--mode best`, and attachment scores.

use std::process::Command;

use crate::common::{Scratch, column, has, local, shared, without};
use crate::runs::large;

const TOY: &str = "S -> NP VP [1.0]
NP -> Det N [0.5] | NP PP [0.25] | 'I' [0.25]
VP -> V NP [0.6] | VP PP [0.1] | V [0.3]
PP -> P NP [1.0]
Det -> 'the' [0.8] | 'a' [.2]
N -> 'man' [0.5] | 'hill' [0.3] | 'lens' [0.2]
V -> 'saw' [0.65] | 'ran' [0.35]
P -> 'with' [0.61] | 'on' [0.39]
";

fn lines<'a>(text: &'a str, start: &str) -> Vec<&'a str> {
    text.lines().filter_map(|line| line.strip_prefix(start)).collect()
}

#[test]
fn pcfg_results_agree_with_nltk() {
    if !has(&["python3", "-c", "import nltk"]) {
        return;
    }
    let scratch = Scratch::new();
    let text = "I ran\nI saw the man with a lens\nthe man on a hill ran with I\nI ran on the hill\n";
    scratch.write("toy.pcfg", TOY).write("c.txt", text).ok("parse toy.pcfg c.txt --mode best -o best");
    scratch.ok("parse toy.pcfg c.txt --trees 99 -o run");
    let output =
        Command::new("python3").arg(local("tests/cli/best.py")).current_dir(scratch.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn a_bad_weight_in_a_cfg_is_an_error() {
    let scratch = Scratch::new();
    for (rule, cause) in
        [("[-1]", "negative"), ("[0.5", "never closed"), ("[1] [2]", "already"), ("[1.2.3]", "not a number")]
    {
        scratch
            .write("g.pcfg", format!("S -> 'a' {rule}\n"))
            .refuses("parse g.pcfg corpora", &[cause, "g.pcfg:1:", "^"]);
    }
}

#[test]
fn a_sentence_too_long_for_memory_gets_limit() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", "S -> S 'a' | 'a'\n").write("c.txt", "a ".repeat(200_000) + "\na a\n");
    let rows = scratch.rows("parse g.cfg c.txt --max-tokens 300000");
    assert_eq!(column(&rows, "status"), ["limit", "accepted"]);
    assert!(rows[0]["detail"].contains("memory"));
}

#[test]
fn every_sentence_gets_a_phrase_tree() {
    let scratch = Scratch::new();
    scratch.write("toy.pcfg", TOY).write("c.txt", "I ran\nthe man the hill\nI ran xyz a man\nI ran on a hill on I\n");
    scratch.ok("parse toy.pcfg c.txt --mode best --max-tokens 5 -o run");
    let text = scratch.read("run/best.txt");
    let ran = "(S (NP I) (VP (V ran)))";
    assert_eq!(
        text.lines().filter(|line| line.starts_with('(')).take(3).collect::<Vec<_>>(),
        [
            ran,
            "(PIECES (NP (Det the) (N man)) (NP (Det the) (N hill)))",
            &format!("(PIECES {ran} xyz (NP (Det a) (N man)))")
        ]
    );
    let joined = |status, pieces| format!("none ({status}); joined from {pieces} pieces");
    assert_eq!(
        lines(&text, "# analysis = "),
        ["best", &joined("rejected", 2), &joined("unknown_word", 3), &joined("limit", 2)]
    );
}

#[test]
fn best_trees_survive_shards_and_resume_with_their_ids() {
    let scratch = large(40);
    scratch.ok("induce corpora/english.conllu --category upos+deprel --weights --min-count 2 -o g.dg");
    let run = |more: &str| scratch.ok(&format!("parse g.dg c.conllu --mode best --trees 2 --max-tokens 9 {more}"));
    let reports = |run: &str| {
        let tables = ["sentences", "summary", "lengths"].map(|name| scratch.table(&format!("{run}/{name}.csv")));
        let trees = ["best", "trees"].map(|name| scratch.read(&format!("{run}/{name}.conllu")));
        (tables.map(|rows| without(rows, &["micros", "seconds", "sentences_per_second"])), trees)
    };
    run("-o whole");
    (0..2).for_each(|part| _ = run(&format!("-o part{part} --shard {part}/2")));
    scratch.ok("merge part0 part1 -o merged");
    let whole = reports("whole");
    assert!(whole == reports("merged"));

    // A kill leaves what was written after the last checkpoint.
    scratch.write("whole/run.json", scratch.read("whole/run.json").replace("\"finished\"", "\"unfinished\""));
    scratch.write("whole/best.conllu", whole.1[0].clone() + "# sent_id = torn");
    run("-o whole --resume");
    assert!(whole == reports("whole"));

    let (rows, ids) = (&whole.0[0], lines(&whole.1[0], "# sent_id = "));
    assert!(ids.len() == rows.len() && rows.iter().zip(ids).all(|(row, id)| row["id"].is_empty() || row["id"] == id));
    assert!(
        ["accepted", "rejected", "limit", "malformed"].iter().all(|status| column(rows, "status").contains(status))
    );
    let again = scratch.rows("parse g.dg whole/best.conllu --mode best --max-tokens 9");
    assert!(
        again.iter().all(|row| row["right_relations"] == row["tokens"]),
        "each is a valid tree, and the same again"
    );
}

#[test]
fn the_relation_in_a_category_is_the_deprel_in_every_kind() {
    let scratch = Scratch::new();
    let words = "1\ta\t_\tPRON\tx+y\tCase=Gen\t2\tnmod:poss\t_\t_\n2\tb\t_\tNOUN\tn\t_\t0\troot\t_\t_\n";
    let crossing = "3\tc\t_\tADJ\ta\t_\t1\tacl:relcl\t_\t_\n";
    scratch.write("plain.conllu", words).write("crossing.conllu", format!("{words}{crossing}"));
    for formalism in ["dg", "cast", "tdg", "gdg", "cdg", "dsg"] {
        let corpus = if matches!(formalism, "dg" | "cast") { "plain.conllu" } else { "crossing.conllu" };
        for flags in ["xpos+deprel", "deprel+upos+Case --generalize markov1"] {
            scratch.ok(&format!("induce {corpus} --category {flags} -o g.{formalism}"));
            scratch.ok(&format!("parse g.{formalism} {corpus} --mode best --trees 1 -o run --force"));
            assert_eq!(scratch.table("run/summary.csv")[0]["las"], "1", "{formalism} {flags}");
            assert!(scratch.read("run/trees.conllu").contains("\t2\tnmod:poss\t"), "{formalism} {flags}");
        }
    }
}

#[test]
fn a_best_tree_under_a_bound_on_long_arcs_is_not_called_exact() {
    let scratch = Scratch::new();
    scratch.ok("induce corpora/english.conllu --weights -o g.cdg");
    for (bound, exact) in [("0", "no"), ("all", "yes")] {
        let rows = scratch.rows(&format!("parse g.cdg corpora/english.conllu --mode best --count-long {bound}"));
        assert_eq!(rows[0]["exact"], exact);
    }
}

#[test]
fn scores_agree_with_udeval() {
    let Some(folder) = shared("data/ud/Latin-Perseus").filter(|_| has(&["udeval", "--help"])) else { return };
    let (scratch, test) = (Scratch::new(), format!("{folder}/la_perseus-ud-test.conllu"));
    scratch.ok(&format!("induce {folder}/la_perseus-ud-train.conllu --category upos+deprel --weights -o g.dg"));
    scratch.ok(&format!("parse g.dg {test} --mode best --max-tokens 30 -o run"));
    let mut udeval = Command::new("udeval");
    udeval.arg("--counts").args(shlex::split(&test).unwrap()).arg(scratch.path("run/best.conllu"));
    let (table, summary) =
        (String::from_utf8(udeval.output().unwrap().stdout).unwrap(), scratch.table("run/summary.csv"));
    for name in ["UAS", "LAS"] {
        let counts: Vec<f64> = lines(&table, name)[0].split('|').filter_map(|cell| cell.trim().parse().ok()).collect();
        let own: f64 = summary[0][&name.to_lowercase()].parse().unwrap();
        assert!(own > 0.2 && (own - counts[0] / counts[1]).abs() < 1e-6, "{name} {own}\n{table}");
    }
}

#[test]
fn a_sample_follows_the_weights() {
    let scratch = Scratch::new();
    // Of the sentences of two words, `a a` weighs 9 and `b a` 1.
    for (name, text) in [
        ("g.cfg", "S -> X 'a'\nX -> X [0.5] | 'a' [9] | 'b'\n"),
        ("g.dg", "%start H\nH(X #)\nX(#)\nH: a\nX: a [9]\nX: b\n"),
        ("g.cdg", "%start H\na : [X\\H], [X] [9]\nb : [X]\n"),
    ] {
        let sample = scratch.write(name, text).ok(&format!("generate {name} --length 2 --sample 2000"));
        assert!(lines(&sample, "b a").len().abs_diff(200) < 50, "{name}");
    }
    scratch.write("g.cfg", "S -> S [1] | 'a'\n").refuses("generate g.cfg --length 1 --sample 1", &["diverges"]);
}
