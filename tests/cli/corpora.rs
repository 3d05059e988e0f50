//! Corpora as people have them.

use std::io::Write;

use unicode_normalization::UnicodeNormalization;

use crate::common::{Scratch, column, quoted, rows, shared, shared_files, without};

const GRAMMAR: &str = "# Café.\n%start V\nV(N # N?)\nN(#)\nV: goûte rêve\nN: Zoé café\n";
const CONLLU: &str = "# sent_id = a\n1\tZoé\t_\tN\t_\t_\t2\tsubj\t_\t_\n2\tgoûte\t_\tV\t_\t_\t0\troot\t_\t_\n3\tcafé\t_\tN\t_\t_\t2\tobj\t_\t_\n\n\
                      # sent_id = b\n1\trêve\t_\tV\t_\t_\t0\troot\t_\t_\n\n";
const SUITE: &str = "# Deux phrases.\n1 : Zoé goûte café\n\n* rêve\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn saved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let units = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let (marked, (front, back)) = (format!("\u{feff}{text}"), text.as_bytes().split_at(20));
    vec![
        ("marks", marked.replace("\n\n", "\n\n\u{feff}").into()),
        ("crlf", text.replace('\n', "\r\n").into()),
        ("cr", text.replace('\n', "\r").into()),
        ("utf-16le", units(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("utf-16be with no mark", units(text, u16::to_be_bytes)),
        ("windows-1252", encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("decomposed", text.nfd().collect::<String>().into()),
        ("no last newline", text.trim_end().into()),
        ("blank lines", format!("\n \n{}", text.replace("\n\n", "\n\t\t\t\n  \n\n")).into()),
        ("no blank lines", text.replace("\n\n", "\n").into()),
        ("gzip members", [gzip(front), gzip(back)].concat()),
        ("zstd", zstd::encode_all(text.as_bytes(), 1).unwrap()),
        ("xz", liblzma::encode_all(text.as_bytes(), 1).unwrap()),
    ]
}

#[test]
fn every_way_to_save_a_file_gives_the_clean_results() {
    let scratch = Scratch::new();
    for (name, text, corpus) in
        [("c.conllu", CONLLU, "c.conllu"), ("c.suite", SUITE, "c.suite"), ("g.dg", GRAMMAR, "c.conllu")]
    {
        scratch.write("g.dg", GRAMMAR).write("c.conllu", CONLLU).write("c.suite", SUITE);
        let run = || without(scratch.rows(&format!("parse g.dg {corpus}")), &["micros", "line", "text"]);
        let clean = run();
        assert_eq!(column(&clean, "status"), ["accepted", "rejected"]);
        for (way, bytes) in saved(text) {
            scratch.write(name, bytes);
            assert_eq!(run(), clean, "{name} with {way}");
        }
    }
}

#[test]
fn a_stray_nul_costs_only_its_own_sentence() {
    let scratch = Scratch::new();
    for (name, text) in [("even", "Zoé goûte\0\nZoé rêve\n"), ("odd", "café goûte\0\nZoé rêve\n")] {
        let rows = scratch.write("g.dg", GRAMMAR).write(name, text).rows(&format!("parse g.dg {name}"));
        assert_eq!(column(&rows, "status"), ["unknown_word", "accepted"]);
    }
}

#[test]
fn the_grammar_settles_a_code_page_and_the_summary_names_the_flag() {
    let scratch = Scratch::new();
    scratch.write("g.dg", "%start V\nV(#)\nV: čte\n").write("c.txt", encoding_rs::WINDOWS_1250.encode("čte\n").0);
    let (out, said) = scratch.ends(0, "parse g.dg c.txt");
    assert!(rows(&out)[0]["status"] == "accepted" && said.contains("--encoding"), "{said}");
    assert_eq!(scratch.rows("parse g.dg c.txt --encoding latin1")[0]["detail"], "ète");
}

#[test]
fn the_content_decides_the_format() {
    let scratch = Scratch::new();
    scratch.write("g.dg", "%start V\nV(N #)\nN(#)\nV: b \"#\" \"1/2\"\nN: a \"_\" \"New York\"\n");
    for (name, text, tokens) in [
        (
            "A.TXT",
            "1\tNew York\t_\tN\t_\t_\t2\tx\t_\t_\n1.1\te\t_\t_\t_\t_\t_\t_\t_\t_\n2-3\tbb\t_\t_\t_\t_\t_\t_\t_\t_\n2\t#\t_\tV\t_\t_\t0\troot\t_\t_\n3\t_\t_\tN\t_\t_\t2\tx\t_\t_\n",
            "New York # _",
        ),
        ("blind.conllu", "1\ta\t_\tN\tN\t_\n2\tb\t_\tV\tV\t_\n", "a b"),
        ("malt", "_\tN\t2\tx\n#\tV\t0\troot\n", "_ #"),
        ("slash.conllu", "a/N 1/2/CD\n", "a 1/2"),
        ("under.txt", "__N 1/2_CD\n", "_ 1/2"),
        ("text.conll", "# a\nb\n", "# a"),
        ("suite.txt", "# a comment\n1 : a #\n", "a #"),
    ] {
        assert_eq!(scratch.write(name, text).rows(&format!("parse g.dg {name}"))[0]["text"], tokens, "{name}");
    }
    scratch.refuses("parse g.dg malt --token lemma", &["malt", "lemma", "--token"]);
}

#[test]
fn real_samples_of_each_format_read_clean() {
    let scratch = Scratch::new();
    for (file, sentences, start) in [
        ("conllx/sv-stb-dep-mini-test.conll", 230, "VB NN JJ"),
        ("conllx/sv-stb-dep-mini-test-blind.conll", 230, "VB NN JJ"),
        ("word-slash-tag/ca01", 98, "at np-tl nn-tl"),
        ("word-underscore-tag/HistoryGreek.txt", 140, "DT JJ NN"),
    ] {
        let Some(path) = shared(&format!("data/formats/{file}")) else { return };
        let rows = scratch.rows(&format!("parse grammars/english.dg {path} --token xpos"));
        assert!(
            rows.len() == sentences
                && rows[0]["text"].starts_with(start)
                && !column(&rows, "status").contains(&"malformed"),
            "{file}"
        );
    }
}

#[test]
fn the_validators_cases_are_read_rightly_or_flagged() {
    let scratch = Scratch::new();
    for (kind, is_valid) in [("valid", true), ("invalid", false)] {
        let Some(files) = shared_files(&format!("data/conllu-cases/{kind}")) else { return };
        for path in files.iter().filter(|path| path.extension().unwrap() == "conllu") {
            let text = std::fs::read_to_string(path).unwrap().replace('\r', "");
            let forms: Vec<&str> = text
                .lines()
                .filter_map(|line| line.split_once('\t')?.0.parse::<u32>().ok().and(line.split('\t').nth(1)))
                .collect();
            let rows = scratch.rows(&format!("parse grammars/english.dg {}", quoted(path)));
            let is_flagged = column(&rows, "status").contains(&"malformed");
            let read = column(&rows, "text").join(" ").replace(' ', "");
            assert!(if is_flagged { !is_valid } else { read == forms.concat().replace(' ', "") }, "{path:?}");
        }
    }
}

#[test]
fn a_broken_sentence_costs_only_itself() {
    let scratch = Scratch::new();
    let word = |id: &str, form: &str, head: &str| format!("{id}\t{form}\t_\t_\t_\t_\t{head}\tx\t_\t_\n");
    let pair = |first: &str, second: &str| word("1", "Zoé", first) + &word("2", "rêve", second) + "\n";
    let broken = [
        word("1", "Zoé", "2") + "2\trêve\n\n",
        word("1", "Zoé", "0") + &word("3", "rêve", "1") + "\n",
        word("1", "ZoX", "0") + "\n",
    ];
    let text = [
        pair("2", "0"),
        broken.concat(),
        pair("2", "1"),
        pair("0", "0"),
        pair("9", "0"),
        pair("x", "0"),
        pair("2", "0"),
    ]
    .concat();
    scratch
        .write("g.dg", GRAMMAR)
        .write("c.conllu", text.bytes().map(|byte| if byte == b'X' { 0xff } else { byte }).collect::<Vec<_>>());
    let (out, said) = scratch.ends(0, "parse g.dg c.conllu");
    let rows = rows(&out);
    assert_eq!(
        column(&rows, "status").join(" "),
        "accepted malformed malformed malformed accepted accepted accepted accepted accepted"
    );
    assert_eq!(column(&rows, "gold"), ["yes", "", "", "", "", "", "", "", "yes"]);
    assert_eq!(
        column(&rows[1..3], "detail"),
        ["line 5: expected 10 columns, found 2", "line 8: expected word 2, found the ID `3`"]
    );
    assert!(said.contains("3 sentences could not be read"), "{said}");
}

#[test]
fn a_line_past_the_limit_is_refused_under_a_cap_on_memory() {
    let scratch = Scratch::new();
    scratch.write("g.dg", GRAMMAR);
    let script = "{ echo 'Zoé rêve'; head -c 600000000 /dev/zero | tr '\\0' x; printf '\\nZoé rêve\\n'; } | (ulimit -d 300000; exec \"$0\" parse g.dg - --threads 2)";
    let output = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_valency")])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    let rows = rows(str::from_utf8(&output.stdout).unwrap());
    assert_eq!(
        (column(&rows, "status"), column(&rows, "line")),
        (vec!["accepted", "malformed", "accepted"], vec!["1", "2", "3"])
    );
    assert!(rows[1]["detail"].contains("4 MiB"));
}

#[test]
fn a_long_sentence_gets_limit_and_the_summary_names_the_flag() {
    let scratch = Scratch::new();
    scratch
        .write("g.dg", "%start X\nX(X* # X*)\nX: x\n")
        .write("c.txt", format!("{}\n{}\nx\n", "x ".repeat(1001), "x ".repeat(90)));
    let (out, said) = scratch.ends(0, "parse g.dg c.txt --max-work 1000");
    assert_eq!(column(&rows(&out), "status"), ["limit", "limit", "accepted"]);
    assert!(said.contains("--max-tokens") && said.contains("--max-work"), "{said}");
}

#[test]
fn a_cut_off_archive_keeps_the_whole_sentences_before_the_cut() {
    let scratch = Scratch::new();
    let text: String = (0..3000).map(|number| CONLLU.replace("= a", &format!("= {number}"))).collect();
    let packed = gzip(text.as_bytes());
    scratch.write("g.dg", GRAMMAR).write("c.gz", &packed[..packed.len() / 2]);
    scratch.refuses("parse g.dg c.gz -o run", &["c.gz", "cut off"]);
    let rows = scratch.table("run/sentences.csv");
    assert!(rows.len() > 2000 && rows.iter().enumerate().all(|(at, row)| row["tokens"] == ["3", "1"][at % 2]));
    assert!(!scratch.path("run/summary.csv").exists());
    scratch.refuses("mine run", &["unfinished"]);
}

#[test]
fn a_folder_gives_its_corpus_files_in_order() {
    let scratch = Scratch::new();
    scratch
        .write("g.dg", GRAMMAR)
        .write("c/b.txt", "Zoé rêve\n")
        .write("c/a/z.conllu", CONLLU)
        .write("c/README.md", "Zoé\n")
        .write("c/.x", "Zoé\n");
    for _ in 0..2 {
        scratch.ok("parse g.dg c -o c/run --trees 1 --force");
        assert_eq!(column(&scratch.table("c/run/sentences.csv"), "file"), ["c/a/z.conllu", "c/a/z.conllu", "c/b.txt"]);
    }
}

#[test]
fn the_summary_names_the_remedy_when_most_words_are_unknown() {
    let scratch = Scratch::new();
    scratch.write("raw.txt", "the dog barks\n").ok("induce corpora/english.conllu -o tags.dg");
    assert!(scratch.ends(0, "parse tags.dg raw.txt").1.contains("tag the corpus"));
    assert!(scratch.ends(0, "parse tags.dg corpora/english.conllu --token form").1.contains("use --token upos"));
}

#[test]
fn no_cell_can_run_as_a_formula_and_our_readers_undo_that() {
    let scratch = Scratch::new();
    scratch
        .write("g.dg", GRAMMAR)
        .write("=c.conllu", CONLLU.replace("= a", "= @id").replace("Zoé", "=1+1"))
        .ok("parse g.dg =c.conllu -o run");
    let row = &scratch.table("run/sentences.csv")[0];
    assert_eq!(
        ["file", "id", "detail", "text"].map(|name| &row[name]),
        ["'=c.conllu", "'@id", "'=1+1", "'=1+1 goûte café"]
    );
    assert_eq!(scratch.rows("mine run")[0]["ngram"], "'=1+1");
}
