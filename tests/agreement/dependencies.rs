//! Both engines against the enumerators, on random grammars and their short sentences.

use std::cell::RefCell;
use std::collections::BTreeSet;

use fastrand::Rng;
use valency::{Analysis, CountLong, Engine, Grammar, Mode, Options, Outcome, Parser, Path, Status};

use crate::brute::{Found, Model, Shape, WORDS, is_tree, short_sentences};
use crate::{common, random};

/// The parsers of one grammar, which are kept from one sentence to the next as a worker keeps its own.
struct Parsers<'g>(&'g Grammar, RefCell<Vec<(Options, Parser<'g>)>>);

impl<'g> Parsers<'g> {
    fn new(grammar: &'g Grammar) -> Self {
        Self(grammar, RefCell::default())
    }

    fn parse(&self, options: &Options, tokens: &[&str], heads: Option<&[u32]>) -> Outcome {
        let mut parsers = self.1.borrow_mut();
        // A budget is drawn anew for each sentence, so its parser is not worth keeping.
        parsers.retain(|known| known.0 == *options || known.0.max_work.is_none());
        let at = parsers.iter().position(|known| known.0 == *options).unwrap_or_else(|| {
            parsers.push((*options, self.0.parser(options).unwrap()));
            parsers.len() - 1
        });
        match heads {
            Some(heads) => parsers[at].1.parse_with_tree(tokens, heads).unwrap(),
            None => parsers[at].1.parse(tokens),
        }
    }
}

/// A sentence with all its analyses.
struct Case<'a, 'g> {
    parsers: &'a Parsers<'g>,
    text: &'a str,
    tokens: Vec<&'static str>,
    found: Vec<Found>,
    has_categories: bool,
    has_long_arcs: bool,
}

/// Runs `check` on the sentences of up to `longest` words of so many random grammars that have analyses. Where the
/// formalism has long arcs, only grammars that use them count.
fn sweep<M: Model>((grammars, longest): (u32, usize), make: fn(&mut Rng) -> M, check: fn(&Case, &mut Rng)) {
    let most_ever = std::cell::Cell::new(0);
    common::for_seeds(grammars, |rng| {
        let model = make(rng);
        let text = &model.text();
        let grammar = &Grammar::from_text(M::FORMALISM, text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let sentences = short_sentences(&model, longest, rng);
        let most = sentences.iter().flat_map(|(_, found)| found).map(|analysis| analysis.long).max();
        most_ever.set(most.unwrap_or(0).max(most_ever.get()));
        if most < Some(M::HAS_LONG_ARCS.into()) {
            return false;
        }
        let parsers = &Parsers::new(grammar);
        for (tokens, found) in sentences {
            check(
                &Case {
                    parsers,
                    text,
                    tokens,
                    found,
                    has_categories: M::HAS_CATEGORIES,
                    has_long_arcs: M::HAS_LONG_ARCS,
                },
                rng,
            );
        }
        true
    });
    assert!(!M::HAS_LONG_ARCS || most_ever.get() >= longest as u32 / 2, "the analyses had too few long arcs");
}

fn options(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    set(&mut options);
    options
}

impl Case<'_, '_> {
    fn status(&self) -> Status {
        if self.found.is_empty() { Status::Rejected } else { Status::Accepted }
    }

    fn fewest(&self) -> Option<u32> {
        self.found.iter().map(|analysis| analysis.long).min()
    }

    /// The analyses that `--count-long` counts.
    fn within(&self, options: &Options) -> Vec<&Shape> {
        let bound = if let Some(CountLong::AtMost(bound)) = options.count_long { bound } else { u32::MAX };
        let bound = bound.max(self.fewest().unwrap_or(0));
        self.found.iter().filter(|analysis| analysis.long <= bound).map(|analysis| &analysis.shape).collect()
    }

    fn trees(&self) -> BTreeSet<Vec<u32>> {
        self.found.iter().filter_map(|analysis| analysis.shape.tree(self.tokens.len())).collect()
    }

    /// Parses the sentence, and checks all that the outcome claims.
    fn verify(&self, options: &Options, heads: Option<&[u32]>) -> Outcome {
        let outcome = self.parsers.parse(options, &self.tokens, heads);
        let about = || {
            format!("\n{}sentence: {}\nheads: {heads:?}\n{options:?}\n{outcome:?}", self.text, self.tokens.join(" "))
        };
        assert!(options.max_work.is_some() || !outcome.over_budget, "over budget{}", about());
        if outcome.status == Status::Limit {
            assert!(outcome.over_budget && !outcome.exact, "limit{}", about());
        } else {
            assert_eq!(outcome.status, self.status(), "status{}", about());
        }
        if options.engine == Engine::Paper {
            return outcome;
        }

        let mut within = self.within(options);
        let count = outcome.count.as_ref().map(|count| count.to_u128().unwrap() as usize);
        let gold = heads.map(|heads| self.trees().contains(heads));
        if outcome.over_budget {
            assert!(count <= Some(within.len()) && !outcome.exact, "count{}", about());
            assert!(outcome.long.is_none() || outcome.long == self.fewest(), "long{}", about());
            assert!(outcome.gold.is_none() || outcome.gold == gold, "gold{}", about());
            return outcome;
        }
        assert_eq!(outcome.long, self.fewest(), "long{}", about());
        // `gold` has a budget of its own, and is left empty where that runs out.
        assert!(outcome.gold == gold || outcome.gold.is_none() && options.max_work.is_some(), "gold{}", about());
        if options.mode == Mode::Count {
            assert_eq!(count, Some(within.len()), "count{}", about());
            assert!(!outcome.exact || within.len() == self.found.len(), "exact, with analyses left out{}", about());
            assert!(outcome.exact || options.count_long.is_some(), "not exact, with no bound{}", about());
            assert_eq!(outcome.analyses.len(), options.trees.min(within.len()), "trees{}", about());
        }
        for analysis in &outcome.analyses {
            let Analysis::Dependencies(structure) = analysis else { panic!("a phrase{}", about()) };
            let shape = Shape::of(structure, self.has_categories);
            let Some(at) = within.iter().position(|other| **other == shape) else {
                panic!("wrong or repeated: {shape:?}\nstill expected: {within:?}{}", about());
            };
            within.swap_remove(at);
        }
        outcome
    }
}

fn check_fast(case: &Case, rng: &mut Rng) {
    let bound = |rng: &mut Rng| rng.choice([None, Some(0), Some(1), Some(2)]).unwrap().map(CountLong::AtMost);
    // A wider sweep meets a few grammars with millions of gaps on five words. There only the claims are checked.
    if std::env::var_os("PROPTEST_CASES").is_some()
        && case.verify(&options(|o| o.max_work = Some(20_000_000)), None).over_budget
    {
        return;
    }
    let steps = case.verify(&Options::default(), None).steps;
    let one = options(|o| (o.trees, o.count_long) = (2, Some(CountLong::AtMost(1))));
    let fresh = Parsers::new(case.parsers.0).parse(&one, &case.tokens, None);
    assert_eq!(
        case.verify(&one, None),
        fresh,
        "earlier sentences changed the outcome of {:?}\n{}",
        case.tokens,
        case.text
    );
    for path in [Path::Projective, Path::Bounds, Path::Refinement] {
        let count_long = Some(CountLong::AtMost(rng.u32(..3)));
        // Bounds alone may never reject a sentence.
        let max_work = (path == Path::Bounds && case.found.is_empty()).then_some(20_000);
        let taken = case
            .verify(&options(|o| (o.path, o.count_long, o.max_work) = (Some(path), count_long, max_work)), None)
            .path;
        assert!(path == Path::Projective || !case.has_long_arcs || taken.is_none_or(|taken| taken == path));
    }
    case.verify(&options(|o| o.mode = Mode::Recognize), None);
    for most in 0..if case.found.is_empty() { 1 } else { 4 } {
        case.verify(&options(|o| o.count_long = Some(CountLong::AtMost(most))), None);
    }
    for trees in [2, 200] {
        case.verify(&options(|o| (o.trees, o.count_long) = (trees, bound(rng))), None);
    }

    // Right trees, the same with one head changed, and any tree at all.
    let length = case.tokens.len();
    let mut trees = rng.choose_multiple(case.trees(), 3);
    for mut heads in trees.clone() {
        heads[rng.usize(..length)] = rng.u32(1..=length as u32);
        trees.push(heads);
    }
    trees.extend(rng.choose_multiple(&case.found, 2).iter().map(|analysis| first_governors(&analysis.shape, length)));
    trees.extend(
        std::iter::repeat_with(|| (0..length).map(|_| rng.u32(..=length as u32)).collect::<Vec<_>>())
            .find(|h| is_tree(h)),
    );
    trees.retain(|heads| is_tree(heads));
    for heads in &trees {
        let mode = rng.choice([Mode::Count, Mode::Recognize]).unwrap();
        case.verify(&options(|o| (o.mode, o.count_long) = (mode, bound(rng))), Some(heads));
        // A forced path does not ask the projective chart about the tree.
        case.verify(&options(|o| (o.mode, o.path) = (Mode::Recognize, Some(Path::Refinement))), Some(heads));
    }
    let starved = options(|o| (o.max_work, o.count_long) = (Some(rng.u64(..=steps)), bound(rng)));
    case.verify(&starved, Some(&trees[0]));
}

/// A near miss for an analysis that is no tree: one governor for each word, and the root for those with none.
fn first_governors(shape: &Shape, length: usize) -> Vec<u32> {
    let governor = |word| shape.arcs.iter().find(|arc| arc.dependent == word).map_or(shape.root, |arc| arc.governor);
    (0..length).map(|word| if word == shape.root { 0 } else { governor(word) as u32 + 1 }).collect()
}

fn check_paper(case: &Case, rng: &mut Rng) {
    let paper = |max_work| options(|o| (o.engine, o.max_work) = (Engine::Paper, Some(max_work)));
    // The lift multisets of a few random grammars take seconds, even on four words.
    let Outcome { steps, over_budget, .. } = case.verify(&paper(200_000), None);
    assert!(!over_budget || case.tokens.len() > 2, "over budget\n{}", case.text);
    if steps > 0 && !over_budget {
        assert!(!case.verify(&paper(steps), None).over_budget);
        assert_eq!(case.verify(&paper(rng.u64(..steps)), None).status, Status::Limit);
    }
}

#[test]
fn both_engines_agree_with_the_enumerator_on_long_chains_of_traces() {
    common::for_seeds(25, |rng| {
        let (model, right) = random::tdg::chains(rng);
        let text = &model.text();
        let grammar = &Grammar::from_text("tdg", text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let (mut swapped, mut shorter) = (right.clone(), right.clone());
        swapped.swap(rng.usize(..right.len()), rng.usize(..right.len()));
        shorter.remove(rng.usize(..right.len()));
        for sentence in [&right, &swapped, &shorter] {
            let Some(found) = model.analyses(sentence) else { return false };
            assert!(*sentence != right || !found.is_empty(), "{sentence:?}\n{text}");
            let tokens = sentence.iter().map(|&word| WORDS[word]).collect();
            let case = Case {
                parsers: &Parsers::new(grammar),
                text,
                tokens,
                found,
                has_categories: true,
                has_long_arcs: true,
            };
            case.verify(&options(|o| o.engine = Engine::Paper), None);
            check_fast(&case, rng);
        }
        true
    });
}

/// Compares the paths on sentences that the enumerators cannot reach: the accepted ones among random words.
fn compare_paths<M: Model>(make: fn(&mut Rng) -> M) {
    let most_arcs = std::cell::Cell::new(0);
    common::for_seeds(5, |rng| {
        let text = &make(rng).text();
        let grammar = &Grammar::from_text(M::FORMALISM, text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let mut arcs = 0;
        for _ in 0..3 {
            let tokens: Vec<&str> = (0..rng.usize(9..=11)).map(|_| WORDS[rng.usize(..2)]).collect();
            let mut last = None;
            for bound in 0..=3 {
                let parse = |path| {
                    let (count_long, max_work) =
                        (Some(CountLong::AtMost(bound)), Some(if bound == 0 { 50_000 } else { 1_000_000 }));
                    grammar
                        .parser(&options(|o| (o.path, o.count_long, o.max_work) = (path, count_long, max_work)))
                        .unwrap()
                        .parse(&tokens)
                };
                let chosen = parse(None);
                if chosen.status != Status::Accepted || chosen.over_budget {
                    break;
                }
                for forced in [Path::Bounds, Path::Refinement]
                    .map(|path| parse(Some(path)))
                    .iter()
                    .filter(|forced| !forced.over_budget)
                {
                    assert_eq!(
                        (&forced.count, forced.long),
                        (&chosen.count, chosen.long),
                        "{tokens:?} within {bound}\n{text}"
                    );
                    // A count that grew with the bound has analyses with just so many long arcs.
                    if last.as_ref().is_some_and(|last| *last != chosen.count) {
                        arcs = arcs.max(bound);
                    }
                }
                last = Some(chosen.count);
            }
        }
        most_arcs.set(most_arcs.get().max(arcs));
        arcs >= 2
    });
    assert_eq!(most_arcs.get(), 3, "{}", M::FORMALISM);
}

#[test]
fn the_paths_agree_on_longer_sentences_with_two_and_three_long_arcs() {
    compare_paths(random::tdg::grammar);
    compare_paths(random::gdg::grammar);
    compare_paths(random::cdg::grammar);
    compare_paths(random::dsg::grammar);
}

/// Checks the vector kernels against the general evaluator on the grammar's own backbone, and gives the count's digits.
fn compare_evaluators(formalism: &str, text: &str, tokens: &[&str], bound: u32) -> usize {
    let grammar = Grammar::from_text(formalism, text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let [by_vectors, in_general] = [Path::Bounds, Path::Refinement].map(|path| {
        let options = options(|o| (o.path, o.count_long) = (Some(path), Some(CountLong::AtMost(bound))));
        grammar.parser(&options).unwrap().parse(tokens).count.unwrap().to_string()
    });
    assert_eq!(by_vectors, in_general, "{} words within {bound}\n{text}", tokens.len());
    by_vectors.len()
}

#[test]
fn the_evaluators_agree_on_counts_that_need_several_residues() {
    let tdg = "%start X\nx : X(<a, X>* # <a, X>* <b, X>*)\nx : X(<VISITOR, X, u> # <a, X, {<u, b, X>}>)\n";
    let gdg = "%start X\nX: x\norder X (X* # X*)\nmodify X -> X\nlift X from X via (X*) to X\n";
    let cdg = "%start X\nx : [X*\\X/X*], [X*\\X/X*]^{↖d}, [X*\\X/X*]^{↙d}\n";
    for (formalism, text) in [("tdg", tdg), ("gdg", gdg), ("cdg", cdg)] {
        // One residue is enough for the first; the positions of the second fill more than a machine word.
        for (length, bound, least_digits) in [(24, 1, 17), (66, 1, 45), (24, 2, 17), (40, 2, 30)] {
            assert!(compare_evaluators(formalism, text, &vec!["x"; length], bound) >= least_digits);
        }
    }
    // So many words need a pass modulo 2^64, and with two long arcs a further one modulo a prime.
    assert!(compare_evaluators("cdg", cdg, &["x"; 100], 1) >= 72);
    assert!(compare_evaluators("tdg", tdg, &["x"; 50], 2) >= 38);
}

#[test]
fn the_evaluators_agree_where_a_visitor_can_stand_anywhere_in_a_loop() {
    // Without their labels, the runs of the left side multiply with each word.
    let tdg =
        "%start X\nx : X(<a, X>* # <b, X>?)\nx : X(<a, X>* <VISITOR, X, u> <a, X>* # <a, X, {<u, b, X>}> <b, X>?)\n";
    let digits = [0, 1, 2].map(|bound| compare_evaluators("tdg", tdg, &["x"; 20], bound));
    assert!(digits[0] < digits[1] && digits[1] < digits[2], "{digits:?}");
}

#[test]
fn the_evaluators_agree_where_a_trace_can_stand_anywhere_in_a_loop() {
    // Once its traces are put off, the runs of the right side multiply with each word, with or without their labels.
    let tdg = "%start X\nx : X(<a, X>? # <b, X>+ <c, X>*)\nx : X(#)\nx : X(<VISITOR, X, u> # <a, X, {<u, b, X>}>)\n\
        x : X(<a, X, {<u, c, X>}> # <VISITOR, X, u>)\n";
    let digits = [0, 1, 2, 3].map(|bound| compare_evaluators("tdg", tdg, &["x"; 16], bound));
    assert!(digits.is_sorted() && digits[0] < digits[2], "{digits:?}");
}

#[test]
fn a_count_with_no_bound_is_that_within_a_bound_that_no_analysis_reaches() {
    // With no bound, the runs to a state share its row however many traces they have, unless the loop over `d` lies ahead.
    let text = "%start X\nx : X(#)\nx : X(<a, X> <b, X>? # <c, X>? <d, X>* <b, X>)\n\
        x : X(<VISITOR, X, u> <VISITOR, X, v> # <e, X, {<u, a, X>, <v, b, X>}>)\n\
        x : X(# <e, X, {<u, c, X>}> <VISITOR, X, u>)\nx : X(# <e, X, {<u, d, X>}> <VISITOR, X, u>)\n";
    let grammar = Grammar::from_text("tdg", text).unwrap();
    let [all, within_9, within_3] = [CountLong::All, CountLong::AtMost(9), CountLong::AtMost(3)].map(|count_long| {
        let options = options(|o| o.count_long = Some(count_long));
        grammar.parser(&options).unwrap().parse(&["x"; 10]).count.unwrap().to_string()
    });
    assert_eq!(all, within_9);
    assert_ne!(all, within_3);
}

#[test]
fn a_short_sentence_pays_little_for_rules_whose_subsets_are_exponential() {
    let (either, steps) = ("(<a, X> | <b, X>)", |text: String, tokens: &[&str], status| {
        let grammar = Grammar::from_text("tdg", &format!("%start S\nx : X(#)\n{text}")).unwrap();
        let outcome = grammar.parser(&options(|o| o.count_long = Some(CountLong::All))).unwrap().parse(tokens);
        assert_eq!(outcome.status, status);
        outcome.steps
    });
    // The words limit how many traces can follow each other, whether or not those are in a loop.
    let (optional, required) = (format!("{either}? ").repeat(18), format!("{either} ").repeat(18));
    let traces = format!(
        "v : V(# <a, X>)\nv : V(# {optional} <a, X> {required})\ns : S(# <c, V>)\n\
        s : S(<VISITOR, X, u> # <c, V, {{<u, a, X>}}>)\ns : S(<VISITOR, X, u> # <c, V, {{<u, b, X>}}>)\n"
    );
    assert!(steps(traces.clone(), &["x", "s", "v"], Status::Accepted) < 10_000);
    assert!(steps(traces, &["x", "x", "s", "v"], Status::Rejected) < 10_000);
    // A verdict does not tell two relations apart.
    let relations = format!("s : S(# {either}* <a, X> {required})\ns : S(<a, X, u> # <b, S, {{<u, a, X>}}>)\n");
    steps(relations, &[&["s"][..], &["x"; 25]].concat(), Status::Accepted);
}

/// A `cdg` in which `a` has so many values, and takes a dependent of the value before its own on either side, or none.
fn chain_of_values(values: usize, more: &str) -> Grammar {
    let rules = String::from_iter((1..=values).map(|n| format!("a : c{n}, [c{0}\\c{n}], [c{n}/c{0}]\n", n - 1)));
    Grammar::from_text("cdg", &format!("%start S\nb : [c80\\S]\n{rules}{more}")).unwrap()
}

#[test]
fn the_steps_grow_no_faster_than_the_values_of_a_word() {
    for more in ["", "x : [y]^{↙d}\ny : [y\\S]^{↖d}\n"] {
        let [few, many] = [300, 3_000].map(|values| {
            let outcome = chain_of_values(values, more).parser(&Options::default()).unwrap().parse(&["a", "a", "b"]);
            assert_eq!(outcome.count.unwrap().to_string(), "2");
            outcome.steps
        });
        assert!(many < 11 * few, "{few} and {many} steps");
    }
}

#[test]
fn the_charts_agree_where_a_state_reads_few_of_many_values() {
    let grammar = chain_of_values(100, "");
    for (length, path) in [5, 70].into_iter().flat_map(|length| [(length, Path::Projective), (length, Path::Bounds)]) {
        let (tokens, mut parser) =
            ([vec!["a"; length], vec!["b"]].concat(), grammar.parser(&options(|o| o.path = Some(path))).unwrap());
        let mut heads = Vec::from_iter((2..=length as u32 + 1).chain([0]));
        let outcome = parser.parse_with_tree(&tokens, &heads).unwrap();
        // Each `a` but the lowest has one dependent, on either side.
        assert_eq!(outcome.count.unwrap().to_string(), (1u128 << (length - 1)).to_string());
        assert_eq!(outcome.gold, Some(true));
        heads[0] = 3;
        assert_eq!(parser.parse_with_tree(&tokens, &heads).unwrap().gold, Some(false));
    }
}

#[test]
fn the_evaluators_agree_where_lifts_of_several_kinds_depend_on_their_paths() {
    let gdg = "%start X\nX: a b\nY: b c\nZ: c a\n\
        order X (X* Y* # Z* X*)\norder Y (Z* X* # Y*)\norder Z (Y* # X* Z*)\n\
        modify X -> X\nmodify X -> Y\nmodify Y -> Z\nmodify Y -> X\nmodify Z -> Y\nsubcat Z ->\nsubcat Z -> X, X\n\
        lift X from X via (Y*) to X\nlift X from Z via (X? Y) to Y\nlift X from Y via (X*) to Z\n\
        lift Y from X via (Z* X) to Z\nlift Y from Z to X\nlift Z from Y via (X* Y*) to X\n";
    common::for_seeds(4, |rng| {
        let tokens: Vec<&str> = (0..rng.usize(10..=16)).map(|_| ["a", "b", "c"][rng.usize(..3)]).collect();
        let digits = [0, 1, 2].map(|bound| compare_evaluators("gdg", gdg, &tokens, bound));
        digits[0] < digits[1] && digits[1] < digits[2]
    });
}

#[test]
fn a_dependent_that_a_head_can_have_only_by_a_lift_is_no_part_of_a_projective_analysis() {
    let rules = "%start V\nV: v\nN: n\nA: a\norder V (A* # N*)\norder N (A? #)\nmodify V -> N\nmodify N -> A\n";
    for (lift, lifted) in [("", None), ("lift A from N to V\n", Some(1))] {
        let grammar = Grammar::from_text("gdg", &format!("{rules}{lift}")).unwrap();
        for path in [None, Some(Path::Refinement)] {
            let mut parser = grammar.parser(&options(|o| o.path = path)).unwrap();
            let long = [&["v", "a", "n"][..], &["a", "v", "n"], &["a", "v"]].map(|tokens| parser.parse(tokens).long);
            assert_eq!(long, [Some(0), lifted, None]);
            assert_eq!(parser.parse_with_tree(&["a", "v", "n"], &[2, 0, 2]).unwrap().gold, Some(false));
        }
    }
}

#[test]
fn a_count_with_more_kinds_than_the_kernels_have_slots_for_is_still_right() {
    let potentials: String = (0..300).map(|kind| format!(", [X*\\X/X*]^{{↖d{kind}}}, [X]^{{↙d{kind}}}")).collect();
    for (length, bound) in [(4, 1), (2, 2)] {
        compare_evaluators("cdg", &format!("%start X\nx : [X*\\X/X*]{potentials}\n"), &vec!["x"; length], bound);
    }
}

#[test]
fn a_category_beyond_the_bound_leaves_a_count_exact_if_no_word_could_pair_with_it() {
    let grammar = Grammar::from_text("cdg", "%start X\nx : [X*\\X/X*], [X]^{↖a ↖b ↖c ↖d ↖e}\n").unwrap();
    let options = options(|o| o.count_long = Some(CountLong::AtMost(4)));
    assert!(grammar.parser(&options).unwrap().parse(&["x"; 30]).exact);
}

macro_rules! agree {
    ($($kind:ident),*) => {$(
        mod $kind {
            use super::*;

            #[test]
            fn the_fast_engine_agrees_with_the_enumerator() {
                sweep((20, 6), random::$kind::grammar, check_fast);
            }

            #[test]
            fn the_paper_engine_agrees_with_the_enumerator() {
                sweep((20, 4), random::$kind::grammar, check_paper);
            }
        }
    )*};
}

agree!(dg, cast, tdg, gdg, cdg, dsg);
