//! The rungs of `induce --generalize`, and grammars that are built from the same information.

use crate::common::{Row, Scratch, column, local, quoted, shared, shared_files};

const RUNGS: [&str; 4] = ["sides", "markov2", "markov1", "markov0"];

/// The rows of `test` under the grammar that `flags` induce from `train`.
fn trial(scratch: &Scratch, formalism: &str, (train, flags): (&str, &str), test: &str) -> Vec<Row> {
    scratch.ok(&format!("induce {train} -o g.{formalism} {flags}"));
    scratch.rows(&format!("parse g.{formalism} {test}"))
}

fn gold(rows: &[Row]) -> Vec<bool> {
    rows.iter().map(|row| row["gold"] == "yes").collect()
}

/// Random trees of up to 6 words, many with crossing arcs, whose tags and words need quotes or look like names.
fn random_treebank(seed: u64, trees: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut tree = |_| {
        let mut order: Vec<usize> = (1..=rng.usize(1..=6)).collect();
        rng.shuffle(&mut order);
        let line = |word: usize| {
            let at = order.iter().position(|&other| other == word).unwrap();
            let head = if at == 0 { 0 } else { order[rng.usize(..at)] };
            let tag = rng.choice(["N", "N", "N.trace", "N.left", "(#"]).unwrap();
            let (form, relation) = (rng.choice(["a", "@", "}"]).unwrap(), rng.choice(["obj", "x:y"]).unwrap());
            format!("{word}\t{form}{}\t_\t{tag}\t_\t_\t{head}\t{relation}\t_\t_\n", tag.len())
        };
        (1..=order.len()).map(line).collect::<String>() + "\n"
    };
    (0..trees).map(&mut tree).collect()
}

#[test]
fn each_rung_finds_its_training_trees_and_all_that_the_one_before_does() {
    let scratch = Scratch::new();
    scratch.write("train.conllu", random_treebank(1, 40)).write("test.conllu", random_treebank(2, 80));
    for formalism in ["dg", "cast", "gdg", "tdg", "cdg", "dsg"] {
        for flags in ["", "--token form --category upos+deprel", "--smooth --token upos+form --category upos+deprel"] {
            let mut found = Vec::new();
            for rung in ["none --by-category", "star --by-category"].into_iter().chain(RUNGS) {
                let said =
                    scratch.ends(0, &format!("induce train.conllu -o g.{formalism} --generalize {rung} {flags}")).1;
                let skipped =
                    said.lines().filter_map(|line| line.trim().split_once(" skipped")?.0.parse::<usize>().ok());
                let rows =
                    gold(&scratch.rows(&format!("parse g.{formalism} train.conllu test.conllu --mode recognize")));
                let trained = rows[..40].iter().filter(|&&is_found| is_found).count();
                assert!(trained + skipped.sum::<usize>() >= 40, "{formalism} {rung} {flags}");
                found.push(rows);
            }
            for pair in found[2..].windows(2) {
                assert!(pair[0].iter().zip(&pair[1]).all(|(before, after)| before <= after), "{formalism} {flags}");
            }
            assert!(formalism == "cast" || flags.contains("--smooth") || found[2] != found[5], "{formalism} {flags}");
        }
    }
}

#[test]
fn from_projective_trees_all_formalisms_give_the_same_counts() {
    let scratch = Scratch::new();
    let english = scratch.read("corpora/english.conllu");
    scratch.write("train.conllu", english.split_inclusive("\n\n").take(26).collect::<String>());
    for rung in ["none", "star"].into_iter().chain(RUNGS) {
        let flags = format!("--generalize {rung} --by-category --token form --rare 1");
        let run = |formalism| trial(&scratch, formalism, ("train.conllu", &flags), "corpora/english.conllu");
        let expected = run("dg");
        let twins: &[&str] = if rung == "markov0" { &["cast", "fb"] } else { &[] };
        for &formalism in ["cfg", "gdg", "tdg", "cdg", "dsg"].iter().chain(twins) {
            assert_eq!(column(&run(formalism), "parses"), column(&expected, "parses"), "{formalism} {rung}");
        }
    }
}

#[test]
fn a_tree_with_its_lift_is_one_analysis_in_every_formalism() {
    let scratch = Scratch::new();
    scratch.write("t.tab", "a\tA\t3\nv\tV\t0\nb\tB\t2\n\na\tA\t2\nv\tV\t0\nb\tB\t2\nc\tA\t3\n\n");
    for (formalism, rung) in ["gdg", "tdg", "cdg", "dsg"].into_iter().flat_map(|name| RUNGS.map(|rung| (name, rung))) {
        let rows = trial(&scratch, formalism, ("t.tab", &format!("--generalize {rung}")), "t.tab --count-long all");
        // In both sentences, the first word depends on `v` or is lifted from `b`.
        assert_eq!(column(&rows, "parses"), ["2", "2"], "{formalism} {rung}");
        assert!(!scratch.ok(&format!("check g.{formalism}")).contains("warning"), "{formalism} {rung}");
    }
}

