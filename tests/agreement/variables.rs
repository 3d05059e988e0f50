//! A `gdg` with feature variables against the same grammar with every instance of every rule written out.

use fastrand::Rng;
use valency::{Engine, Grammar, Options};

use crate::common::for_seeds;

const WORDS: [&str; 3] = ["a", "b", "c"];
/// The two features share a value, so that one variable can stand in both.
const FEATURES: [(&str, [&str; 2]); 2] = [("f", ["x", "y"]), ("g", ["y", "z"])];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn category(rng: &mut Rng, name: &str, percent: u8, value: impl Fn(&mut Rng, &[&str]) -> String) -> String {
    let given: Vec<_> = FEATURES.into_iter().filter(|_| rng.u8(..100) < percent).collect();
    let features: Vec<String> =
        given.iter().map(|(feature, values)| format!("{feature}={}", value(rng, values))).collect();
    if features.is_empty() { name.into() } else { format!("{name}[{}]", features.join(", ")) }
}

fn test(rng: &mut Rng) -> String {
    let name = pick(rng, &["V", "N"]);
    category(rng, name, 40, |rng, values| {
        let value = pick(rng, &["?p", "?p", "?p", "?p", "?q", "?q", values[0]]);
        format!("{value}{}", pick(rng, &["", "", "", "", "|_", "|y"]))
    })
}

fn places(rng: &mut Rng) -> String {
    (0..rng.usize(..3)).map(|_| format!(" {}{}", test(rng), pick(rng, &["", "?", "?", "*", "*"]))).collect()
}

fn rule(rng: &mut Rng) -> String {
    let head = test(rng);
    match rng.u8(..10) {
        0..2 => format!("subcat {head} -> {}", Vec::from_iter((0..rng.usize(..3)).map(|_| test(rng))).join(", ")),
        2..5 => format!("modify {head} -> {}, {}", test(rng), test(rng)),
        5..8 => format!("order {head} ({} #{})", places(rng), places(rng)),
        _ => format!("lift {} from {} via ({}) to {head}", test(rng), test(rng), places(rng)),
    }
}

/// The rule for each choice of values. One that no category has does no harm, and keeps the range from being empty.
fn written_out(rule: &str) -> String {
    let values = ["x", "y", "z"];
    values.iter().flat_map(|p| values.map(|q| rule.replace("?p", p).replace("?q", q) + "\n")).collect()
}

#[test]
fn variables_give_the_counts_of_the_grammar_written_out() {
    for_seeds(60, |rng| {
        let mut lexicon = format!("%start {} V\n", test(rng));
        for (number, word) in WORDS.into_iter().cycle().take(rng.usize(3..6)).enumerate() {
            let entry = category(rng, ["V", "N"][number % 2], 85, |rng, values| pick(rng, values).into());
            lexicon += &format!("{entry}: {word}\n");
        }
        let rules: Vec<String> = (0..rng.usize(5..12)).map(|_| rule(rng)).collect();
        let short = lexicon.clone() + &rules.join("\n");
        let long: String = lexicon.lines().chain(rules.iter().map(String::as_str)).map(written_out).collect();
        let grammars = [&short, &long].map(|text| Grammar::from_text("gdg", text).unwrap());
        let [mut own, mut other] = grammars.each_ref().map(|grammar| grammar.parser(&Options::default()).unwrap());
        let mut options = Options::default();
        options.engine = Engine::Paper;
        let (mut paper, mut accepted) = (grammars[0].parser(&options).unwrap(), 0);
        for length in (1..=4).flat_map(|length| [length; 6]) {
            let sentence: Vec<&str> = (0..length).map(|_| pick(rng, &WORDS)).collect();
            let (outcome, expected) = (own.parse(&sentence), other.parse(&sentence));
            assert_eq!((outcome.status, &outcome.count), (expected.status, &expected.count), "{short}\n{sentence:?}");
            assert_eq!(paper.parse(&sentence).status, expected.status, "{short}\n{sentence:?}");
            accepted += usize::from(length > 1 && outcome.status == valency::Status::Accepted);
        }
        accepted > 0
    });
}
