//! The best weight, the total, the entropy, the order of the best analyses and the weight of a given tree, against the
//! enumerators on random weighted grammars, and against arithmetic on long sentences.

use std::f64::consts::LOG10_2;

use fastrand::Rng;
use valency::{Analysis, CountLong, Grammar, Mode, Options, Outcome, Path, Weight};

use crate::brute::weights::Weights;
use crate::brute::{Found, Model, Shape, weighted_sentences};
use crate::{common, random};

fn options(mode: Mode, trees: usize) -> Options {
    let mut options = Options::default();
    (options.mode, options.trees) = (mode, trees);
    options
}

fn log2(weight: Weight) -> f64 {
    weight.log10() / LOG10_2
}

fn is_close(found: f64, expected: f64) -> bool {
    found == expected || (found - expected).abs() < 1e-7 + 1e-10 * expected.abs()
}

/// The binary logarithm of the sum of 2 to these `powers`, and the entropy of a choice among them.
fn totals(powers: &[f64]) -> (f64, f64) {
    let total: f64 = powers.iter().map(|power| power.exp2()).sum();
    (total.log2(), powers.iter().map(|power| power.exp2() / total).map(|share| -share * share.log2()).sum())
}

/// Checks the sentences with one parser.
fn check<M: Model>(
    grammar: &Grammar,
    sentences: &[(Vec<&str>, Vec<Found>)],
    (mode, trees): (Mode, usize),
    rng: &mut Rng,
    text: &str,
) {
    let (mut options, bound) = (options(mode, trees), rng.choice([0, 1, u32::MAX]).unwrap());
    options.count_long = Some(if bound == u32::MAX { CountLong::All } else { CountLong::AtMost(bound) });
    let mut parser = grammar.parser(&options).unwrap();
    for (tokens, all) in sentences {
        let Some(fewest) = all.iter().map(|found| found.long).min() else { continue };
        let mut within: Vec<&Found> = all.iter().filter(|found| found.long <= bound.max(fewest)).collect();
        within.sort_by_key(|found| -found.weight);
        let powers: Vec<f64> = within.iter().map(|found| found.weight.into()).collect();
        let heads = rng.choice(all).and_then(|found| found.shape.tree(tokens.len())).filter(|_| mode == Mode::Count);
        let outcome = match &heads {
            Some(heads) => parser.parse_with_tree(tokens, heads).unwrap(),
            None => parser.parse(tokens),
        };
        let about = format!("\n{text}\n{tokens:?} {heads:?}\n{options:?}\n{outcome:?}\nexpected {powers:?}");
        assert!(outcome.best.is_some_and(|best| is_close(log2(best), powers[0])), "best{about}");
        if mode == Mode::Count {
            let (found, (inside, entropy)) = (outcome.totals.expect(&about), totals(&powers));
            assert_eq!(outcome.count.as_ref().and_then(|count| count.to_u128()), Some(within.len() as u128), "{about}");
            assert!(is_close(log2(found.inside()), inside), "inside {inside}{about}");
            assert!(is_close(found.entropy().unwrap(), entropy), "entropy {entropy}{about}");
        }
        // With long arcs the weight of the tree is given only where that is cheap.
        if heads.is_some()
            && (outcome.gold_weight.is_some() || !M::HAS_LONG_ARCS || outcome.path == Some(Path::Projective))
        {
            let same = all.iter().filter(|found| found.shape.tree(tokens.len()) == heads);
            let best = same.map(|found| found.weight).max().unwrap().into();
            assert!(outcome.gold_weight.is_some_and(|gold| is_close(log2(gold), best)), "gold {best}{about}");
        }
        assert_eq!([outcome.analyses.len(), outcome.weights.len()], [trees.min(powers.len()); 2], "{about}");
        for ((analysis, &weight), &power) in outcome.analyses.iter().zip(&outcome.weights).zip(&powers) {
            let Analysis::Dependencies(structure) = analysis else { panic!("a phrase{about}") };
            let shape = Shape::of(structure, M::HAS_CATEGORIES);
            let at = within.iter().position(|found| found.shape == shape && f64::from(found.weight) == power);
            assert!(is_close(log2(weight), power) && at.is_some(), "wrong, repeated or out of order: {shape:?}{about}");
            within.remove(at.unwrap());
        }
    }
}

