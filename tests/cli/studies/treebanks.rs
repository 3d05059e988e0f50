//! `compare --treebanks`: several languages along the ladder, resumed and spread over jobs.

use super::tables::{cells, number};
use crate::common::{Row, Scratch, column, without};

const COMMAND: &str = "compare --treebanks ud/Alpha 'ud/B & b' --formalism dg,gdg --generalize markov0,none";

/// Two treebanks, cut from the example corpus. One has only a dev part to train on.
fn treebanks() -> Scratch {
    let scratch = Scratch::new();
    let corpus = scratch.read("corpora/english.conllu");
    let trees: Vec<&str> = corpus.split_inclusive("\n\n").collect();
    scratch
        .write("ud/Alpha/a-ud-train.conllu", trees[10..].concat())
        .write("ud/Alpha/a-ud-dev.conllu", trees[..2].concat())
        .write("ud/Alpha/a-ud-test.conllu", trees[..10].concat() + trees[29])
        .write("ud/Alpha/a-ud-test.txt", "The raw text .\n")
        .write("ud/B & b/b-ud-dev.conllu", trees[..28].concat())
        .write("ud/B & b/b-ud-test.conllu", trees[16..].concat());
    scratch
}

fn results(scratch: &Scratch, folder: &str) -> [Vec<Row>; 4] {
    ["coverage", "pairs", "sentences", "gains"]
        .map(|name| without(scratch.table(&format!("{folder}/{name}.csv")), &["micros", "seconds", "sentences_per"]))
}

#[test]
fn each_cell_has_the_figures_of_induce_and_parse() {
    let scratch = treebanks();
    scratch.ok(&format!("{COMMAND} -o out"));
    let rows = scratch.table("out/coverage.csv");
    let keys: Vec<String> =
        rows.iter().map(|row| cells(row, ["treebank", "generalize", "formalism", "training_trees"])).collect();
    assert_eq!(
        keys[..5],
        ["Alpha none dg 20", "Alpha none gdg 20", "Alpha markov0 dg 20", "Alpha markov0 gdg 20", "B & b none dg 28"]
    );
    for row in &rows[4..] {
        let (kind, rung) = (&row["formalism"], &row["generalize"]);
        scratch.ok(&format!("induce 'ud/B & b/b-ud-dev.conllu' --generalize {rung} --by-category -o {rung}.{kind}"));
        let parsed = scratch.rows(&format!("parse {rung}.{kind} 'ud/B & b/b-ud-test.conllu'"));
        let accepted: Vec<&Row> = parsed.iter().filter(|row| row["status"] == "accepted").collect();
        let gold = parsed.iter().filter(|row| row["gold"] == "yes").count();
        assert_eq!(cells(row, ["sentences", "accepted", "gold"]), format!("14 {} {gold}", accepted.len()));
        let sum = |name| accepted.iter().map(|row| number(row, name)).sum::<f64>();
        assert!((number(row, "ambiguity_per_word") - 10f64.powf(sum("log10_parses") / sum("tokens"))).abs() < 1e-5);
        assert_eq!(row["ceiling_trees"], if kind == "dg" { &row["projective_trees"] } else { "14" });
    }
    let gain = scratch.table("out/gains.csv").pop().unwrap();
    let difference = number(&rows[7], "gold_coverage") - number(&rows[6], "gold_coverage");
    assert!(difference > 0.0 && (number(&gain, "gain") - difference).abs() < 1e-5, "{gain:?}");
    assert_eq!(scratch.table("out/pairs.csv").len(), 8);

    let run: serde_json::Value = serde_json::from_str(&scratch.read("out/run.json")).unwrap();
    assert!(run["state"] == "finished" && run["settings"]["seed"] == 0, "{run}");
    assert_eq!(run["treebanks"][1]["train"][0]["name"], "ud/B & b/b-ud-dev.conllu");
    assert_eq!(run["induced"][0]["skipped_trees"]["not projective"].to_string(), rows[0]["training_skipped"]);
    assert!(scratch.read("out/report.html").contains("Gold tags, and not words"));
    assert!(
        scratch.read("out/gains.tex").contains("B \\& b")
            && scratch.read("out/gain-against-crossing.svg").contains("B &amp; b")
    );
    assert!(scratch.read("out/cells/Alpha/coverage-against-overgeneration.svg").contains(">markov0<"));
}

