//! Other people's programs read what we write.

use crate::common::{Scratch, has, local};

#[test]
fn pandas_conllu_udapi_and_nltk_read_the_output() {
    if !has(&["python3", "-c", "import pandas, conllu, udapi, nltk"]) {
        return;
    }
    let scratch = Scratch::new();
    scratch
        .write("x.dg", "%start X\nX(X* # X*)\nX: x\n")
        .write("x.txt", "x\n".to_owned() + &"x ".repeat(78))
        .ok("parse x.dg x.txt -o large");
    scratch
        .write("loop.cdg", "a : [S]^{↗d ↗d}\nb : [ε]^{↘d ↙d ↗e}\nc : [ε]^{↖d ↘d ↘e}, ε\n")
        .write("loop.txt", "a b c c\n")
        .ok("parse loop.cdg loop.txt --trees 9 -o trees/loop");
    for formalism in ["dg", "cast", "tdg", "gdg", "cdg", "dsg"] {
        scratch.ok(&format!("induce corpora -o g.{formalism}"));
        scratch.ok(&format!("parse g.{formalism} corpora --trees 20 -o trees/{formalism}"));
    }
    scratch.ok("convert grammars/titles.cast -o titles.dg");
    scratch.ok("convert titles.dg -o titles.cfg");
    scratch.ok("parse titles.cfg grammars/titles.suite --trees 9 -o phrases");
    let output = std::process::Command::new("python3")
        .arg(local("tests/cli/readers.py"))
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
