//! Time and memory up to a million sentences, plain, compressed and piped: `cargo bench --bench scale`.

mod common;

use std::fs::File;
use std::process::{Command, Stdio};

use common::{Scratch, data};

fn main() {
    let scratch = Scratch::new();
    scratch.run(&["induce", &data("ud/English-EWT/en_ewt-ud-dev.conllu"), "-o", "dev.dg"]);
    println!("{:<8}{:>11}{:>9}{:>10}{:>16}", "input", "sentences", "seconds", "heap, MB", "µs a sentence");
    for copies in [5, 50, 500] {
        scratch.repeat(&data("ud/English-EWT/en_ewt-ud-test.conllu"), copies, "corpus.conllu");
        let (plain, packed) = (scratch.path("corpus.conllu"), scratch.path("corpus.conllu.zst"));
        zstd::stream::copy_encode(File::open(&plain).unwrap(), File::create(packed).unwrap(), 1).unwrap();
        for (input, corpus) in [("plain", "corpus.conllu"), ("zstd", "corpus.conllu.zst"), ("piped", "-")] {
            let mut cat =
                (corpus == "-").then(|| Command::new("cat").arg(&plain).stdout(Stdio::piped()).spawn().unwrap());
            let pipe = cat.as_mut().and_then(|cat| cat.stdout.take()).map_or(Stdio::null(), Stdio::from);
            let cost = scratch.watch(&["parse", "dev.dg", corpus, "-o", "run", "--force"], pipe, true);
            assert!(cat.is_none_or(|mut cat| cat.wait().unwrap().success()));
            let sentences = csv::Reader::from_path(scratch.path("run/sentences.csv")).unwrap().byte_records().count();
            let each = 1e6 * cost.wall / sentences as f64;
            println!("{input:<8}{sentences:>11}{:>9.2}{:>10.0}{each:>16.1}", cost.wall, cost.megabytes);
        }
    }
}