#[test]
fn resuming_redoes_only_the_cells_that_are_missing_or_damaged() {
    let scratch = treebanks();
    scratch.ok(&format!("{COMMAND} -o whole"));
    scratch.ok(&format!("{COMMAND} -o out --shard 0/2"));
    scratch.refuses(&format!("{COMMAND} -o out"), &["--resume"]);
    assert!(scratch.ends(0, &format!("{COMMAND} -o out --resume")).1.contains("already finished: 4 of 8"));
    scratch.write("out/cells/Alpha/dg-none.csv", &scratch.read("out/cells/Alpha/dg-none.csv")[..300]);
    assert!(scratch.ends(0, &format!("{COMMAND} -o out --resume")).1.contains("already finished: 7 of 8"));
    assert_eq!(results(&scratch, "out"), results(&scratch, "whole"));
    scratch.refuses(&format!("{COMMAND} -o out --resume --seed 1"), &["--seed"]);
    scratch.write("ud/Alpha/a-ud-train.conllu", scratch.read("corpora/english.conllu"));
    scratch.refuses(&format!("{COMMAND} -o out --resume"), &["a-ud-train.conllu differs"]);
    scratch.write("out/cells/Alpha/mine.txt", "kept");
    assert!(!scratch.ends(0, "compare --treebanks ud --formalism cast -o out --force").1.contains("already"));
    assert!(
        !scratch.path("out/cells/Alpha/dg-none.csv").exists() && scratch.read("out/cells/Alpha/mine.txt") == "kept"
    );
}

#[test]
fn the_jobs_of_an_array_give_the_unsplit_comparison() {
    let scratch = treebanks();
    scratch.ok(&format!("{COMMAND} --seed 3 -o whole"));
    let script =
        scratch.ok(&format!("{COMMAND} --slurm 3 --seed 3 --sbatch '--time=5' --threads=1 --print-script -o out"));
    assert!(!scratch.write("job.sh", script).path("out").exists());
    let job = |part: &str, role: &str| {
        let mut shell = std::process::Command::new("sh");
        let output = shell.arg(scratch.path("job.sh")).arg(role).env("SLURM_ARRAY_TASK_ID", part).output().unwrap();
        if output.status.success() { Ok(()) } else { Err(String::from_utf8(output.stderr).unwrap()) }
    };
    assert_eq!([job("0", ""), job("2", "")], [Ok(()), Ok(())]);
    assert!(job("", "merge").unwrap_err().contains("3 cells did not finish"));
    assert_eq!([job("1", ""), job("", "merge")], [Ok(()), Ok(())]);
    assert_eq!(results(&scratch, "out"), results(&scratch, "whole"));
    scratch.write("ud/Alpha/a-ud-test.conllu", scratch.read("corpora/english.conllu"));
    assert!(
        [job("1", ""), job("", "merge")].iter().all(|job| job.as_ref().is_err_and(|why| why.contains("has changed")))
    );
}

