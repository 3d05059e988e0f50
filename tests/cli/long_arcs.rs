//! What the budget of a sentence may and may not decide.

use crate::common::{Scratch, column, shared, without};

#[test]
fn no_other_column_depends_on_whether_the_corpus_has_trees() {
    let part = |part| shared(&format!("data/ud/Latin-Perseus/la_perseus-ud-{part}.conllu"));
    let (Some(train), Some(test), scratch) = (part("train"), part("test"), Scratch::new()) else { return };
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