#[test]
fn the_rungs_are_the_languages_that_the_manual_states() {
    let scratch = Scratch::new();
    let tree =
        |side: &str| format!("v\tv\t0\n{}\n", side.chars().map(|c| format!("{c}\t{c}\t1\n")).collect::<String>());
    scratch.write("t.tab", ["aba", "bab", "c", "c", "ac"].map(tree).concat());
    for (flags, expected) in [
        ("sides", "ac aba bab c"),
        ("markov2", "ab ac aba ba bab c"),
        ("markov1", "a ab aba ac b ba bab bac c"),
        ("markov1 --min-count 2", "c"),
        ("sides --min-count 2", "c"),
    ] {
        scratch.ok(&format!("induce t.tab -o g.dg --generalize {flags}"));
        let language = scratch.ok("generate g.dg --max-n 4").replace([' ', 'v'], "");
        let [mut found, mut expected] = [&*language, expected].map(|text| Vec::from_iter(text.split_whitespace()));
        found.sort_unstable();
        expected.sort_unstable();
        assert_eq!(found, expected, "{flags}");
    }
    scratch.ok("induce t.tab -o g.dg --generalize markov0");
    assert_eq!(scratch.ok("generate g.dg --max-n 4").lines().count(), 3 + 9 + 27);
}

/// A row of the table in `../shared/bench`.
struct Known {
    train: String,
    test: String,
    rung: String,
    /// The trees that `dg`, `gdg` and `cdg` find, the short sentences that `dg` accepts, and the sum of their counts.
    figures: Vec<usize>,
}

fn known() -> Vec<Known> {
    let Some(_) = shared("bench") else { return Vec::new() };
    let table = std::fs::read_to_string(local("../shared/bench/README.md")).unwrap();
    let lines = table.lines().map(|line| Vec::from_iter(line.split('|').map(|cell| cell.trim().trim_matches('`'))));
    let row = |cells: Vec<&str>| {
        let (folder, part) = cells[1].split_once(' ').unwrap();
        let files = shared_files(&format!("data/ud/{folder}")).unwrap();
        let [train, test] = [part, "test"].map(|part| {
            quoted(files.iter().find(|path| path.to_str().unwrap().contains(&format!("-{part}.conllu"))).unwrap())
        });
        let figures = cells[3..8].iter().map(|cell| cell.split(' ').next().unwrap().parse().unwrap()).collect();
        Known { train, test, rung: format!("--generalize {}", cells[2]), figures }
    };
    let known: Vec<Known> = lines.filter(|cells| cells.len() == 9 && RUNGS.contains(&cells[2])).map(row).collect();
    assert_eq!(known.len(), 12);
    known
}

fn found(rows: &[Row]) -> usize {
    gold(rows).into_iter().filter(|&is_found| is_found).count()
}

#[test]
fn dg_has_the_known_figures_at_every_rung() {
    let scratch = Scratch::new();
    for Known { train, test, rung, figures } in known() {
        let rows = trial(&scratch, "dg", (&train, &rung), &test);
        let short = || rows.iter().filter(|row| row["tokens"].parse::<usize>().unwrap() <= 15);
        let accepted = short().filter(|row| row["status"] == "accepted").count();
        let sum: usize = short().map(|row| row["parses"].parse::<usize>().unwrap()).sum();
        assert_eq!([found(&rows), accepted, sum], [figures[0], figures[3], figures[4]], "{train} {rung}");
    }
}

#[test]
fn the_formalisms_with_long_arcs_reach_the_known_bounds() {
    let scratch = Scratch::new();
    for Known { train, test, rung, figures } in known().into_iter().filter(|known| known.train.contains("Dutch")) {
        let run =
            |formalism, flags| trial(&scratch, formalism, (&train, &rung), &format!("{test} --mode recognize {flags}"));
        let (gdg, cdg) = (figures[1], figures[2]);
        for (formalism, bound) in [("gdg", gdg), ("cdg", cdg), ("tdg", (4 * cdg).div_ceil(5))] {
            let found = found(&run(formalism, ""));
            assert!(found >= bound, "{formalism} {rung}: {found} of {bound}");
        }
        // A `dsg` is too slow on the long sentences for a test.
        assert_eq!(gold(&run("dsg", "--max-tokens 10")), gold(&run("cdg", "--max-tokens 10")), "{rung}");
    }
}
