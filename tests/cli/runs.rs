//! Run folders: threads, shards, kills and stored runs.

use std::process::Stdio;

use crate::common::{Row, Scratch, local, quoted, without};

const TIMINGS: [&str; 3] = ["micros", "seconds", "sentences_per_second"];

/// A corpus of several blocks, in which some sentences have no blank line after them.
pub fn large(copies: usize) -> Scratch {
    let scratch = Scratch::new();
    let text = scratch.read("corpora/english.conllu");
    scratch.write("c.conllu", (text.clone() + &text.replace("\n\n", "\n") + "1\tbroken\n\n").repeat(copies));
    scratch
}

pub fn reports(scratch: &Scratch, run: &str) -> ([Vec<Row>; 3], String) {
    let tables =
        ["sentences", "summary", "lengths"].map(|name| without(scratch.table(&format!("{run}/{name}.csv")), &TIMINGS));
    (tables, scratch.read(&format!("{run}/trees.conllu")))
}

fn piped(scratch: &Scratch, arguments: &str, file: &str) -> std::process::Command {
    let mut command = scratch.command(arguments);
    command.stdin(std::fs::File::open(scratch.path(file)).unwrap()).stderr(Stdio::null());
    command
}

#[test]
fn threads_and_shards_change_nothing_but_timings() {
    let scratch = large(120);
    scratch.write("c.zst", zstd::encode_all(scratch.read("c.conllu").as_bytes(), 1).unwrap());
    for corpus in ["c.conllu grammars/english.suite", "c.zst", "-"] {
        let run = |more: &str| {
            let command = &mut piped(
                &scratch,
                &format!("parse grammars/english.dg {corpus} --trees 2 --force {more}"),
                "c.conllu",
            );
            assert!(command.status().unwrap().success());
        };
        run("-o whole --threads 1");
        run("-o many --threads 7");
        (0..3).for_each(|part| run(&format!("-o part{part} --shard {part}/3")));
        scratch.ok("merge part2 part0 part1 -o merged --force");
        let whole = reports(&scratch, "whole");
        assert!(
            whole.0[0].len() >= 7320 && whole == reports(&scratch, "many") && whole == reports(&scratch, "merged"),
            "{corpus}"
        );
        assert!(scratch.table("part1/sentences.csv").len().abs_diff(whole.0[0].len() / 3) < 30);
    }
}

#[test]
fn merge_refuses_parts_that_do_not_make_one_run() {
    let scratch = large(1);
    for (name, flags) in [
        ("a", "--shard 0/2"),
        ("b", "--shard 1/2"),
        ("c", "--shard 1/3"),
        ("d", "--shard 1/2 --mode recognize"),
        ("e", "--shard 1/2"),
    ] {
        scratch.ok(&format!("parse grammars/english.dg c.conllu -o {name} {flags}"));
    }
    scratch.write("e/run.json", scratch.read("e/run.json").replace("\"finished\"", "\"unfinished\""));
    scratch.write("c.conllu", "dogs bark\n").ok("parse grammars/english.dg c.conllu -o f --shard 1/2");
    for (parts, cause) in [
        ("a", "1/2 is missing"),
        ("a b b", "repeated"),
        ("a c", "sizes"),
        ("a d", "--mode"),
        ("a e", "unfinished"),
        ("a f", "c.conllu differs"),
    ] {
        scratch.refuses(&format!("merge {parts} -o all"), &[cause]);
    }
    scratch.refuses("merge a b -o a --force", &["one of the parts"]);
}

#[test]
fn a_killed_run_resumes_with_no_row_lost_or_repeated() {
    let scratch = Scratch::new();
    scratch
        .write("g.dg", "%start X\nX(X* # X*)\nX: x\n")
        .write("c.txt", (0..700).map(|line| "x ".repeat(60 + line % 40) + "\n").collect::<String>());
    for (corpus, run) in [("c.txt", "file"), ("-", "pipe")] {
        let parse = |more: &str| piped(&scratch, &format!("parse g.dg {corpus} --trees 1 {more}"), "c.txt");
        assert!(parse("-o whole --force").status().unwrap().success());
        // It is killed at once, and then after each new checkpoint, with half a row left behind.
        let manifest = || std::fs::read_to_string(scratch.path(&format!("{run}/run.json"))).unwrap_or_default();
        let offset = || manifest().lines().find(|line| line.contains("\"offset\"")).map(String::from);
        for _ in 0..3 {
            let (before, mut child) = (offset(), parse(&format!("-o {run} --resume --threads 1")).spawn().unwrap());
            while offset() == before && child.try_wait().unwrap().is_none() {
                std::thread::sleep(std::time::Duration::from_millis(2));
            }
            child.kill().and_then(|()| child.wait()).unwrap();
            if manifest().contains("\"unfinished\"") {
                let rows = format!("{run}/sentences.csv");
                scratch.write(&rows, scratch.read(&rows) + "c.txt,half a ro");
                scratch.refuses(&format!("mine {run}"), &["unfinished"]);
            }
        }
        assert!(parse(&format!("-o {run} --resume")).status().unwrap().success());
        assert!(reports(&scratch, run) == reports(&scratch, "whole"), "{run}");
    }
    assert_eq!(piped(&scratch, "parse g.dg - --trees 1 -o pipe --resume", "g.dg").status().unwrap().code(), Some(2));
    scratch.refuses("parse g.dg c.txt --trees 1 -o file", &["finished run", "--force"]);
    scratch.refuses("parse g.dg c.txt -o file --resume", &["--trees"]);
    scratch.write("c.txt", "x\n").refuses("parse g.dg c.txt --trees 1 -o file --resume", &["c.txt differs"]);
    scratch
        .write("g.dg", "%start X\nX(#)\nX: x\n")
        .refuses("parse g.dg c.txt --trees 1 -o file --resume", &["grammar differs"]);
}

#[test]
fn a_full_disk_gives_status_2_and_a_run_that_resumes() {
    let scratch = large(20);
    let script = "trap '' XFSZ; ulimit -f 100; exec \"$0\" parse grammars/english.dg c.conllu --trees 1 -o run";
    let output = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_valency")])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    assert!(output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("run/"), "{output:?}");
    assert!(!scratch.path("run/summary.csv").exists());
    ["run --resume", "whole"]
        .iter()
        .for_each(|run| _ = scratch.ok(&format!("parse grammars/english.dg c.conllu --trees 1 -o {run}")));
    assert!(reports(&scratch, "run") == reports(&scratch, "whole"));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = large(100);
    let mut child = scratch
        .command("parse grammars/english.dg c.conllu")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

/// The folders in `tests/stored` were written by a release, and must never be written anew.
#[test]
fn a_run_of_format_1_still_opens() {
    let (scratch, stored) = (Scratch::new(), local("tests/stored/format-1"));
    let [first, second] = ["part-0", "part-1"].map(|part| quoted(&stored.join(part)));
    scratch.ok(&format!("merge {first} {second} -o run"));
    let summary = &scratch.table("run/summary.csv")[0];
    assert_eq!(["sentences", "accepted", "rejected", "unknown_word"].map(|name| &summary[name]), ["4", "2", "1", "1"]);
    assert_eq!(scratch.read("run/trees.conllu").matches("# sent_id").count(), 2);
    assert_eq!(scratch.rows("mine run")[0]["ngram"], "'=zebra");
    scratch.ok(&format!("diff {first} {first}"));
    scratch
        .write("run/run.json", scratch.read("run/run.json").replace("\"format\": 1", "\"format\": 2"))
        .refuses("mine run", &["newer valency"]);
}
