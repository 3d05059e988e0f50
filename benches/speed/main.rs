//! The product beside gearley, in one run: `cargo bench --bench speed [-- PART…]`. `main` names the parts.
//!
//! A figure is sentences a CPU second on one worker, with reading and writing, and without loading the grammar. Rivals
//! take turns for some rounds, and each keeps its best, so that a busy machine slows them alike.

#[path = "../common/mod.rs"]
mod common;
mod long;
mod peer;

use common::{Scratch, cpu_seconds, data, is_wanted};
use peer::Peer;

const ROUNDS: usize = 10;

fn main() {
    let parts = [
        ("projective", projective as fn(&Scratch)),
        ("ladder", ladder),
        ("best", best_trees),
        ("cfg", context_free),
        ("pcfg", probabilistic),
        ("long", long::one_arc),
        ("long2", long::two_arcs),
        ("long3", long::short_sentences),
        ("long-rungs", long::rungs),
        ("threads", threads),
    ];
    parts.iter().filter(|part| is_wanted(part.0)).for_each(|part| part.1(&Scratch::new()));
}

fn ewt(part: &str) -> String {
    data(&format!("ud/English-EWT/en_ewt-ud-{part}"))
}

/// The best speed of any peer, and of each run of the product, given as its grammar and its mode.
fn race(scratch: &Scratch, corpus: &str, peers: &[Peer], runs: &[(&str, &str)]) -> (f64, Vec<f64>) {
    let loads: Vec<f64> = runs.iter().map(|run| scratch.load(run.0)).collect();
    let (mut peer_speed, mut speeds) = (0.0, vec![0.0; runs.len()]);
    let accepted = peers[0].recognize();
    for _ in 0..ROUNDS {
        for peer in peers {
            let began = cpu_seconds(false);
            assert_eq!(peer.recognize(), accepted);
            peer_speed = f64::max(peer_speed, peer.len() as f64 / (cpu_seconds(false) - began));
        }
        for (at, (grammar, mode)) in runs.iter().enumerate() {
            let cost = scratch.run(&["parse", grammar, corpus, "--mode", mode, "--threads", "1"]);
            let statuses = scratch.column("status");
            speeds[at] = f64::max(speeds[at], statuses.len() as f64 / (cost.cpu - loads[at]));
            let own = statuses[..peers[0].len()].iter().filter(|status| *status == "accepted").count();
            assert!(at > 0 || own == accepted, "gearley accepts {accepted}, and valency {own}");
        }
    }
    (peer_speed, speeds)
}

fn show(work: &str, speed: f64, remark: String) {
    println!("{work:<46}{speed:>10.0} sentences/s  {remark}");
}

fn projective(scratch: &Scratch) {
    for (treebank, grammar) in [
        ("dev.conllu", "dev.dg"),
        ("dev.conllu", "dev.cast"),
        ("dev.conllu", "dev.cfg"),
        ("train.conllu.xz", "train.dg"),
    ] {
        scratch.run(&["induce", &ewt(treebank), "-o", grammar]);
    }
    // This grammar has none of the tags, so a run only reads and writes.
    std::fs::write(scratch.path("none.dg"), "%start X\n%token upos\nX(#)\nX: x\n").unwrap();
    let converted = ["dev.tdg", "dev.gdg", "dev.cdg"];
    converted.iter().for_each(|grammar| _ = scratch.run(&["convert", "dev.dg", "-o", grammar]));
    scratch.run(&["parse", "dev.dg", &ewt("test.conllu")]);
    let peer = Peer::new(&std::fs::read_to_string(scratch.path("dev.cfg")).unwrap(), &scratch.column("text"), true);
    scratch.repeat(&ewt("test.conllu"), 5, "test.conllu");
    let mut runs = vec![("dev.dg", "recognize"), ("dev.dg", "count"), ("train.dg", "recognize"), ("train.dg", "count")];
    runs.extend(["dev.cast", "none.dg"].into_iter().chain(converted).map(|grammar| (grammar, "count")));
    let (gearley, speeds) = race(scratch, "test.conllu", &[peer], &runs);
    show("gearley, EWT dev grammar, verdicts", gearley, String::new());
    show("dg off EWT dev, verdicts", speeds[0], format!("{:.1} times gearley", speeds[0] / gearley));
    show("dg off EWT dev, exact counts", speeds[1], format!("{:.1} times gearley's verdicts", speeds[1] / gearley));
    show("dg off EWT train, verdicts", speeds[2], format!("{:.2} times the dev grammar's cost", speeds[0] / speeds[2]));
    show(
        "dg off EWT train, exact counts",
        speeds[3],
        format!("{:.2} times the dev grammar's cost", speeds[1] / speeds[3]),
    );
    show("cast off EWT dev, exact counts", speeds[4], format!("{:.2} of the speed of dg", speeds[4] / speeds[1]));
    for (grammar, &speed) in converted.iter().zip(&speeds[6..]) {
        show(
            &format!("the dev dg as a {}, exact counts", &grammar[4..]),
            speed,
            format!("{:.2} times its cost", speeds[1] / speed),
        );
    }
    show("reading and writing CoNLL-U, with no parsing", speeds[5], String::new());
    println!("loading the dg off EWT train: {:.3} s", scratch.load("train.dg"));
}

