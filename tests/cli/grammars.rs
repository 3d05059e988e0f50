//! Faulty and extreme grammars.

use crate::common::{Scratch, column, files, local, quoted};

#[test]
fn an_error_shows_its_line_its_column_and_a_caret() {
    let scratch = Scratch::new();
    for (name, text, place, cause) in [
        ("a.dg", "%start V\nV(N N)\n", "a.dg:2:2", "exactly once"),
        ("b.dg", "%start V\nV(N # N\n", "b.dg:2:2", "never closed"),
        ("c.dg", "%strat V\n", "c.dg:1:2", "%start"),
        ("d.dg", "V(#)\nV: v\n", "d.dg:1:1", "no `%start`"),
        ("a.cast", "%start V\nN V : v\n", "a.cast:2:5", "expected `\\`"),
        ("a.fb", "%start A\nrepresent A : a\nlift B -> A\n", "a.fb:3:1", "terminal"),
        ("b.fb", "%start A\nrepresent A : a\nforward B A -> A\n", "b.fb:3:1", "terminal"),
        ("a.cfg", "S -> 'a' [-0.5]\n", "a.cfg:1:10", "negative"),
        ("a.tdg", "%start V\nv : V(<A, N, u> #)\n", "a.tdg:2:14", "no triple"),
        ("a.gdg", "%start V\nsubcta V -> N\n", "a.gdg:2:1", "`subcat`"),
        ("a.cdg", "a : [↙x\\S]\n", "a.cdg:1:6", "never arguments"),
        ("b.cdg", "", "b.cdg:1:1", "empty"),
        ("a.dsg", "S -> A\nA -> S\n", "a.dsg:2:1", "cycle"),
    ] {
        scratch.write(name, text).refuses(&format!("parse {name} corpora/english.conllu"), &[place, cause, "^"]);
        assert!(scratch.ends(1, &format!("check {name}")).1.contains(place));
    }
}

#[test]
fn a_long_line_is_shown_around_its_fault() {
    let scratch = Scratch::new();
    for front in ["\u{2003}".repeat(200), "\t".repeat(200), format!("V: {}", "語 ".repeat(98) + " ")] {
        scratch.write("g.dg", format!("%start V\n{front}){}", "é".repeat(300)));
        let said = scratch.ends(2, "parse g.dg corpora").1;
        assert!(said.contains("g.dg:2:201") && said.contains("…\n") && said.contains(" ^\n"), "{said}");
    }
}

#[test]
fn missing_and_unwritable_files_are_named() {
    let scratch = Scratch::new();
    scratch.refuses("parse none.dg corpora", &["none.dg", "No such file"]);
    scratch.refuses("parse grammars/english.dg none.txt", &["none.txt", "No such file"]);
    scratch.refuses("parse grammars/english.dg corpora -o corpora/english.conllu/run", &["english.conllu/run"]);
    scratch
        .refuses("induce corpora/english.conllu --formalism dg -o corpora/english.conllu", &["both read and written"]);
    scratch.refuses("induce grammars/english.suite --formalism dg", &["english.suite", "no valid tree"]);
}

