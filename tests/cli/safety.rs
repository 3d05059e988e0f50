//! No command loses a user's file, or reports on a folder that has changed.

use std::process::Stdio;

use crate::common::{Scratch, column, files, local, rows};

const PARSE: &str = "parse grammars/english.dg corpora/english.conllu";

#[test]
fn a_run_keeps_its_input_and_files_that_are_not_ours() {
    let scratch = Scratch::new();
    let corpus = scratch.read("corpora/english.conllu");
    scratch.write("mine/trees.conllu", &corpus).write("mine/pairs.csv", "mine").write("mine/trees.txt", "mine");
    scratch.ok("parse grammars/english.dg mine/trees.conllu -o mine");
    scratch.ok(&format!("{PARSE} -o mine --force"));
    scratch.refuses("parse grammars/english.dg mine/trees.conllu -o mine --force --trees 1", &["read and written"]);
    scratch.refuses(&format!("{PARSE} -o mine --force --trees 1"), &["trees.conllu", "not written by valency"]);
    assert_eq!(
        ["trees.conllu", "pairs.csv", "trees.txt"].map(|name| scratch.read(&format!("mine/{name}"))),
        [&corpus, "mine", "mine"]
    );
    assert_eq!(scratch.table("mine/sentences.csv").len(), 30);

    for name in ["run.json", "sentences.csv", "summary.csv", "report.html", "time-by-length.svg", "valency-files.txt"] {
        scratch.write(&format!("{name}.d/{name}"), "mine").refuses(&format!("{PARSE} -o {name}.d --force"), &[name]);
        assert!(
            scratch.read(&format!("{name}.d/{name}")) == "mine"
                && files(&scratch.path(&format!("{name}.d"))).len() == 1
        );
    }
}

#[test]
fn our_own_trees_are_kept_while_they_are_an_input() {
    let scratch = Scratch::new();
    scratch.ok(&format!("{PARSE} -o run --trees 1"));
    let trees = scratch.read("run/trees.conllu");
    std::fs::hard_link(scratch.path("run/trees.conllu"), scratch.path("link.conllu")).unwrap();
    scratch.refuses("parse grammars/english.dg link.conllu -o run --trees 1 --force", &["read and written"]);
    let mut piped = scratch.command("parse grammars/english.dg - -o run --force");
    assert!(piped.stdin(std::fs::File::open(scratch.path("link.conllu")).unwrap()).output().unwrap().status.success());
    assert_eq!(scratch.read("run/trees.conllu"), trees);
}

#[test]
fn a_single_file_is_replaced_only_if_it_is_ours_and_unedited() {
    let scratch = Scratch::new();
    for flags in ["", "--token form", "--token lemma"] {
        scratch.ok(&format!("induce corpora/english.conllu -o g.dg {flags}"));
    }
    let edited = scratch.read("g.dg") + "# mine\n";
    scratch.write("g.dg", &edited).refuses("induce corpora/english.conllu -o g.dg", &["g.dg has been changed"]);
    scratch.ok(&format!("{PARSE} -o run"));
    for command in [
        "induce corpora --formalism dg",
        "convert g.dg --formalism cfg",
        "stats corpora",
        "mine run",
        "generate grammars/abc.cdg --max-n 3",
    ] {
        scratch.write("mine", "mine").refuses(&format!("{command} -o mine"), &["mine is not known"]);
        assert_eq!(scratch.read("mine"), "mine");
        scratch.ok(&format!("{command} -o /dev/null"));
    }
    scratch.refuses("stats corpora -o corpora/english.conllu", &["read and written"]);
    scratch.refuses("mine run -o run/summary.csv", &["summary.csv"]);
    scratch.write("man/valency.1", "mine").refuses("man man", &["valency.1"]);
    assert_eq!(scratch.read("g.dg"), edited);
}

#[test]
fn a_folder_that_has_changed_is_refused_wherever_it_is_opened() {
    let scratch = Scratch::new();
    let cut: fn(String) -> String = |text| text.split_inclusive('\n').take(1).collect();
    let edited: fn(String) -> String = |text| text.replacen("the", "thy", 1);
    for (name, damage) in
        [("sentences.csv", cut), ("sentences.csv", edited), ("trees.conllu", cut), ("summary.csv", cut)]
    {
        scratch.ok(&format!("{PARSE} -o run --trees 1 --force"));
        scratch.write(&format!("run/{name}"), damage(scratch.read(&format!("run/{name}"))));
        for command in [&format!("{PARSE} -o run --trees 1 --resume"), "mine run", "diff run run", "merge run -o all"] {
            scratch.refuses(command, &[name, "has changed"]);
        }
    }
    std::fs::remove_file(scratch.path("run/summary.csv")).unwrap();
    scratch.ok(&format!("{PARSE} -o run --trees 1 --resume"));
    assert_eq!(scratch.table("run/summary.csv")[0]["sentences"], "30");
    scratch.write("run/run.json", "").refuses("mine run", &["run.json", "empty", "--force"]);
    scratch.ok(&format!("{PARSE} -o run --force"));
    assert!(!scratch.path("run/trees.conllu").exists());
}

#[test]
fn a_folder_of_format_1_is_checked_and_overwritten_like_our_own() {
    let scratch = Scratch::new();
    for file in files(&local("tests/stored/format-1/part-0")) {
        scratch.write(&format!("old/{}", file.file_name().unwrap().display()), std::fs::read(&file).unwrap());
    }
    scratch.write("old/trees.txt", "mine").write("old/sentences.csv", &scratch.read("old/sentences.csv")[..103]);
    scratch.refuses("mine old", &["sentences.csv", "has changed"]);
    scratch.ok(&format!("{PARSE} -o old --force"));
    assert!(!scratch.path("old/trees.conllu").exists() && scratch.read("old/trees.txt") == "mine");
}

#[test]
fn diff_names_the_gravest_change_first_and_counts_each() {
    let scratch = Scratch::new();
    scratch.write("c.tab", "x\tX\t2\nx\tX\t0\n");
    for (run, rule) in [("both", "X(X? # X?)"), ("right", "X(# X?)")] {
        scratch.write("g.dg", format!("%start X\n{rule}\nX: x\n")).ok(&format!("parse g.dg c.tab -o {run}"));
    }
    let (out, said) = scratch.ends(1, "diff both right");
    assert_eq!([column(&rows(&out), "change"), column(&rows(&out), "also")], [["gold_lost"], ["less_ambiguous"]]);
    assert_eq!(said, "1 gold_lost, 1 less_ambiguous\n");
}

#[test]
fn an_interrupted_run_names_resume() {
    let scratch = Scratch::new();
    let mut command = scratch.command("parse grammars/english.dg - -o run");
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // It waits for more of its corpus for as long as this is open.
    let _input = child.stdin.take();
    while !scratch.path("run/run.json").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    let signal = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains("--resume"), "{output:?}");
}