/// The best speed of each run of the product, given as its grammar and its mode, on so many copies of EWT's test part.
fn speeds<const N: usize>(scratch: &Scratch, copies: usize, runs: [(&str, &str); N]) -> [f64; N] {
    scratch.repeat(&ewt("test.conllu"), copies, "test.conllu");
    let (loads, mut speeds) = (runs.map(|run| scratch.load(run.0)), [0.0; N]);
    for (at, (grammar, mode)) in runs.into_iter().enumerate().cycle().take(3 * N) {
        let cost = scratch.run(&["parse", grammar, "test.conllu", "--mode", mode, "--threads", "1"]);
        speeds[at] = f64::max(speeds[at], scratch.column("status").len() as f64 / (cost.cpu - loads[at]));
    }
    speeds
}

fn ladder(scratch: &Scratch) {
    let grammars = ["none.dg", "star.dg", "sides.dg", "markov2.dg", "markov1.dg", "markov0.dg"];
    for grammar in grammars {
        scratch.run(&["induce", &ewt("dev.conllu"), "--generalize", grammar.trim_end_matches(".dg"), "-o", grammar]);
    }
    let speeds = speeds(scratch, 5, grammars.map(|grammar| (grammar, "count")));
    for (grammar, speed) in grammars.into_iter().zip(speeds) {
        show(&format!("{grammar} off EWT dev, exact counts"), speed, format!("{:.2} of the first", speed / speeds[0]));
    }
}

/// The numbers that a script of this folder prints, given the development and test parts of EWT.
fn python(scratch: &Scratch, script: &str) -> Vec<f64> {
    let mut python = std::process::Command::new("python3");
    python.arg(format!("{}/benches/speed/{script}", env!("CARGO_MANIFEST_DIR"))).current_dir(scratch.path(""));
    let output = python.args([ewt("dev.conllu"), ewt("test.conllu")]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).lines().map(|line| line.parse().unwrap()).collect()
}

/// It needs `python3` with the package `ufal.udpipe`.
fn best_trees(scratch: &Scratch) {
    for (token, grammar) in [("upos", "tags.dg"), ("upos+form", "words.dg")] {
        let train = ewt("train.conllu.xz");
        scratch.run(&["induce", &train, "--category", "upos+deprel", "--smooth", "--token", token, "-o", grammar]);
    }
    let runs = [("tags.dg", "best"), ("words.dg", "best"), ("tags.dg", "count")];
    let (mut udpipe, mut own) = (0.0, [0.0, 0.0, speeds(scratch, 1, [runs[2]])[0]]);
    // In each turn, both parsers keep the best of three runs.
    for _ in 0..ROUNDS / 3 {
        udpipe = f64::max(udpipe, python(scratch, "parsito.py")[0]);
        let turn = speeds(scratch, 2, [runs[0], runs[1]]);
        own.iter_mut().zip(turn).for_each(|(best, speed)| *best = best.max(speed));
    }
    show("UDPipe 1's parser", udpipe, String::new());
    for ((grammar, mode), speed) in runs.into_iter().zip(own) {
        let remark = format!("{:.2} times UDPipe; it loads in {:.2} s", speed / udpipe, scratch.load(grammar));
        show(&format!("smoothed {grammar} off EWT train, --mode {mode}"), speed, remark);
    }
}