#[test]
fn check_warns_of_what_can_play_no_part() {
    let scratch = Scratch::new();
    for (name, text, warnings) in [
        (
            "a.dg",
            "%start V\nV(Nuon #)\nV(#)\nV(#)\nNoun(#)\nL(L #)\nV: v\nNoun: n\nL: l\n",
            &["did you mean `Noun`", "repeated", "`L` is unproductive"][..],
        ),
        ("a.cast", "%start V\n_ \\ V : v\n", &["can never play"]),
        ("a.fb", "%start S\nlift Tpo -> S\nrepresent Top : a\n", &["did you mean `Top`"]),
        ("a.cfg", "S -> NP | 'a' | 'a'\n", &["`NP` is never defined", "repeated"]),
        (
            "a.tdg",
            "%start V\nv : V(<VISITOR, V, u> # <OBJ, V, {<u, OJB, V>}>)\nw : V(# <OBJ, V>?)\n",
            &["did you mean `OBJ`"],
        ),
        ("a.gdg", "%start V\nV: v\nN[case=nom]: n\nsubcat V -> N[case=nmo]\n", &["did you mean `nom`"]),
        ("a.cdg", "a : [S/obj]^{↙d}\n", &["`obj` is never defined", "`↙d` can never be paired"]),
        ("a.dsg", "S -> 'a'^{↗d}\nT -> 'b'\n", &["`T` is unreachable", "`↗d` can never be paired"]),
    ] {
        let said = scratch.write(name, text).ok(&format!("check {name}"));
        assert!(warnings.iter().all(|warning| said.contains(warning)), "{said}");
        scratch.ends(1, &format!("check {name} --strict"));
    }
    for grammar in files(&local("grammars")).iter().filter(|path| path.extension().is_some_and(|kind| kind != "suite"))
    {
        scratch.ok(&format!("check {} --strict", quoted(grammar)));
    }
}

#[test]
fn an_automaton_that_would_explode_is_refused_or_built_lazily() {
    let scratch = Scratch::new();
    scratch.write("c.txt", format!("v {}\n", "a ".repeat(41)));
    scratch.write("g.dg", format!("%start V\nA(#)\nV(# (A | B)* A{})\nV: v\nA: a\n", " (A | B)".repeat(40)));
    scratch.refuses("parse g.dg c.txt", &["g.dg:3:1", "too large"]);
    let any = "(<r, A> | <r, B>)";
    scratch.write("g.tdg", format!("%start V\nv : V(# {any}* <r, A> {})\na : A(#)\n", any.repeat(40)));
    assert_eq!(column(&scratch.rows("parse g.tdg c.txt"), "parses"), ["1"]);
    scratch.write("deep.dg", format!("%start V\nV{}#{}\n", "(".repeat(100_000), ")".repeat(100_000)));
    scratch.refuses("parse deep.dg c.txt", &["deep.dg:2", "100 deep"]);
}

#[test]
fn nltk_files_load_unchanged() {
    let scratch = Scratch::new();
    scratch
        .write("g.cfg", "# c\n% start S/x^y\nS/x^y -> A-1 \\\n  \"o'clock\" | '#' '\\' | \nA-1 -> 'a' 'b' # c\n")
        .write("c.suite", "1 : a b o'clock\n1 : # \\\n1 :\n0 : a\n");
    assert_eq!(column(&scratch.rows("parse g.cfg c.suite"), "expected"), ["pass"; 4]);
}

#[test]
fn a_failed_expectation_gives_status_1_and_is_named() {
    let scratch = Scratch::new();
    scratch.write("c.suite", "3 : I saw the man with a telescope\n");
    assert!(scratch.ends(1, "parse grammars/english.dg c.suite").1.contains("c.suite:1: got 2"));
    scratch.ok("parse grammars/english.dg c.suite --mode recognize");
}

/// Any word here can be lifted, so most pairs of gaps call for more words than the sentence has. The count is the
/// enumerator's.
#[test]
fn a_short_sentence_is_counted_within_the_budget_however_much_may_be_lifted() {
    let grammar = "%start V\nV[g=x|y]: a\nV[f=+]: b\nV[f=+|-, g=x|y]: c\nsubcat V[g=x|y] -> V\nsubcat V[g=x|y] -> V, V\n\
                   modify V -> V\norder V (# V)\norder V (V* #)\norder V (# V[g=x]? V[f=+|-, g=y]*)\n\
                   order V (# V[g=x] V? V+)\nlift V from V via (V[g=x]) to V\n";
    let rows = Scratch::new().write("g.gdg", grammar).write("c.txt", "c a c b\n").rows("parse g.gdg c.txt");
    assert_eq!([&rows[0]["parses"], &rows[0]["exact"]], ["64", "yes"]);
}
