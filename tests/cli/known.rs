//! Values that were worked out elsewhere: suites, published counts, and figures on real treebanks.

use num_bigint::BigUint;

use crate::common::{Row, Scratch, column, files, local, quoted, shared, shared_files, treebank, without};

fn passes_suites(scratch: &Scratch, files: &[std::path::PathBuf]) {
    let grammars: Vec<_> = files
        .iter()
        .filter(|path| path.is_file() && !matches!(path.extension().unwrap().to_str(), Some("suite" | "md")))
        .collect();
    assert!(grammars.len() >= 8);
    for (grammar, engine) in grammars.iter().flat_map(|grammar| ["fast", "paper"].map(|engine| (grammar, engine))) {
        let rows = scratch.rows(&format!(
            "parse {} {} --engine {engine}",
            quoted(grammar),
            quoted(&grammar.with_extension("suite"))
        ));
        assert!(
            !rows.is_empty() && rows.iter().all(|row| row["expected"] == "pass" && row["exact"] == "yes"),
            "{grammar:?}"
        );
    }
}

#[test]
fn the_example_suites_pass_on_both_engines() {
    passes_suites(&Scratch::new(), &files(&local("grammars")));
}

#[test]
fn the_papers_grammars_come_with_the_binary_and_pass_their_suites_on_both_engines() {
    let scratch = Scratch::new();
    let written = files(&scratch.path("grammars/papers"));
    assert_eq!(written.len(), files(&local("grammars/papers")).len());
    passes_suites(&scratch, &written);
}

#[test]
fn the_worked_suites_pass_on_both_engines() {
    let Some(cases) = shared_files("cases") else { return };
    passes_suites(&Scratch::new(), &cases);
}

#[test]
fn atis_and_commandtalk_give_their_published_counts() {
    let scratch = Scratch::new();
    for (name, sentences) in [("atis", 98), ("commandtalk", 162)] {
        let Some(files) =
            shared(&format!("data/cfg/{name}.cfg")).zip(shared(&format!("data/cfg/{name}_sentences.txt")))
        else {
            return;
        };
        for engine in ["fast", "paper"] {
            assert_eq!(
                column(&scratch.rows(&format!("parse {} {} --engine {engine}", files.0, files.1)), "expected"),
                vec!["pass"; sentences]
            );
        }
    }
}

fn count(rows: &[Row], name: &str, value: &str) -> usize {
    rows.iter().filter(|row| row[name] == value).count()
}

#[test]
fn the_treebank_counts_hold_to_the_last_digit() {
    let (Some(_), scratch) = (shared("cases"), Scratch::new()) else { return };
    let table = std::fs::read_to_string(local("../shared/cases/treebanks.md")).unwrap();
    let known: Vec<Vec<&str>> = table.lines().map(|line| line.split('|').map(str::trim).collect()).collect();
    let known: Vec<_> = known.iter().filter(|cells| cells.len() == 10 && cells[2].starts_with('`')).collect();
    assert_eq!(known.len(), 8);
    for cells in known {
        let ((train, test), kind) = (treebank(cells[1]).unwrap(), cells[2].trim_matches('`'));
        let twin = cells[1].starts_with("Latin").then_some(if kind == "dg" { "cfg" } else { "fb" });
        for formalism in [kind].into_iter().chain(twin) {
            let said = scratch.ends(0, &format!("induce {train} -o g.{formalism}")).1.replace(',', "");
            assert!(formalism != "dg" || said.contains(&format!(" {} rules", cells[3])), "{said}");
            let rows = scratch.rows(&format!("parse g.{formalism} {test}"));
            let gold = if formalism == "cfg" { cells[6].into() } else { count(&rows, "gold", "yes").to_string() };
            let sum: BigUint = rows.iter().map(|row| row["parses"].parse::<BigUint>().unwrap()).sum();
            let found = [
                rows.len().to_string(),
                count(&rows, "status", "accepted").to_string(),
                gold,
                column(&rows[..5], "parses").join(", "),
                sum.to_string(),
            ];
            assert_eq!(found, cells[4..9], "{formalism} off {}", cells[1]);
        }
    }
}

