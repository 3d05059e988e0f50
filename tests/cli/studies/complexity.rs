//! `complexity`. The rows of `complexity.csv` are the items, steps and time of the fast engine, and then of the paper's.

use super::tables::{cells, number};
use crate::common::{Scratch, column, shared};

const COMPLETE: &str = "%start X\nX(X* # X*)\nX: x\nY(#)\nY: y\n";

#[test]
fn a_noise_free_series_has_its_slope_and_an_asymptotic_exponent() {
    let scratch = Scratch::new();
    let rows = |grammar: &str| {
        scratch.write("g.dg", grammar).ok("complexity g.dg --pattern 'x{n}' --max-n 100 --engine paper -o out --force");
        scratch.table("out/complexity.csv")
    };
    let complete = rows(COMPLETE);
    for (row, exponent) in complete.iter().zip([2.0, 3.0]) {
        assert_eq!(cells(row, ["judged", "bound_exponent", "within_bound"]), format!("wildcards {exponent} yes"));
        assert!((number(row, "asymptotic_exponent") - exponent).abs() < 0.05, "{row:?}");
        assert!((exponent - 0.25..exponent).contains(&number(row, "exponent")), "{row:?}");
    }
    assert_eq!(complete[2]["asymptotic_exponent"], "");
    assert!(number(&rows("%start X\nX(# X?)\nX: x\n")[1], "exponent") <= 2.1);
}

#[test]
fn wildcards_are_judged_however_fast_the_sentences_catch_up_with_them() {
    let scratch = Scratch::new();
    // The share of ambiguous words rises with the length, so the steps grow with its sixth power.
    let sentence = |n: usize| "x ".repeat(n * n / 100) + &"y ".repeat(n - n * n / 100) + "\n";
    scratch.write("g.dg", COMPLETE).write("c.txt", (20..=100).step_by(4).map(sentence).collect::<String>());
    let said = scratch.ends(0, "complexity g.dg c.txt --engine paper -o out").1;
    let steps = &scratch.table("out/complexity.csv")[1];
    assert!(number(steps, "exponent") > 4.0 && (2.7..3.1).contains(&number(steps, "worst_exponent")), "{steps:?}");
    assert!(steps["within_bound"] == "yes" && said.contains("wildcard words, was judged"), "{said}");
    assert!(said.contains("rises more steeply"), "{said}");
    // The bound is |G|² n³, and `check` gives |G|.
    let check = scratch.ok("check g.dg");
    let size: f64 = check.split("|G| = ").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap();
    let most = scratch.table("out/points.csv").iter().map(|point| number(point, "steps")).fold(0.0, f64::max);
    assert!((number(steps, "bound_share") * size * size * 1e6 / most - 1.0).abs() < 1e-4, "{steps:?}");
}

#[test]
fn limits_that_cut_off_the_top_are_named() {
    let scratch = Scratch::new();
    let command = "complexity g.dg --sample --max-n 30 --max-work 2000 --engine paper -o out";
    let said = scratch.write("g.dg", COMPLETE).ends(0, command).1;
    assert!(said.contains("limits cut off the top") && said.contains("too short"), "{said}");
}

#[test]
fn on_a_treebank_the_exponent_is_the_slope_of_its_points() {
    let part = |part| shared(&format!("data/ud/Danish-DDT/da_ddt-ud-{part}.conllu"));
    let Some((dev, test)) = part("dev").zip(part("test")) else { return };
    let scratch = Scratch::new();
    scratch.ok(&format!("induce {dev} -o g.dg"));
    scratch.ok(&format!("complexity g.dg {test} --max-n 40 --max-work 15000000 --engine paper -o out"));
    let rows = scratch.table("out/complexity.csv");
    let [low, exponent, high] = ["ci_low", "exponent", "ci_high"].map(|name| number(&rows[1], name));
    assert!((exponent - 2.06).abs() < 0.1 && low < exponent && exponent < high && high - low < 0.5, "{:?}", rows[1]);
    for row in &rows[..2] {
        assert_eq!(cells(row, ["judged", "within_bound", "asymptotic_exponent"]), "wildcards yes ");
        assert!(number(row, "worst_exponent") > number(row, "exponent") && number(row, "bound_share") < 1.0, "{row:?}");
    }
    assert!(scratch.read("out/run.json").contains("Gold tags, and not words"));
}

#[test]
fn cost_is_set_against_long_arcs() {
    let scratch = Scratch::new();
    scratch.ok("complexity grammars/abc.cdg --pattern 'a{n+1} b{n+1} c{n+1}' --max-n 8 -o out");
    let (rows, points) = (scratch.table("out/long_arcs.csv"), scratch.table("out/points.csv"));
    assert_eq!(column(&rows, "long"), column(&points, "long"));
    assert_eq!(column(&rows, "steps"), column(&points, "steps"));
    assert!(rows.len() == 16 && scratch.path("out/steps-by-long-arcs.svg").exists());
    scratch.ok("induce corpora -o g.gdg");
    scratch.ok("complexity g.gdg corpora --engine fast -o induced");
    let allowed: Vec<_> =
        scratch.table("induced/long_arcs.csv").into_iter().filter(|row| row["kind"] == "allowed").collect();
    assert_eq!(column(&allowed[..2], "long"), ["0", "1"]);
}

#[test]
fn the_cost_of_allowed_long_arcs_leaves_out_the_try_with_no_bound() {
    let part = |part| shared(&format!("data/ud/Latin-Perseus/la_perseus-ud-{part}.conllu"));
    let (Some(train), Some(test), scratch) = (part("train"), part("test"), Scratch::new()) else { return };
    scratch.ok(&format!("induce {train} -o g.tdg"));
    scratch.ok(&format!("complexity g.tdg {test} --engine fast --max-n 12 -o out"));
    let allowed = scratch.table("out/long_arcs.csv").into_iter().filter(|row| row["kind"] == "allowed");
    let steps = Vec::from_iter(allowed.take(3).map(|row| number(&row, "steps")));
    // That try would add 15,000 steps or more to the cheapest counts.
    assert!(steps.len() == 3 && steps.is_sorted() && steps[0] < 15_000.0, "{steps:?}");
}

#[test]
fn the_papers_parser_for_traces_stops_at_the_length_that_it_cannot_afford() {
    let Some(treebank) = shared("data/ud/Danish-DDT/da_ddt-ud-dev.conllu") else { return };
    let scratch = Scratch::new();
    scratch.ok(&format!("induce {treebank} -o g.tdg"));
    let said = scratch.ends(0, &format!("complexity g.tdg {treebank} --max-n 15 --max-work 200000 -o out")).1;
    let points = scratch.table("out/points.csv");
    let longest = |engine| {
        points.iter().filter(|point| point["engine"] == engine).map(|point| number(point, "tokens")).fold(0.0, f64::max)
    };
    assert!(longest("paper") < 12.0 && longest("fast") == 15.0 && said.contains("not tried"), "{said}");
}

#[test]
fn cost_is_fitted_against_grammar_size() {
    let scratch = Scratch::new();
    let Some(treebank) = shared("data/ud/Danish-DDT/da_ddt-ud-dev.conllu") else { return };
    scratch.ok(&format!("induce {treebank} -o g.dg"));
    scratch.ok(&format!("complexity g.dg {treebank} --train {treebank} --max-n 12 -o out"));
    let steps = &scratch.table("out/size.csv")[4];
    assert!(
        cells(steps, ["engine", "measure", "bound_exponent"]) == "paper steps 2"
            && steps["exponent"].parse::<f64>().unwrap() > 0.5
    );
}