/// Checks random grammars that have a sentence with several analyses, and that take `path` if one is given.
fn sweep<M: Model>(make: fn(&mut Rng) -> M, path: Option<Path>) {
    common::for_seeds(16, |rng| {
        let (model, weights) = (make(rng), Weights { seed: Some(rng.u64(..)), has_groups: !M::HAS_LONG_ARCS });
        let text = &model.weighted_text(weights);
        let grammar = &match Grammar::from_text(M::FORMALISM, text) {
            Err(error) if ["overlaps", "too large"].iter().any(|cause| error.to_string().contains(cause)) => {
                return false;
            }
            loaded => loaded.unwrap_or_else(|error| panic!("{error}\n{text}")),
        };
        let mut probe = options(Mode::Recognize, 0);
        probe.max_work = Some(100);
        if path.is_some() && grammar.parser(&probe).unwrap().parse(&["a"]).path != path {
            return false;
        }
        let sentences = weighted_sentences(&model, weights, if M::HAS_LONG_ARCS { 4 } else { 5 }, rng);
        if sentences.iter().all(|(_, found)| found.len() < 2) {
            return false;
        }
        for request in [(Mode::Count, 0), (Mode::Best, 1), (Mode::Count, rng.usize(2..40))] {
            check::<M>(grammar, &sentences, request, rng, text);
        }
        true
    });
}

macro_rules! agree {
    ($generator:ident, $path:expr, $($kind:ident),*) => {$(
        #[test]
        fn $kind() {
            sweep(random::$kind::$generator, $path);
        }
    )*};
}

agree!(grammar, None, dg, cast, tdg, gdg, cdg, dsg);

mod projective {
    use super::*;

    agree!(projective, Some(Path::Projective), tdg, gdg, cdg);
}

/// A Markov model over 20 categories in which anything may follow anything, so that its automata are dense. Each word
/// has the categories with its own remainder by 4. `weight` gives what follows each arc, stop, word and root.
fn smoothed(mut weight: impl FnMut() -> String) -> String {
    let mut text = String::new();
    for head in 0..20 {
        text += &format!("%start C{head}{}\nC{head}: w{}{}\n", weight(), head % 4, weight());
        text += &format!("C{head}(@l{head}.0 # @r{head}.0)\n");
        for state in 0..3 {
            let left = (0..20).map(|next| format!(" | @l{head}.{} C{next}{}", next % 3, weight())).collect::<String>();
            let right = (0..20).map(|next| format!(" | C{next}{} @r{head}.{}", weight(), next % 3)).collect::<String>();
            text += &format!("@l{head}.{state} = (){}{left}\n@r{head}.{state} = (){}{right}\n", weight(), weight());
        }
    }
    text
}

/// Words with no use that make the automata of any grammar sparse as a whole.
fn sparse(text: &str) -> String {
    format!("{text}Z: z\nZ(# {})\n", "Z ".repeat(3000))
}

fn parse(text: &str, options: &Options, tokens: &[&str]) -> Outcome {
    Grammar::from_text("dg", text).unwrap().parser(options).unwrap().parse(tokens)
}

#[test]
fn dense_automata_give_what_sparse_ones_do() {
    common::for_seeds(2, |rng| {
        // The second kind of weights is too close for the search with rounded weights, and the third too small or 0.
        for (spread, exponent, zeros) in [(9.0, 0, 0), (1e-4, 0, 0), (9.0, -90, 10)] {
            let number = |rng: &mut Rng| if rng.u32(..100) < zeros { 0.0 } else { (-spread * rng.f64()).exp() };
            let text = smoothed(|| format!(" [{}e{exponent}]", number(rng)));
            let tokens: Vec<&str> = (0..rng.usize(5..10)).map(|_| ["w0", "w1", "w2", "w3"][rng.usize(..4)]).collect();
            let [dense, other] = [&text, &sparse(&text)].map(|text| parse(text, &options(Mode::Count, 5), &tokens));
            assert_eq!((&dense.count, dense.best, &dense.weights), (&other.count, other.best, &other.weights));
            let [found, expected] = [&dense, &other].map(|outcome| outcome.totals.unwrap());
            assert!(is_close(found.inside().ln(), expected.inside().ln()));
            assert!((found.entropy().unwrap() - expected.entropy().unwrap()).abs() < 1e-6);
            let best = parse(&text, &options(Mode::Best, 1), &tokens);
            assert_eq!((&best.weights[..], &best.analyses[..]), (&other.weights[..1], &dense.analyses[..1]));
        }
        true
    });
}

