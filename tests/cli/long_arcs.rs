//! Long arcs through the command: counts on a treebank, and what the budget of a sentence may and may not decide.

use crate::common::{Scratch, column, shared, treebank, without};

#[test]
fn no_other_column_depends_on_whether_the_corpus_has_trees() {
    let (Some((train, test)), scratch) = (treebank("Latin-Perseus train"), Scratch::new()) else { return };
    for (formalism, work) in [("gdg", 20_000), ("cdg", 4_000_000), ("tdg", 3_000)] {
        scratch.ok(&format!("induce {train} -o g.{formalism}"));
        let parse =
            |corpus: &str| scratch.rows(&format!("parse g.{formalism} {corpus} --max-tokens 10 --max-work {work}"));
        let with_trees = parse(&test);
        scratch.write("tags.txt", column(&with_trees, "text").join("\n"));
        let results = |rows| without(rows, &["file", "line", "id", "gold", "micros"]);
        assert!(column(&with_trees, "gold").contains(&"yes"));
        assert!(results(with_trees) == results(parse("tags.txt")), "{formalism}");
    }
}

/// On its own backbone, the grammar with loops takes several times as many.
#[test]
fn loops_add_few_steps_to_the_counts_of_a_treebank_tdg() {
    let (Some((train, test)), scratch) = (treebank("Latin-Perseus train"), Scratch::new()) else { return };
    let [plain, with_loops] = ["none", "star"].map(|rung| {
        scratch.ok(&format!("induce {train} --generalize {rung} -o {rung}.tdg"));
        let rows = scratch.rows(&format!("parse {rung}.tdg {test} --max-tokens 10"));
        column(&rows, "steps").iter().filter_map(|cell| cell.parse::<u64>().ok()).sum::<u64>()
    });
    assert!(0 < plain && with_loops < plain * 3 / 2, "{plain} and {with_loops}");
}

/// With all weights 1 the total is the count. It comes from the grammar's own backbone and the general evaluator, where
/// the count comes from the minimal backbone and the vectors.
#[test]
fn treebank_counts_equal_the_totals_under_weights_of_one() {
    let (Some((train, test)), scratch) = (treebank("Latin-Perseus train"), Scratch::new()) else { return };
    for (name, rung, bound) in [
        ("g.gdg", "none", 2),
        ("g.tdg", "none", 2),
        ("g.cdg", "none", 2),
        ("m.tdg", "markov1", 1),
        ("s.tdg", "star", 2),
        ("i.tdg", "sides", 1),
    ] {
        scratch.ok(&format!("induce {train} --generalize {rung} -o {name}"));
        let weigh = |line: &str| format!("{line}{}\n", if line.starts_with("%start") { " [1]" } else { "" });
        scratch.write(name, scratch.read(name).lines().map(weigh).collect::<String>());
        let rows = scratch.rows(&format!("parse {name} {test} --max-tokens 6 --count-long {bound}"));
        let numbers = |name| Vec::from_iter(column(&rows, name).iter().filter_map(|cell| cell.parse::<f64>().ok()));
        let counts = Vec::from_iter(numbers("parses").into_iter().filter(|&count| count > 0.0));
        let totals = Vec::from_iter(numbers("log10_inside").into_iter().filter(|total| total.is_finite()));
        assert!(counts.len() > 100 && counts.len() == totals.len(), "{name}");
        for (count, total) in counts.into_iter().zip(totals) {
            assert!((count.log10() - total).abs() < 1e-6, "{name}: {count} and 10^{total}");
        }
    }
}

#[test]
fn a_verdict_does_not_pay_for_a_count() {
    let scratch = Scratch::new();
    scratch.write("g.cdg", "%start X\nx : [X*\\X/X*], [X*\\X/X*]^{↖d}\nf : [X]^{↙d}\nz : [X]^{↖d ↖d ↖d}\n");
    scratch.write("c.txt", format!("{}f x\n", "x ".repeat(599)));
    assert_eq!(column(&scratch.rows("parse g.cdg c.txt --mode recognize"), "status"), ["accepted"]);

    let Some(grammar) = shared("faults/papers/ambiguous-lifts.gdg") else { return };
    scratch.write("c.txt", format!("{}r v", "n ".repeat(9)));
    assert_eq!(column(&scratch.rows(&format!("parse {grammar} c.txt --mode recognize")), "status"), ["accepted"]);
    assert_eq!(column(&scratch.rows(&format!("parse {grammar} c.txt")), "parses"), [6u32.pow(9).to_string()]);
}

#[test]
fn a_huge_sentence_gets_a_limit_that_names_memory_and_the_next_is_parsed() {
    let scratch = Scratch::new();
    scratch.write("c.txt", format!("{}\nx x\n", "x ".repeat(200_000)));
    for (name, text) in [
        ("g.cfg", "S -> S S | 'x'\n"),
        ("g.dg", "%start X\nX(X* # X*)\nX: x\n"),
        ("g.cdg", "%start X\nx : [X*\\X/X*], [X]^{↖d}, [X]^{↙d}\n"),
    ] {
        let rows = scratch.write(name, text).rows(&format!("parse {name} c.txt --max-tokens 1000000"));
        assert_eq!(column(&rows, "status"), ["limit", "accepted"], "{name}");
        assert!(column(&rows, "detail")[0].contains("memory"), "{name}");
    }
}