fn context_free(scratch: &Scratch) {
    let (grammar, suite) = (data("cfg/atis.cfg"), data("cfg/atis_sentences.txt"));
    scratch.run(&["parse", &grammar, &suite]);
    let (text, sentences) =
        (String::from_utf8_lossy(&std::fs::read(&grammar).unwrap()).into_owned(), scratch.column("text"));
    scratch.repeat(&suite, 50, "atis.suite");
    let peers = [false, true].map(|factors| Peer::new(&text, &sentences, factors));
    let (gearley, speeds) = race(scratch, "atis.suite", &peers, &[(&grammar, "recognize"), (&grammar, "count")]);
    show("gearley, ATIS, verdicts", gearley, String::new());
    show("ATIS, verdicts", speeds[0], format!("{:.1} times gearley", speeds[0] / gearley));
    show("ATIS, exact counts", speeds[1], format!("{:.1} times gearley's verdicts", speeds[1] / gearley));
    println!("loading CommandTalk: {:.3} s", scratch.load(&data("cfg/commandtalk.cfg")));
}

/// It needs `python3` with the packages `nltk` and `conllu`.
fn probabilistic(scratch: &Scratch) {
    let numbers = python(scratch, "viterbi.py");
    let (weights, load) = (&numbers[1..], scratch.load("treebank.pcfg"));
    scratch.repeat(&scratch.path("tags.txt").display().to_string(), 50, "many.txt");
    let run = |_| scratch.run(&["parse", "treebank.pcfg", "many.txt", "--mode", "best", "--threads", "1"]).cpu - load;
    let (seconds, own) = ((0..ROUNDS).map(run).fold(f64::MAX, f64::min), scratch.column("log10_best"));
    for (own, &right) in own.iter().map(|own| own.parse().unwrap_or(f64::NEG_INFINITY)).zip(weights) {
        assert!(own == right || (own - right).abs() < 1e-6, "NLTK finds {right}, and valency {own}");
    }
    let (nltk, speed) = (weights.len() as f64 / numbers[0], own.len() as f64 / seconds);
    show(
        "PCFG off EWT dev, best trees",
        speed,
        format!("{:.0} times the {nltk:.2} of NLTK's ViterbiParser", speed / nltk),
    );
}

fn threads(scratch: &Scratch) {
    scratch.run(&["induce", &ewt("dev.conllu"), "-o", "dev.dg"]);
    scratch.repeat(&ewt("test.conllu"), 40, "large.conllu");
    let seconds = |threads: &str| scratch.run(&["parse", "dev.dg", "large.conllu", "--threads", threads]).wall;
    // Two runs that share nothing show how far the machine itself scales.
    let apart =
        || std::thread::scope(|scope| [(); 2].map(|()| scope.spawn(|| seconds("1"))).map(|run| run.join().unwrap()));
    let mut best = [f64::MAX; 3];
    for _ in 0..ROUNDS {
        let round = [apart().iter().sum::<f64>() / 4.0, seconds("1"), seconds("2")];
        best = std::array::from_fn(|at| best[at].min(round[at]));
    }
    let ([apart, one, two], sentences) = (best, scratch.column("line").len() as f64);
    show("two threads, exact counts, by the clock", sentences / two, format!("{:.2} times one", one / two));
    show("two separate runs at once", sentences / apart, format!("{:.2} times one", one / apart));
}