#[test]
fn folders_that_are_no_treebanks_are_named_and_languages_are_not_pooled_in_silence() {
    let scratch = treebanks();
    let corpus = scratch.read("corpora/english.conllu");
    scratch
        .write("more/Only/o-ud-test.conllu", &corpus)
        .write("more/Alpha/test.conllu", &corpus)
        .write("more/Alpha/dev.conllu", &corpus);
    scratch.refuses("compare --treebanks ud/Alpha more/Only -o out", &["more/Only", "neither a train part"]);
    scratch.refuses("compare --treebanks grammars -o out", &["grammars", "no test part"]);
    scratch.refuses("compare --treebanks ud/Alpha more/Alpha -o out", &["two folders are named Alpha"]);
    scratch.refuses("induce corpora --generalize none,sides -o g.dg", &["none,sides"]);
    let said = scratch.ends(0, "compare --treebanks more --formalism dg -o out").1;
    assert!(said.contains("passed over") && said.contains("is training data too"), "{said}");
    let both = "ud/Alpha/a-ud-test.conllu 'ud/B & b/b-ud-test.conllu'";
    let said =
        scratch.ends(0, &format!("compare {both} --train ud/Alpha/a-ud-train.conllu --formalism dg -o out --force")).1;
    assert!(
        said.contains("pooled in the corpus") && column(&scratch.table("out/coverage.csv"), "treebank") == [""],
        "{said}"
    );
}

#[test]
fn complexity_on_treebanks_has_the_fits_of_the_single_studies() {
    let scratch = treebanks();
    scratch.write("ud/Alpha/a-ud-test.conllu", scratch.read("corpora/english.conllu"));
    scratch.ok("complexity --treebanks ud --formalism dg,cast --generalize markov0 -o all");
    scratch.ok("complexity all/studies/Alpha/cast/induced.cast ud/Alpha/a-ud-test.conllu -o one");
    let (all, one) = (scratch.table("all/complexity.csv"), scratch.table("one/complexity.csv"));
    let fit = |row: &Row| cells(row, ["engine", "measure", "exponent", "ci_low", "worst_exponent", "bound_share"]);
    assert_eq!((cells(&all[10], ["treebank", "formalism"]), fit(&all[10])), ("Alpha cast".into(), fit(&one[4])));
    assert!(
        scratch.read("all/run.json").contains("a-ud-train.conllu") && scratch.path("all/steps-dg-paper.tex").exists()
    );
    scratch.refuses("complexity --treebanks ud -o all", &["--force"]);
    // Being within a bound that no cost could reach is not reported as a finding.
    scratch.ok("complexity --treebanks ud/Alpha --formalism tdg --category upos+deprel --engine fast -o loose");
    let page = scratch.read("loose/report.html");
    assert!(page.contains("In 1 fit the bound is too far above") && !page.contains("no faster than"));
    scratch.ok("complexity --treebanks ud/Alpha --formalism dg -o all --force");
    assert!(!scratch.path("all/studies/Alpha/cast/report.html").exists());
}

#[test]
fn max_n_gives_the_figures_of_a_test_part_without_the_longer_sentences() {
    let scratch = treebanks();
    let test = scratch.read("ud/B & b/b-ud-test.conllu");
    let words =
        |tree: &&str| tree.lines().filter(|line| line.split('\t').next().unwrap().parse::<u32>().is_ok()).count();
    let short: Vec<&str> = test.split_inclusive("\n\n").filter(|tree| words(tree) <= 7).collect();
    assert!((1..14).contains(&short.len()));
    scratch.write("short.conllu", short.concat());
    let command = "compare --train 'ud/B & b/b-ud-dev.conllu' --formalism dg,gdg";
    scratch.ok(&format!("{command} short.conllu -o cut"));
    scratch.ok(&format!("{command} 'ud/B & b/b-ud-test.conllu' --max-n 7 -o flag"));
    let columns = ["sentences", "limit", "gold_coverage", "ceiling", "non_projective_share", "ambiguity_per_word"];
    let [cut, flag] = ["cut", "flag"].map(|folder| {
        scratch.table(&format!("{folder}/coverage.csv")).iter().map(|row| cells(row, columns)).collect::<Vec<_>>()
    });
    assert_eq!(cut, flag);
    assert!(scratch.read("flag/report.html").contains(&format!("left out {} longer sentence", 14 - short.len())));
    scratch.refuses(&format!("{command} short.conllu --max-n 1 -o none"), &["no sentence within --max-n 1"]);
}
