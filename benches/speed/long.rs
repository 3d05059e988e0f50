//! The engine for long arcs on the test part of Latin-Perseus, with `gold`. Loading and compiling are in the figures.

use std::process::Stdio;

use crate::common::{Scratch, data};
use crate::show;

/// The name and the file of each grammar.
type Grammars = Vec<(String, String)>;

fn latin(part: &str) -> String {
    data(&format!("ud/Latin-Perseus/la_perseus-ud-{part}.conllu"))
}

fn induced(scratch: &Scratch, rungs: &[&str]) -> Grammars {
    let mut grammars = Vec::new();
    for (rung, formalism) in rungs.iter().flat_map(|rung| ["tdg", "gdg", "cdg"].map(|formalism| (rung, formalism))) {
        let grammar = format!("{rung}.{formalism}");
        scratch.run(&["induce", &latin("train"), "--generalize", rung, "-o", &grammar]);
        grammars.push((grammar.clone(), grammar));
    }
    grammars
}

/// Those that every bound is measured with.
fn usual(scratch: &Scratch) -> Grammars {
    [vec![("latin-free.gdg".to_owned(), data("../bench/latin-free.gdg"))], induced(scratch, &["none", "markov1"])]
        .concat()
}

/// The best of three runs.
pub fn one_arc(scratch: &Scratch) {
    measure(scratch, &usual(scratch), &["--count-long", "1"], 3);
}

pub fn two_arcs(scratch: &Scratch) {
    measure(scratch, &usual(scratch), &["--count-long", "2"], 1);
}

/// Only the sentences that are short enough for every grammar and bound.
pub fn short_sentences(scratch: &Scratch) {
    let grammars = usual(scratch);
    measure(scratch, &grammars, &["--count-long", "2", "--max-tokens", "20"], 1);
    measure(scratch, &grammars, &["--count-long", "3", "--max-tokens", "8"], 1);
}

/// One long arc at each rung of `--generalize`.
pub fn rungs(scratch: &Scratch) {
    let grammars = induced(scratch, &["none", "star", "sides", "markov2", "markov1", "markov0"]);
    measure(scratch, &grammars, &["--count-long", "1"], 3);
}

fn measure(scratch: &Scratch, grammars: &Grammars, flags: &[&str], rounds: usize) {
    let test = latin("test");
    for (name, grammar) in grammars {
        let arguments = [&["parse", grammar, &test, "--threads", "1"], flags].concat();
        let costs = (0..rounds).map(|_| scratch.watch(&arguments, Stdio::null(), true));
        let cost = costs.min_by(|a, b| a.cpu.total_cmp(&b.cpu)).unwrap();
        let rows = scratch.column("detail").into_iter().zip(scratch.column("parses"));
        let counts: Vec<String> = rows.filter(|row| !row.0.contains("--max-tokens")).map(|row| row.1).collect();
        let uncounted = counts.iter().filter(|count| count.is_empty()).count();
        let remark =
            format!("{:.2} s, {:.0} MB, {uncounted} of {} not counted", cost.cpu, cost.megabytes, counts.len());
        show(&format!("{name} {}", flags.join(" ")), counts.len() as f64 / cost.cpu, remark);
    }
}
