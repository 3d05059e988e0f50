//! Files of columns and brackets in every layout, and the wrappings that a corpus comes in.

use std::io::Write;

use crate::common::{Scratch, column, local, quoted, rows, without};

/// It holds the files of `tests/faults/corpora` in `c`, and their grammars beside it.
pub fn with_corpora() -> Scratch {
    let scratch = Scratch::new();
    std::os::unix::fs::symlink(local("tests/faults/corpora"), scratch.path("c")).unwrap();
    scratch.write("words.dg", scratch.read("c/words.dg")).write("tags.dg", scratch.read("c/tags.dg"));
    scratch
}

#[test]
fn every_layout_gives_the_clean_results() {
    let scratch = with_corpora();
    for (corpus, gold, said) in [
        ("five-columns.conllup", "yes", ""),
        ("six-columns.conllup", "yes", ""),
        ("reordered.conllup", "yes", ""),
        ("eleven-columns.cupt", "yes", ""),
        ("extra-column.conllu", "yes", "further columns"),
        ("spaces.conllu", "yes", "spaces for tabs"),
        ("conll-2009.conll", "yes", "CoNLL-2009"),
        ("corenlp.conll", "yes", "CoreNLP"),
        ("spaces.tab", "yes", "Malt"),
        ("zero-based.tab", "yes", "from 0"),
        ("vertical.vrt", "", "CWB vertical"),
        ("conll-2003.conll", "", "CoNLL-2003"),
        ("brackets.mrg", "", "Penn brackets"),
        ("own-six.conll --columns id,form,lemma,upos,head,deprel", "yes", ""),
        ("two-roots.conll", "yes", "joined to one root"),
        ("release", "yes", "xx_toy-ud-test.txt was passed over"),
        ("padded.conllu.gz", "yes", ""),
    ] {
        for grammar in ["words.dg", "tags.dg"] {
            let (out, summary) = scratch.ends(0, &format!("parse {grammar} c/{corpus}"));
            let found = ["tokens", "status", "gold"].map(|name| column(&rows(&out), name).join(" "));
            assert_eq!(found, ["4 5", "accepted accepted", &format!("{gold} {gold}")], "{corpus}");
            assert!(summary.contains(said) && summary.contains("note:") != said.is_empty(), "{corpus}: {summary}");
        }
    }
}

#[test]
fn layouts_are_known_without_a_telling_name() {
    let scratch = with_corpora();
    for (text, gold) in [
        ("id\tword\tpos\thead\tdep\n1\tKim\tN\t2\tx\n2\tsleeps\tV\t0\troot\n", "yes"),
        ("<s>\n1\tKim\t_\tN\tN\t_\t2\tx\t_\t_\n2\tsleeps\t_\tV\tV\t_\t0\tx\t_\t_\n</s>\n", "yes"),
        ("0\tKim\t_\tN\tN\t_\t1\tx\t_\t_\n1\tsleeps\t_\tV\tV\t_\t1\tx\t_\t_\n\n", "yes"),
        ("1\tKim\tk\tN\tN\tKim\tk\tN\t2\tSBJ\t_\tA0\n2\tsleeps\ts\tV\tV\tsleeps\ts\tV\t0\tROOT\ts.01\t_\n\n", "yes"),
        ("Kim NNP B-NP\nsleeps VBZ B-VP\n\n", ""),
        ("<s id=\"a\">\nKim\n<g/>\nsleeps\n</s>\n", ""),
        ("(S (NP (N Kim)) (VP (V sleeps) (-NONE- *T*)))\n", ""),
        ("(S\n(N Kim)\n(V sleeps)) ", ""),
    ] {
        let rows = scratch.write("x", text.repeat(3)).rows("parse words.dg x");
        assert_eq!((column(&rows, "text"), column(&rows, "gold")), (vec!["Kim sleeps"; 3], vec![gold; 3]), "{text}");
    }
}

#[test]
fn columns_that_fit_no_layout_are_refused_and_text_is_not() {
    let scratch = with_corpora();
    scratch.refuses("parse words.dg c/own-four.conll", &["own-four.conll", "--columns id,form,head,deprel"]);
    assert_eq!(column(&scratch.rows("parse words.dg c/own-four.conll --columns id,form,head"), "gold"), ["yes"; 2]);
    scratch.refuses("parse tags.dg c/own-four.conll --columns id,form,head", &["no upos"]);
    scratch.refuses("parse words.dg c/own-four.conll --columns id,form,_,_,head", &["5 columns", "have 4"]);
    for text in ["Kim\t2\tx\nsleeps\t0\ty\n", "1 Kim 2 x\n2 sleeps 0 y\n", &"the\ndog\nsleeps\n.\n\n".repeat(2)] {
        scratch.write("x", text).refuses("parse words.dg x", &["--columns", "--format text"]);
    }
    for text in ["yes I can\nno I cannot\nbut I will\n", "1 Kim sleeps\n2 Bob sleeps\n3 Ann runs\n", "(a b) c\nd\ne\n"]
    {
        assert_eq!(column(&scratch.write("x", text).rows("parse words.dg x"), "text"), Vec::from_iter(text.lines()));
    }
    scratch.write("x", scratch.read("c/six-columns.conllup") + &scratch.read("c/reordered.conllup"));
    scratch.refuses("parse words.dg x", &["x:13", "global.columns"]);
}

