//! Any text as a grammar. The first byte chooses the formalism, and the first line is a sentence. If the grammar loads,
//! the two engines must agree on that sentence.

#![no_main]

use valency::{Engine, Grammar, Options, Status};

const FORMALISMS: [&str; 8] = ["dg", "tdg", "gdg", "cast", "fb", "cfg", "cdg", "dsg"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&kind, bytes)) = bytes.split_first() else { return };
    let text = String::from_utf8_lossy(bytes);
    let Some((sentence, text)) = text.split_once('\n') else { return };
    let Ok(grammar) = Grammar::from_text(FORMALISMS[usize::from(kind) % FORMALISMS.len()], text) else { return };
    let tokens: Vec<&str> = sentence.split_whitespace().take(8).collect();
    let verdicts = [Engine::Fast, Engine::Paper].map(|engine| {
        let mut options = Options::default();
        (options.engine, options.max_work) = (engine, Some(200_000));
        options.trees = if engine == Engine::Fast { 2 } else { 0 };
        grammar.parser(&options).map_or(Status::Limit, |mut parser| parser.parse(&tokens).status)
    });
    assert!(verdicts.contains(&Status::Limit) || verdicts[0] == verdicts[1], "{verdicts:?}");
});
