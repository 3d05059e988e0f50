//! Random `cfg` and `fb` grammars over the words `a` and `b`, with empty rules and cycles.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{pick, some};
use crate::brute::rules::Rules;

pub fn cfg(rng: &mut Rng) -> Rules {
    let symbols = ["S", "A", "B", "a", "b", "a"];
    let mut rules = some(rng, &[3, 5, 7], |rng| {
        (pick(rng, &symbols[..3]), some(rng, &[0, 1, 1, 2, 2, 2, 3], |rng| pick(rng, &symbols)))
    });
    rules.push(("Unused", vec!["a", "b"]));
    let spell = |symbol: &&str| {
        if symbol.starts_with(char::is_lowercase) { format!(" '{symbol}'") } else { format!(" {symbol}") }
    };
    let lines: String = rules
        .iter()
        .map(|(left, right)| format!("{left} ->{}\n", right.iter().map(spell).collect::<String>()))
        .collect();
    Rules {
        formalism: "cfg",
        text: format!("%start S\n{lines}"),
        start: "S",
        rules: Vec::from_iter(BTreeSet::from_iter(rules)),
    }
}

pub fn fb(rng: &mut Rng) -> Rules {
    let colours = ["S", "X", "A", "B"];
    let mut lines = some(rng, &[4, 6, 9], |rng| {
        let (keyword, made) = (pick(rng, &["forward", "backward", "lift"]), pick(rng, &colours[..2]));
        (keyword, made, some(rng, if keyword == "lift" { &[1] } else { &[2] }, |rng| pick(rng, &colours)))
    });
    lines.extend([("represent", "A", vec!["a"]), ("represent", "B", vec!["b"]), ("backward", "A", vec!["B", "A"])]);
    let write = |(keyword, made, parts): &(&str, &str, Vec<&str>)| match *keyword {
        "represent" => format!("represent {made} : {}\n", parts[0]),
        _ => format!("{keyword} {} -> {made}\n", parts.join(" ")),
    };
    let text = format!("%start S\n{}", lines.iter().map(write).collect::<String>());
    Rules {
        formalism: "fb",
        text,
        start: "S",
        rules: BTreeSet::from_iter(lines).into_iter().map(|(_, made, parts)| (made, parts)).collect(),
    }
}