#[test]
fn long_arcs_reach_their_marks_on_latin() {
    let (Some((train, test)), scratch) = (treebank("Latin-Perseus train"), Scratch::new()) else { return };
    for (formalism, expressed, least) in
        [("gdg", 1334, 217), ("tdg", 1326, 190), ("cdg", 1314, 190), ("dsg", 1314, 190)]
    {
        scratch.ok(&format!("induce {train} -o g.{formalism}"));
        let [train, test] =
            [&train, &test].map(|part| scratch.rows(&format!("parse g.{formalism} {part} --mode recognize")));
        assert!(count(&train, "gold", "yes") >= expressed && count(&test, "gold", "yes") >= least, "{formalism}");
        assert!(count(&test, "status", "limit") <= 9, "{formalism}");
    }
}

#[test]
fn long_arcs_run_through_dutch_alike_on_any_number_of_threads() {
    let (Some((train, test)), scratch) = (treebank("Dutch-Alpino dev"), Scratch::new()) else { return };
    for (formalism, least) in [("gdg", 64), ("tdg", 57), ("cdg", 57), ("dsg", 57)] {
        scratch.ok(&format!("induce {train} -o g.{formalism}"));
        let [one, three] = [1, 3].map(|threads| {
            without(scratch.rows(&format!("parse g.{formalism} {test} --threads {threads}")), &["micros"])
        });
        assert!(one == three && count(&one, "gold", "yes") >= least && count(&one, "parses", "") == 0, "{formalism}");
    }
}

#[test]
fn every_training_tree_that_is_not_skipped_is_found() {
    let scratch = Scratch::new();
    let settings = ["", "--generalize star", "--token form --rare 1 --category upos+deprel"];
    for (formalism, settings) in
        ["dg", "cast", "tdg", "gdg", "cdg", "dsg"].into_iter().flat_map(|name| settings.map(|flags| (name, flags)))
    {
        scratch.ok(&format!("induce corpora/english.conllu -o g.{formalism} {settings}"));
        let rows = scratch.rows(&format!("parse g.{formalism} corpora/english.conllu"));
        let expressed = if matches!(formalism, "dg" | "cast") { &rows[..26] } else { &rows[..] };
        assert_eq!(count(expressed, "gold", "yes"), expressed.len(), "{formalism} {settings}");
    }
}

/// Its counts pass 2^53 and 2^64 in the chart for long arcs, whose sums take other paths than those of `dg`.
#[test]
fn large_counts_with_long_arcs_are_exact() {
    let scratch = Scratch::new();
    let lengths = [10usize, 17, 19, 23, 28, 36];
    let factorial = |k: usize| (1..=k).product::<BigUint>();
    let line = |k: usize| format!("{} : dat {}zag {}zwemmen\n", factorial(k), "Jan ".repeat(k), "zien ".repeat(k - 2));
    scratch.write("k.suite", lengths.map(line).concat());
    assert_eq!(column(&scratch.rows("parse grammars/dutch.gdg k.suite"), "expected"), ["pass"; 6]);
}

/// Only `f` has a long arc, so every bound gives all analyses. But the bounds take different charts, and the sentences
/// pass one machine word of positions and two.
#[test]
fn small_bounds_and_none_give_the_same_large_counts() {
    let scratch = Scratch::new();
    scratch.write("c.txt", [9, 70, 135].map(|length| format!("f{}\n", " x".repeat(length))).concat());
    for (name, text) in [
        ("g.cdg", "%start X\nx : [X*\\X/X*], [X*\\X/X*]^{↖d}\nf : [X]^{↙d}\nz : [X]^{↖d ↖d ↖d}\n"),
        (
            "g.tdg",
            "%start F\nx : X(<D, X>? # <D, X>? <E, X>?)\nf : F(# <VISITOR, X, u> <C, X, {<u, D, X>}>)\n\
             z : X(# <A, X, u> <B, X, v> <C, X, w> <E, X, {<u, A, X>, <v, B, X>, <w, D, X>}>)\n",
        ),
        (
            "g.gdg",
            "%start X\nX: x\nF: f\nsubcat X ->\nsubcat X -> F\nsubcat F ->\nmodify X -> X\n\
             order X (F* X? # X? X?)\norder F (#)\nlift F from X via (X*) to X\n",
        ),
    ] {
        scratch.write(name, text);
        let [one, two, all] =
            ["1", "2", "all"].map(|bound| scratch.rows(&format!("parse {name} c.txt --count-long {bound}")));
        assert!(all[2]["parses"].len() > 60 && all[2]["exact"] == "yes", "{name}");
        assert_eq!(
            [column(&one, "parses"), column(&two, "parses")],
            [(); 2].map(|()| column(&all, "parses")),
            "{name}"
        );
    }
}
