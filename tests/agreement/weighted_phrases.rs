//! Weighted `cfg` and `fb` against sums over the trees of each height.

use std::collections::{BTreeMap, HashMap};

use fastrand::Rng;
use valency::{Grammar, Mode, Options};

use crate::common;
use crate::phrases::sentences;
use crate::random::{pick, some};

const TREES: usize = 6;

/// The sums of w and of w ln w over some trees, and their greatest weights in order.
#[derive(Clone, Debug, Default, PartialEq)]
struct Trees {
    total: f64,
    logarithms: f64,
    best: Vec<f64>,
}

impl Trees {
    fn one(weight: f64) -> Self {
        Self { total: weight, logarithms: if weight > 0.0 { weight * weight.ln() } else { 0.0 }, best: vec![weight] }
    }

    fn add_product(&mut self, left: &Self, right: &Self) {
        self.total += left.total * right.total;
        self.logarithms += left.total * right.logarithms + left.logarithms * right.total;
        self.best.extend(left.best.iter().flat_map(|a| right.best.iter().map(move |b| a * b)));
        self.best.sort_by(|a, b| b.total_cmp(a));
        self.best.truncate(TREES);
    }
}

/// A keyword (empty in a `cfg`), a left side and a right side.
type Rule = (&'static str, &'static str, Vec<&'static str>);
type Table = HashMap<(&'static str, usize, usize), Trees>;

fn sequence(table: &Table, symbols: &[&'static str], start: usize, end: usize) -> Trees {
    let Some((&first, rest)) = symbols.split_first() else {
        return if start == end { Trees::one(1.0) } else { Trees::default() };
    };
    let mut all = Trees::default();
    for (split, left) in (start..=end).filter_map(|split| Some((split, table.get(&(first, start, split))?))) {
        all.add_product(left, &sequence(table, rest, split, end));
    }
    all
}

/// The trees of `S`, or `None` if taller trees still add to some sum after many rounds.
fn trees(rules: &BTreeMap<Rule, f64>, words: &[&'static str]) -> Option<Trees> {
    let mut table: Table = words.iter().enumerate().map(|(at, &word)| ((word, at, at + 1), Trees::one(1.0))).collect();
    for (start, end) in (0..=words.len()).flat_map(|end| (0..=end).rev().map(move |start| (start, end))) {
        (0..400).find(|_| {
            let mut next = HashMap::<_, Trees>::new();
            for ((_, left, right), &weight) in rules {
                let own = next.entry((*left, start, end)).or_default();
                own.add_product(&Trees::one(weight), &sequence(&table, right, start, end));
            }
            next.retain(|_, own| !own.best.is_empty());
            let is_settled = next.iter().all(|(key, own)| own.total.is_finite() && table.get(key) == Some(own));
            table.extend(next);
            is_settled
        })?;
    }
    Some(sequence(&table, &["S"], 0, words.len()))
}

fn line(((keyword, left, right), weight): &(Rule, f64)) -> String {
    let spell = |symbol: &&str| {
        if symbol.starts_with(char::is_lowercase) { format!("'{symbol}' ") } else { format!("{symbol} ") }
    };
    match *keyword {
        "" => format!("{left} -> {}[{weight}]\n", right.iter().map(spell).collect::<String>()),
        "represent" => format!("represent {left} : {} [{weight}]\n", right[0]),
        _ => format!("{keyword} {} -> {left} [{weight}]\n", right.join(" ")),
    }
}

fn sweep(formalism: &str, make: fn(&mut Rng) -> Vec<Rule>) {
    let endless = std::cell::Cell::new(0);
    common::for_seeds(25, |rng| {
        let made = make(rng);
        let weigh = |rule| (rule, rng.choice([0.0, 0.05, 0.1, 0.2, 0.2, 0.3, 0.5, 0.5, 1.0, 3.0]).unwrap());
        let lines: Vec<(Rule, f64)> = made.into_iter().map(weigh).collect();
        let (text, mut rules) =
            (format!("%start S [0.5]\n{}", lines.iter().map(line).collect::<String>()), BTreeMap::new());
        for (rule, weight) in lines {
            rules.entry(rule).and_modify(|known: &mut f64| *known = known.max(weight)).or_insert(weight);
        }
        let (grammar, mut options) = (Grammar::from_text(formalism, &text).unwrap(), Options::default());
        (options.trees, options.derivations) = (TREES, true);
        let (mut parser, mut accepted) = (grammar.parser(&options).unwrap(), 0);
        options.mode = Mode::Best;
        let mut best_only = grammar.parser(&options).unwrap();
        for words in sentences().into_iter().filter(|words| words.len() < 4).chain([Vec::new()]) {
            let outcome = parser.parse(&words);
            assert!(!outcome.over_budget, "{words:?}\n{text}");
            let best = best_only.parse(&words);
            assert_eq!((best.best, &best.analyses), (outcome.best, &outcome.analyses), "{words:?}\n{text}");
            let Some(right) = trees(&rules, &words).filter(|right| !right.best.is_empty()) else { continue };
            let about = format!("{words:?}\n{text}{right:?}\n{outcome:?}");
            let is_near = |ln: f64, right: f64| (ln.exp() - 0.5 * right).abs() <= 1e-8 * right;
            let totals = outcome.totals.unwrap();
            assert!(
                is_near(outcome.best.unwrap().ln(), right.best[0]) && is_near(totals.inside().ln(), right.total),
                "{about}"
            );
            assert_eq!(outcome.weights.len(), right.best.len(), "{about}");
            assert!(outcome.weights.iter().zip(&right.best).all(|(own, &right)| is_near(own.ln(), right)), "{about}");
            let entropy = (right.total.ln() - right.logarithms / right.total) / 2f64.ln();
            assert!(totals.entropy().map_or(right.total == 0.0, |own| (own - entropy).abs() < 1e-7), "{about}");
            endless.set(endless.get() + usize::from(outcome.count.unwrap().is_infinite()));
            accepted += 1;
        }
        accepted > 2
    });
    assert!(endless.get() > 20, "the grammars must have cycles");
}

#[test]
fn cfg_weights_agree_with_the_sums() {
    sweep("cfg", |rng| {
        let symbols = ["S", "A", "B", "a", "b", "a"];
        some(rng, &[4, 6, 8], |rng| {
            ("", pick(rng, &symbols[..3]), some(rng, &[0, 1, 1, 2, 2, 2, 3], |rng| pick(rng, &symbols)))
        })
    });
}

#[test]
fn fb_weights_agree_with_the_sums() {
    sweep("fb", |rng| {
        let colours = ["S", "X", "A", "B"];
        let mut rules = some(rng, &[4, 6, 9], |rng| {
            let (keyword, made) = (pick(rng, &["forward", "backward", "lift"]), pick(rng, &colours[..2]));
            (keyword, made, some(rng, if keyword == "lift" { &[1] } else { &[2] }, |rng| pick(rng, &colours)))
        });
        rules.extend([("represent", "A", vec!["a"]), ("represent", "B", vec!["b"])]);
        rules
    });
}

/// Grammars without empty rules have a pass of their own for the best trees, whose rows long sentences spread over
/// several vectors and machine words.
#[test]
fn the_best_trees_are_the_same_with_and_without_a_count() {
    common::for_seeds(30, |rng| {
        let symbols = ["S", "A", "B", "a", "b", "a"];
        let rules = some(rng, &[6, 9], |rng| {
            let right = some(rng, &[1, 1, 2, 2, 2, 3], |rng| pick(rng, &symbols));
            line(&(("", pick(rng, &symbols[..3]), right), rng.choice([1e-300, 0.1, 0.3, 0.5, 0.5, 1.0]).unwrap()))
        });
        let text = format!("%start S A [2]\n{}", rules.concat());
        let (grammar, mut options) = (Grammar::from_text("cfg", &text).unwrap(), Options::default());
        options.trees = 3;
        let mut counting = grammar.parser(&options).unwrap();
        options.mode = Mode::Best;
        let (mut best_only, mut accepted) = (grammar.parser(&options).unwrap(), 0);
        for length in [70, 1, 2, 3, 4, 5, 8, 13] {
            let words: Vec<&str> = (0..length).map(|_| pick(rng, &["a", "a", "a", "b"])).collect();
            let (own, right) = (best_only.parse(&words), counting.parse(&words));
            assert_eq!((own.best, &own.analyses), (right.best, &right.analyses), "{words:?}\n{text}");
            accepted += usize::from(right.best.is_some());
        }
        accepted > 3
    });
}

#[test]
fn a_thousand_words_do_not_underflow() {
    let (grammar, mut options) =
        (Grammar::from_text("cfg", "S -> S 'a' [0.01] | 'a' S [0.001] | 'a' [0.1]").unwrap(), Options::default());
    let outcome = grammar.parser(&options).unwrap().parse(&["a"; 1000]);
    assert!((outcome.totals.unwrap().inside().log10() - (999.0 * 0.011f64.log10() - 1.0)).abs() < 1e-6);
    options.mode = Mode::Best;
    for best in [outcome.best, grammar.parser(&options).unwrap().parse(&["a"; 1000]).best] {
        assert!((best.unwrap().log10() + 1999.0).abs() < 1e-6);
    }
}

#[test]
fn cycles_that_weigh_one_or_more_diverge() {
    let weigh = |rules: &str| {
        let (grammar, mut options) = (Grammar::from_text("cfg", rules).unwrap(), Options::default());
        options.trees = 3;
        let outcome = grammar.parser(&options).unwrap().parse(&["a"]);
        assert_eq!((outcome.analyses.len(), outcome.over_budget), (3, false), "{rules}");
        [outcome.best.unwrap(), outcome.totals.unwrap().inside()].map(|weight| format!("{:.7}", weight.ln().exp()))
    };
    assert_eq!(weigh("S -> S [2] | 'a' [0.5]"), ["inf", "inf"]);
    assert_eq!(weigh("S -> A [2] | 'a' [0.5]\nA -> B [5]\nB -> S [0.1]"), ["0.5000000", "inf"]);
    assert_eq!(weigh("S -> A [4] | 'a' [0.5]\nA -> B [0.5]\nB -> S [0.5]"), ["0.5000000", "inf"]);
    assert_eq!(weigh("S -> A [0] | 'a' [0.5]\nA -> A [1] | 'a'"), ["0.5000000", "0.5000000"]);
    // The empty trees of `E` add up to 1, on the very verge of divergence.
    assert_eq!(weigh("S -> 'a' E\nE -> E E [0.5] | [0.5]"), ["0.5000000", "1.0000000"]);
    assert_eq!(weigh("S -> S E | 'a'\nE -> E E [0.5] | [0.5]"), ["1.0000000", "inf"]);
}
