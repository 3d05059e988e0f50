//! Any bytes as a corpus. The first chooses the file's name. The reader may refuse, but must not panic or hang.

#![no_main]

use std::sync::LazyLock;

use valency::{Grammar, Options};

const NAMES: [&str; 6] = ["c.conllu", "c.conll", "c.tab", "c.pos", "c.suite", "c.txt"];

static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| {
    Grammar::from_text("dg", "%start X\n%lowercase\nX(X* # X*)\nX: é \"<unk>\"").expect("a sound grammar")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&name, bytes)) = bytes.split_first() else { return };
    let folder = tempfile::tempdir().expect("a scratch folder");
    let path = folder.path().join(NAMES[usize::from(name) % NAMES.len()]);
    std::fs::write(&path, bytes).expect("a scratch file");
    let (mut options, mut last) = (Options::default(), 0);
    options.max_tokens = 12;
    let _ = GRAMMAR.parse_corpus(&path, &options, |sentence| {
        assert!(sentence.line > last, "sentences out of order");
        last = sentence.line;
    });
});
