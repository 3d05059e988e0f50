//! A `cfg` is read as NLTK reads it, and a grammar's likely mistakes are shown where it is used.

use crate::common::{Scratch, column, has, local, quoted};

/// Grammars, each with a sentence that it accepts and one that it does not. Commas part the tokens.
const CASES: [(&str, &str, &str); 7] = [
    ("%start A\n%start B\nA -> 'a'\nB -> 'b'\n", "b", "a"),
    ("S -> A->B 'c'\nA->B -> 'a'\n", "a,c", "c"),
    ("S \\\n -> A\\\nA\nA -> 'a'\n", "a,a", "a"),
    ("S -> 'New  \\\n   York' | 'a'\n", "New York", "New"),
    ("%\\\nstart \\\n B\nA -> 'a'\nB -> 'b' \\\n\n", "b", "a"),
    ("# no continuation \\\nS -> '#' '\\'\nS -> 'a' \\", "#,\\", "a"),
    ("S -> '\\\n% a' | 'b'\n", "b", "a"),
];

#[test]
fn the_corners_of_the_notation_are_read_as_nltk_reads_them() {
    let (scratch, has_nltk) = (Scratch::new(), has(&["python3", "-c", "import nltk"]));
    for (number, (grammar, good, bad)) in CASES.into_iter().enumerate() {
        let corpus = [good, bad].map(|words| words.split(',').map(|word| format!("{word}\tX\n")).collect::<String>());
        scratch.write(&format!("{number}.cfg"), grammar).write("c.tab", corpus.join("\n"));
        let rows = scratch.rows(&format!("parse {number}.cfg c.tab --format malt"));
        assert_eq!(column(&rows, "parses"), ["1", "0"], "{grammar}");
    }
    let script = "import json, nltk, sys
for text, good, bad in json.loads(sys.argv[1]):
    grammar = nltk.CFG.fromstring(text)
    words = {symbol for rule in grammar.productions() for symbol in rule.rhs()}
    count = lambda tokens: len(list(nltk.ChartParser(grammar).parse(tokens))) if set(tokens) <= words else 0
    assert (count(good.split(',')), count(bad.split(','))) == (1, 0), text";
    if has_nltk {
        python(&scratch, script, &serde_json::to_string(&CASES).unwrap());
    }
}

fn python(scratch: &Scratch, script: &str, argument: &str) {
    let mut command = std::process::Command::new("python3");
    let output = command.args(["-c", script, argument]).current_dir(scratch.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn every_cfg_that_we_write_loads_in_nltk_and_loses_nothing_here() {
    let scratch = Scratch::new();
    scratch.write("g.dg", "%start \"क्रिया\"\n%lowercase\n%token form\n\"क्रिया\"(#)\n\"क्रिया\": a \"'\\\"\"\n");
    scratch.write("piped", scratch.ok("convert g.dg --formalism cfg")).write("c.txt", "A\n'\"\n");
    scratch.ok("convert g.dg -o g.cfg");
    scratch.ok("induce corpora/english.conllu --category xpos -o induced.cfg");
    for grammar in ["piped", "g.cfg"] {
        assert_eq!(column(&scratch.rows(&format!("parse {grammar} c.txt")), "status"), ["accepted"; 2]);
    }
    assert_eq!(scratch.rows("parse induced.cfg corpora/english.conllu")[0]["status"], "accepted");
    if has(&["python3", "-c", "import nltk"]) {
        let script = "import nltk, sys\nfor name in sys.argv[1].split(): nltk.CFG.fromstring(open(name, encoding='utf-8').read())";
        python(&scratch, script, "piped g.cfg induced.cfg");
    }
}

#[test]
fn parse_explain_and_the_report_show_likely_mistakes() {
    let scratch = Scratch::new();
    let grammar = |name: &str| quoted(&local("tests/faults/grammars").join(name));
    scratch.write("c.txt", "the dog\n");
    for (name, warning) in [
        ("optional.cfg", "optional.cfg:1: nonterminal `Det?` is never defined; a `cfg` has no `?`"),
        ("hash-tag.cfg", "hash-tag.cfg:3: this `#` begins a comment"),
        ("empty-word.cfg", "empty-word.cfg:2: no token is an empty word"),
        ("two-starts.cfg", "two-starts.cfg:1: this `%start` has no effect"),
    ] {
        for command in ["parse G c.txt -o run --force", "explain G dog"] {
            let said = scratch.ends(0, &command.replace('G', &grammar(name))).1;
            assert!(said.lines().next().unwrap().contains(warning), "{said}");
        }
        assert!(scratch.read("run/report.html").contains(warning.split(' ').next().unwrap()));
    }
    assert_eq!(scratch.ok(&format!("generate {} --max-n 4", grammar("empty-word.cfg"))), "Kim sleeps well\n");
    scratch.write("features.cfg", std::fs::read(local("tests/faults/grammars/features.fcfg")).unwrap());
    for name in [&grammar("features.fcfg"), "features.cfg"] {
        scratch.refuses(&format!("parse {name} c.txt"), &["NLTK's feature grammars", "gdg"]);
    }
}