#[test]
fn threads_and_shards_cut_every_layout_between_sentences() {
    let scratch = with_corpora();
    for name in ["vertical.vrt", "brackets.mrg", "conll-2003.conll", "zero-based.tab", "spaces.conllu"] {
        scratch.write(name, (scratch.read(&format!("c/{name}")) + "\n").repeat(200));
        let run = |flags: &str| without(scratch.rows(&format!("parse words.dg {name} {flags}")), &["micros"]);
        let parts: Vec<_> = (0..3).flat_map(|part| run(&format!("--shard {part}/3 --threads 3"))).collect();
        assert!(column(&parts, "gold").len() == 400 && parts == run("--threads 1"), "{name}");
        assert!(column(&parts, "status").iter().all(|status| *status == "accepted"), "{name}");
    }
}

#[test]
fn a_bracket_too_many_or_too_few_costs_one_tree() {
    let scratch = with_corpora();
    let tree = "(S (N Kim)\n   (V sleeps))\n";
    scratch.write("x.mrg", [&tree.replace("))", ")"), tree, &tree.replace("m)", "m))"), tree].concat());
    assert_eq!(column(&scratch.rows("parse words.dg x.mrg"), "status"), ["malformed", "accepted"].repeat(2));
}

#[test]
fn conllu_stays_strict_about_roots_and_ids() {
    let scratch = with_corpora();
    scratch.write("x.conllu", "# sent_id = a\n# sent_id orig = b\n".to_owned() + &scratch.read("c/two-roots.conll"));
    let rows = scratch.rows("parse words.dg x.conllu");
    assert_eq!([column(&rows, "id"), column(&rows, "gold")], [["a", ""], ["", ""]]);
    assert!(scratch.ends(0, "induce c/two-roots.conll -o g.dg").1.contains("from 2 trees"));
}

#[test]
fn lines_of_text_are_split_as_their_writers_meant() {
    let scratch = with_corpora();
    assert_eq!(column(&scratch.rows("parse words.dg c/underscore-in-tag.pos"), "text"), ["Kim sleeps", "Kim sleeps ."]);
    assert_eq!(column(&scratch.rows("parse words.dg c/nltk.suite"), "expected"), ["pass"; 4]);
    assert_eq!(scratch.write("x", "10\u{a0}000 dogs\n").rows("parse words.dg x")[0]["tokens"], "2");
    assert_eq!(scratch.write("x", b"Kim caf\xe9").rows("parse words.dg x")[0]["text"], "Kim café");
    for (name, encoding, word) in [
        ("cp932", encoding_rs::SHIFT_JIS, "犬"),
        ("cp936", encoding_rs::GBK, "狗"),
        ("cp949", encoding_rs::EUC_KR, "개"),
        ("cp950", encoding_rs::BIG5, "狗"),
        ("latin9", encoding_rs::ISO_8859_15, "œuf"),
    ] {
        scratch.write("x", encoding.encode(word).0);
        assert_eq!(scratch.rows(&format!("parse words.dg x --encoding {name}"))[0]["text"], word);
    }
}

#[test]
fn a_wide_zstd_window_is_read_and_a_tar_archive_is_named() {
    let scratch = with_corpora();
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.write_all(scratch.read("c/clean.conllu").as_bytes()).unwrap();
    let mut packed = encoder.finish().unwrap();
    // The window descriptor of a frame whose length is not given, as `--long=31` sets it.
    packed[5] = (31 - 10) << 3;
    assert_eq!(column(&scratch.write("x.zst", packed).rows("parse words.dg x.zst"), "gold"), ["yes"; 2]);
    let archive = quoted(&scratch.path("x.tgz"));
    let tar = format!("tar -czf {archive} -C {} clean.conllu", quoted(&scratch.path("c")));
    assert!(std::process::Command::new("sh").args(["-c", &tar]).status().unwrap().success());
    scratch.refuses("parse words.dg x.tgz", &["tar archive"]);
}

#[test]
fn a_grammar_from_a_pipe_is_read_once_and_refused_for_slurm() {
    let scratch = with_corpora();
    let pipe = scratch.write("x.txt", b"caf\xe9\n").path("pipe.dg");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    for files in ["pipe.dg x.txt", "words.dg pipe.dg", "words.dg /dev/stdin"] {
        scratch.refuses(&format!("parse {files} --slurm 2 -o run --print-script"), &["is a pipe"]);
    }
    let writer = std::thread::spawn(|| std::fs::write(pipe, b"%start V\nV(#)\nV: caf\xe9\n").unwrap());
    assert_eq!(scratch.rows("parse pipe.dg x.txt --encoding latin1")[0]["status"], "accepted");
    writer.join().unwrap();
}

#[test]
fn a_folder_of_mixed_formats_says_so() {
    let scratch = with_corpora();
    scratch.write("d/a.conllu", scratch.read("c/clean.conllu")).write("d/notes.txt", "Kim sleeps\n");
    assert!(scratch.ends(0, "parse words.dg d").1.contains("d/notes.txt as plain text"));
}
