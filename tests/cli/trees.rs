//! `trees.conllu` keeps what the input had, and is valid.

use crate::common::{Scratch, column, has};
use crate::layouts::with_corpora;

#[test]
fn all_but_the_tree_is_kept() {
    let scratch = with_corpora();
    scratch.ok("parse words.dg c/multiword.conllu --trees 1 -o run");
    let (input, trees) = (scratch.read("c/multiword.conllu"), scratch.read("run/trees.conllu"));
    let kept = |text: &str| -> Vec<String> {
        let lines = text.lines().filter(|line| line.contains('\t'));
        lines.map(|line| line.split('\t').take(6).collect::<Vec<_>>().join("\t")).collect()
    };
    assert_eq!(kept(&trees), kept(&input));
    for piece in [
        "# newdoc id = d1\n",
        "sent_id = s1\n",
        "# text = Kim seesa cat.\n",
        "\t2\tdep\t2:dep\tSpaceAfter=No|Category=N\n",
    ] {
        assert!(trees.contains(piece), "{trees}");
    }
    scratch.ok("parse words.dg run/trees.conllu --trees 1 -o again");
    assert_eq!(column(&scratch.table("again/sentences.csv"), "gold"), ["yes"]);
    assert_eq!(scratch.read("again/trees.conllu").matches("Category=").count(), 5);
}

#[test]
fn a_grammars_quotes_stay_out_of_trees_and_pictures() {
    let scratch = Scratch::new();
    scratch.write("c.tab", "a\tPRP$\t3\nb\t,\t0\nc\t:\t2\n");
    for formalism in ["gdg", "cdg", "tdg"] {
        scratch.ok(&format!("induce c.tab --token form -o g.{formalism}"));
        for format in ["conllu", "text"] {
            let drawn = scratch.ok(&format!("explain g.{formalism} a b c --format {format}"));
            assert!(drawn.contains("PRP$") && !drawn.contains('"'), "{drawn}");
        }
    }
    scratch.write("g.cfg", "S -> 'a'\n").refuses("explain g.cfg a --format conllu", &["phrase trees"]);
}

#[test]
fn the_validator_of_universal_dependencies_passes_every_formalism() {
    if !has(&["udvalidate", "--help"]) {
        return;
    }
    let scratch = with_corpora();
    scratch
        .write("loop.cdg", "a : [S]^{↗d ↗d}\nb : [ε]^{↘d ↙d ↗e}\nc : [ε]^{↖d ↘d ↘e}, ε\n")
        .write("a/loop.txt", "a b c c\n");
    scratch.write("x.dg", "%start X\nX(X* # X*)\nX: \"<unk>\"\n");
    scratch.write("a/x.conll", "# sent_id = a/b c\n# sent_id orig = 1\n1\tZoe\u{301}\t_\tN\tN P\tsg|def\t0\tx\n2\tb  c\t_\tV\tV\tTense=Past|Mood=Ind\t0\tx\n");
    let mut runs = Vec::from(
        ["loop.cdg a/loop.txt", "x.dg a/x.conll", "words.dg c/multiword.conllu", "words.dg c/brackets.mrg"]
            .map(String::from),
    );
    runs.extend(
        ["questions.tdg", "dutch.gdg", "abc.cdg", "clitics.dsg", "titles.cast"]
            .map(|name| format!("grammars/{name} grammars/{}.suite", name.split('.').next().unwrap())),
    );
    for formalism in ["dg", "cast", "tdg", "gdg", "cdg", "dsg"] {
        scratch.ok(&format!("induce corpora/english.conllu -o g.{formalism}"));
        runs.push(format!("g.{formalism} corpora/english.conllu"));
    }
    for run in runs {
        scratch.ok(&format!("parse {run} --trees 3 -o run --force"));
        let mut validator = std::process::Command::new("udvalidate");
        let output =
            validator.args(["--lang", "en", "--level", "2"]).arg(scratch.path("run/trees.conllu")).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && !scratch.read("run/trees.conllu").is_empty(), "{run}: {said}");
    }
}