#[test]
fn with_all_weights_1_the_total_is_the_count() {
    let outcome = parse(&smoothed(|| " [1]".into()), &options(Mode::Count, 1), &["w0"; 12]);
    // There are C(3n - 2, n - 1) / n projective trees on n words, and a word has 5 categories.
    let count = 23_841_480 * 5u128.pow(12);
    assert_eq!(outcome.count.unwrap().to_u128(), Some(count));
    let totals = outcome.totals.unwrap();
    assert!(
        is_close(log2(totals.inside()), (count as f64).log2())
            && is_close(totals.entropy().unwrap(), (count as f64).log2())
    );
    assert_eq!(outcome.best.map(Weight::log10), Some(0.0));
}

#[test]
fn nothing_underflows_at_a_thousand_words() {
    // The root takes every other word, each as an A or as a B that is three times as heavy.
    let text = "%start V\nV(# (A [1e-200] | B [3e-200])*)\nA(#)\nB(#)\nV: v\nA: n\nB: n\n";
    let tokens: Vec<&str> = std::iter::once("v").chain(["n"; 999]).collect();
    let outcome = parse(text, &options(Mode::Count, 2), &tokens);
    let (best, totals) = (999.0 * (3f64.log10() - 200.0), outcome.totals.unwrap());
    assert!(is_close(outcome.weights[0].log10(), best) && is_close(outcome.weights[1].log10(), best - 3f64.log10()));
    assert!(is_close(totals.inside().log10(), 999.0 * (4f64.log10() - 200.0)));
    assert!((totals.entropy().unwrap() - 999.0 * (2.0 - 0.75 * 3f64.log2())).abs() < 1e-3);
}

#[test]
fn an_analysis_of_weight_0_still_counts_and_comes_last() {
    let text = "%start V\nV(# N) [0]\nV(# M) [0.5]\nN(#)\nM(#)\nV: v\nN: n o\nM: n\n";
    let outcome = parse(text, &options(Mode::Count, 5), &["v", "n"]);
    let weights: Vec<f64> = outcome.weights.iter().map(|weight| log2(*weight)).collect();
    assert!(weights.len() == 2 && is_close(weights[0], -1.0) && weights[1] == f64::NEG_INFINITY);
    assert!(outcome.totals.unwrap().entropy().unwrap() < 1e-9);
    let only = parse(text, &options(Mode::Count, 5), &["v", "o"]);
    assert_eq!((only.analyses.len(), only.totals.unwrap().entropy()), (1, None));
}

#[test]
fn a_bad_weight_is_an_error_with_its_cause() {
    for (formalism, text, cause) in [
        ("dg", "V(#) [-1]", "cannot be negative"),
        ("dg", "V(#) [0,5]", "not a number"),
        ("dg", "V(#) [1e9999]", "must lie between"),
        ("dg", "V(# [0.5] | [0.2] #)", "follows the dependent"),
        ("dg", "V: a [0.5] b", "ends its line"),
        ("dg", "V(# (V? [2])*)", "reads nothing"),
        ("dg", "V(# @a)\n@a = @b [3] | V\n@b = @a [0.5]", "reads nothing"),
        ("dg", "V(# V [0.5]* A)\nV(# V [0.3]* B)", "one in the rule on line 2"),
        ("dg", "V(# (V [0.5]* A | V [0.3]* B))", "one of its loops"),
        (
            "gdg",
            "V: v\nA: a\nB: b\nlift V from V via (V [0.5]* A) to V\nlift V from V via (V [0.3]* B) to V",
            "one in the rule on line 5",
        ),
        ("gdg", "V[f]: a", "expected `=`"),
        ("cdg", "a : [V [0.5]]", "only an argument"),
    ] {
        let error = Grammar::from_text(formalism, &format!("%start V\n{text}\n")).expect_err(text).to_string();
        assert!(error.contains(cause) && error.contains('^'), "{text}\n{error}");
    }
}

#[test]
fn digits_in_brackets_keep_their_older_meanings() {
    for (formalism, text) in [("gdg", "%start V[1=2]\nV[1=2]: a"), ("cdg", "%start 1\na : [1]")] {
        let outcome = Grammar::from_text(formalism, text).unwrap().parser(&Options::default()).unwrap().parse(&["a"]);
        assert_eq!((outcome.count.unwrap().to_u128(), outcome.best), (Some(1), None));
    }
}
