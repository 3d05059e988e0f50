//! What the papers print: their item sets, trees and bounds, and their equivalences.

use crate::common::{Scratch, column};

const CHAIN: &str = "%start V\nn : N(#)
v : V(<VISITOR,N,u1> <VISITOR,N,u2> <VISITOR,N,u3> # <C,W,{<u1,A1,N>,<u2,A2,N>,<u3,A3,N>}>)
w : W(<C,X,{<u1,B1,N>,<u2,B2,N>,<u3,B3,N>}> # <A1,N,u1> <A2,N,u2> <A3,N,u3>)
x : X(# <B1,N> <B2,N> <B3,N>)\n";

const AMBIGUOUS_LIFTS: &str = "%start R\nN[k=1|2|3|4|5|6]: n\nV: v\nR: r\nsubcat R -> V\nmodify V -> N
order R (N* # V)\norder V (#)\nlift N from V to R\n";

/// The lines of a chart that are items, by the line above them that is not.
fn sets(chart: &str) -> Vec<Vec<&str>> {
    let lines: Vec<&str> = chart.lines().skip(3).take_while(|line| !line.is_empty()).collect();
    lines.split(|line| !line.starts_with(' ')).skip(1).map(|set| set.iter().map(|item| item.trim()).collect()).collect()
}

#[test]
fn a_chain_may_hold_more_triples_than_the_sentence_has_words() {
    let scratch = Scratch::new();
    scratch.write("g.tdg", CHAIN).write("g.suite", "1 : n n n v x w\n0 : n n v x w\n");
    for engine in ["fast", "paper"] {
        assert_eq!(column(&scratch.rows(&format!("parse g.tdg g.suite --engine {engine}")), "expected"), ["pass"; 2]);
    }
}

#[test]
fn the_item_sets_of_beans_are_those_of_section_3_1() {
    let chart = Scratch::new().ok("explain grammars/papers/lombardo1998-g1.tdg 'beans I know John likes' --chart");
    let sets = sets(&chart);
    assert_eq!(sets.iter().map(Vec::len).collect::<Vec<_>>(), [8, 7, 2, 5, 2, 8], "{chart}");
    for (set, item) in [
        (0, "<know: V+EX(• <VISITOR, N, 1, ∅> <SUBJ, N, 0, ∅> # <SCOMP, V, 0, {<1, OBJ, N>}>), 0, 0, 0, []>"),
        (0, "<John: N(• #), 0, 0, 1, [∅]>"),
        (0, "<John: N(• #), 0, 0, 0, [∅]>"),
        (1, "<beans: N(# •), 0, 0, 1, [∅]>"),
        (3, "<likes: V(• <SUBJ, N, 0, ∅> # <OBJ, N, 0, ∅>), 3, 0, 0, [{<1, OBJ, N>}]>"),
        (5, "<beans: N(• #), 5, 0, 0, [{<1, OBJ, N>} | ∅]>"),
        (5, "<ε: N(# •), 5, 1, 0, [∅ | ∅]>"),
        (5, "<likes: V(<SUBJ, N, 0, ∅> # <OBJ, N, 0, ∅> •), 3, 0, 0, [∅]>"),
    ] {
        assert!(sets[set].contains(&item), "{item}\n{chart}");
    }
}

#[test]
fn the_index_0_is_null_unless_a_triple_names_it() {
    let scratch = Scratch::new();
    scratch.write("g.suite", "1 : n v w\n0 : n v w n\n");
    for rules in [
        "v : V(<VISITOR, N, 0> # <C, W, {<0, OBJ, N>}>)\nw : W(# <OBJ, N>)",
        "v : V(<VISITOR, N, u1, ∅> # <C, W, 0, <u1, OBJ, N>>)\nw : W(# <OBJ, N, 0, Ø> <ADV, W, 0, {}>*)",
        "@object = <OBJ, N, 0, ∅>\nv : V(<VISITOR, N, u1> # <C, W, 0, {<u1, OBJ, N>}>)\nw : W(# @object)",
    ] {
        scratch.write("g.tdg", format!("%start V\nn : N(#)\n{rules}\n"));
        assert_eq!(column(&scratch.rows("parse g.tdg g.suite"), "expected"), ["pass"; 2], "{rules}");
    }
}

#[test]
fn check_explains_order_rules_that_are_copied_from_the_paper() {
    let scratch = Scratch::new();
    let right = scratch.read("grammars/papers/kahane-figure4.gdg");
    scratch.ok("check grammars/papers/kahane-figure4.gdg --strict");
    let said = scratch.write("g.gdg", right.replace("# N[case=obj]?", "# N[case=obj]")).ok("check g.gdg");
    assert!(
        said.contains("`N[case=obj, top=+]` can never be lifted") && said.contains("write `N[case=obj]?`"),
        "{said}"
    );
    assert!(said.contains("order V[sub=trans]") && said.contains("1 warning"), "{said}");
    assert!(scratch.ok("explain g.gdg 'beans Fernando thought Carlos eats'").starts_with("rejected"));

    let said = scratch.write("g.gdg", right.replace("(Adv? ", "((Adv) ").replace("Adv*)", "(Adv)*)")).ok("check g.gdg");
    assert!(said.contains("write `Adv?` if it is optional") && said.contains("1 warning"), "{said}");
}

#[test]
fn the_matrix_holds_dotted_lifting_rules_and_not_categories() {
    let chart = Scratch::new().write("g.gdg", AMBIGUOUS_LIFTS).ok("explain g.gdg 'n r v' --chart");
    let multisets =
        ["∅", "{N ↑ V • R}", "{N ↑ V • R, N ↑ V • R}"].map(|multiset| format!("  (V, final, {multiset})\n"));
    assert!(multisets.iter().all(|entry| chart.contains(entry)), "{chart}");
    assert_eq!(chart.matches("(V, final,").count(), 3, "{chart}");
}

#[test]
fn sisters_are_not_lifted_out_of_each_other() {
    let scratch = Scratch::new();
    let grammar = "%start R\nR: r\nX: x\nY: y\nsubcat X -> X\nmodify R -> Y\nmodify Y -> X\nsubcat X -> Y\n\
                   order R (# (X | Y)*)\nlift X from X to R\nlift X from Y to R\nlift Y from X to R\n";
    scratch.write("g.gdg", grammar).write("g.suite", "0 : r x\n0 : r x x\n0 : r x y\n2 : r y x y\n");
    for engine in ["fast", "paper"] {
        assert_eq!(column(&scratch.rows(&format!("parse g.gdg g.suite --engine {engine}")), "expected"), ["pass"; 4]);
    }
}

#[test]
fn figure_8_gives_the_parse_tree_of_figure_9() {
    let scratch = Scratch::new();
    let tree = "(NP→NP_PP (NP→d_n (d→d d) (n→n n)) (PP→p_NP (p→p p) (NP→d_n (d→d d) (n→n n))))\n";
    scratch.write("c.txt", "d n p d n\n").ok("convert grammars/papers/hoeven-figure8-rules.cfg -o converted.fb");
    for grammar in ["grammars/papers/hoeven-figure8.fb", "converted.fb"] {
        scratch.ok(&format!("parse {grammar} c.txt --trees 5 -o run --force"));
        assert!(scratch.read("run/trees.txt").ends_with(tree), "{}", scratch.read("run/trees.txt"));
    }
}

#[test]
fn figure_10_gives_a_dependency_tree_and_keeps_its_derivations() {
    let scratch = Scratch::new();
    let line =
        |(id, (word, head)): (usize, (&str, &u32))| format!("{}\t{word}\t_\t_\t_\t_\t{head}\tdep\t_\t_\n", id + 1);
    let tree = |heads: [u32; 5]| "d n p d n".split(' ').zip(&heads).enumerate().map(line).collect::<String>() + "\n";
    scratch.write("c.conllu", tree([2, 0, 2, 5, 3]) + &tree([2, 0, 5, 5, 2]));
    let command = "parse grammars/papers/hoeven-figure10.fb c.conllu --trees 5";
    scratch.ok(&format!("{command} -o trees"));
    let rows = scratch.table("trees/sentences.csv");
    assert_eq!([column(&rows, "parses"), column(&rows, "gold")], [["2", "2"], ["yes", "no"]]);
    let written = scratch.read("trees/trees.conllu");
    let heads: Vec<&str> = written.lines().filter_map(|line| line.split('\t').nth(6)).collect();
    assert_eq!(heads, ["2", "0", "2", "5", "3"].repeat(2));

    scratch.ok(&format!("{command} --derivations -o derivations"));
    assert_eq!(scratch.read("derivations/trees.txt").matches("\n(N:n").count(), 4);
    assert!(scratch.read("derivations/trees.txt").contains("(N:n← (D:d d) (•N:n n))"));
    scratch.refuses("explain grammars/english.dg 'the dog barks' --derivations", &["--derivations", "fb"]);
}

#[test]
fn a_tree_with_millions_of_derivations_hides_no_other() {
    let scratch = Scratch::new();
    let system = "%start S\nrepresent A : a b\nrepresent B : b\nrepresent S : v\nforward S A -> S\nbackward A S -> S\n";
    scratch.write("g.fb", format!("{system}forward S B -> S [0.001]\n"));
    let said = scratch.ok(&format!("explain g.fb {0} v b {0}", "a ".repeat(13)));
    assert!(said.starts_with("accepted: 40116600 analyses"), "{said}");
    assert!(said.contains("Analysis 2: weight 0.001") && !said.contains("Analysis 3"), "{said}");
}

#[test]
fn a_run_remembers_whether_it_lists_derivations() {
    let scratch = Scratch::new();
    let command = "parse grammars/papers/hoeven-figure10.fb c.txt --trees 5";
    scratch.write("c.txt", "d n p d n\n".repeat(2));
    for (flag, file, trees) in [("", "trees.conllu", 2), ("--derivations", "trees.txt", 4)] {
        (0..2).for_each(|part| _ = scratch.ok(&format!("{command} {flag} --shard {part}/2 -o part{part} --force")));
        scratch.ok("merge part0 part1 -o run --force");
        assert_eq!(scratch.read(&format!("run/{file}")).matches("# sent_id").count(), trees);
        let script = scratch.ok(&format!("{command} {flag} --slurm 2 --print-script -o cluster"));
        assert_eq!(script.contains("--derivations"), !flag.is_empty(), "{script}");
    }

    // Release 0.1.0 noted neither of these, and always listed derivations.
    scratch.ok(&format!("{command} --derivations -o old"));
    let mut manifest: serde_json::Value = serde_json::from_str(&scratch.read("old/run.json")).unwrap();
    manifest.as_object_mut().unwrap().remove("has_arcs").unwrap();
    manifest["settings"].as_object_mut().unwrap().remove("derivations").unwrap();
    scratch.write("old/run.json", manifest.to_string());
    scratch.ok(&format!("{command} -o old --resume"));
    assert_eq!(scratch.read("old/trees.txt").matches("# sent_id").count(), 4);
    scratch.ok(&format!("{command} --derivations -o old --resume"));
}

#[test]
fn relations_survive_the_conversions_of_a_cast() {
    let scratch = Scratch::new();
    let roles = "%start V+root\n%deprel last\nN+nsubj \\ V+root : barks / _\n_ \\ D+det : the / _\n";
    scratch.write("g.cast", format!("{roles}D+det \\ N+nsubj : dog / _\n_ \\ N+nsubj : Kim / _\n"));
    for target in ["g.dg", "g.fb", "g.dsg", "g.tdg"] {
        scratch.ok(&format!("convert g.cast -o {target}"));
        let tree = scratch.ok(&format!("explain {target} 'the dog barks' --format conllu"));
        let relations: Vec<&str> = tree.lines().filter_map(|line| line.split('\t').nth(7)).collect();
        assert_eq!(relations, ["det", "nsubj", "root"], "{target}");
    }
}

#[test]
fn cast_and_cfg_reach_the_recogniser_as_the_systems_of_figures_8_and_10() {
    let scratch = Scratch::new();
    for (grammar, system, items) in [("10-roles.cast", "10.fb", 10), ("8-rules.cfg", "8.fb", 15)] {
        let [built, printed] = [grammar, system].map(|name| {
            let chart =
                scratch.ok(&format!("explain grammars/papers/hoeven-figure{name} 'd n p d n' --chart --trees 0"));
            let sorted = |set: Vec<&str>| set.into_iter().map(String::from).collect::<std::collections::BTreeSet<_>>();
            sets(&chart).into_iter().map(sorted).collect::<Vec<_>>()
        });
        assert_eq!(built, printed);
        assert_eq!(built.iter().flatten().count(), items);
    }
    let chart = scratch.ok("explain grammars/titles.cast 'the trees' --chart");
    assert!(chart.contains("(1, Article:the)") && chart.contains("(1, Topic:trees)"), "{chart}");
}

#[test]
fn check_prints_the_papers_constants_and_none_makes_a_bound_zero() {
    let scratch = Scratch::new();
    scratch.write("lifts.gdg", AMBIGUOUS_LIFTS).write("bare.gdg", "%start V\nV: v\n").write("bare.cdg", "a b c : S\n");
    scratch.write("free.gdg", "%start V\nV: v\nA: a\nB: b\nC: c\nsubcat V -> A, B, C\norder V (# (A | B | C)*)\n");
    scratch
        .write("bare.dsg", "S -> 'a'^{↙d} 'b'^{↖d} (head 1)\n")
        .write("bare.cfg", "S ->\n")
        .write("bare.dg", "%start V\n");
    for (grammar, constants, derived) in [
        ("lifts.gdg", "G = 8, Q = 6, L = 2", 1),
        ("bare.gdg", "G = 1, Q = 2, L = 0", 1),
        ("free.gdg", "G = 4, Q = 16, L = 0", 1),
        ("grammars/papers/kahane-figure4.gdg", "L = 3", 1),
        ("bare.cdg", "l = 3, a = 1, Δ = 1, p = 0", 1),
        ("bare.dsg", "l = 1, a = 2, Δ = 1, p = 1", 2),
        ("bare.cfg", "C = 1", 0),
        ("bare.dg", "|G| = 1", 0),
        ("grammars/papers/hoeven-figure8-rules.cfg", "C = 9", 0),
        ("grammars/papers/hoeven-figure10-roles.cast", "C = 5", 0),
        ("grammars/papers/lombardo1998-g1.tdg", "|D| = 4, |C| = 3", 0),
    ] {
        let said = scratch.ok(&format!("check {grammar}"));
        assert!(said.ends_with(&format!("{constants}\n")), "{said}");
        assert_eq!(said.matches("the paper does not state it").count(), derived, "{said}");
    }
}

/// From one sentence to another twice as long, items and steps may grow by the printed power of 2, and a little for
/// the terms of lower order.
#[test]
fn each_paper_engine_grows_within_its_printed_bound_on_hard_cases() {
    let scratch = Scratch::new();
    scratch.write("lifts.gdg", AMBIGUOUS_LIFTS).write("complete.dg", "%start X\nX(X* # X*)\nX: x\n");
    scratch.write(
        "scramble.gdg",
        "%start V\nN: n\nV: v\nsubcat V -> N\nsubcat V -> N, V\norder V (N* # V?)\nlift N from V via (V*) to V\n",
    );
    scratch.write(
        "mutual.gdg",
        "%start R\nR: r\nX: x\nmodify R -> X\nmodify X -> X\norder R (# X*)\nlift X from X to R\n",
    );
    scratch.write("complete.cast", "%start X\nX _ \\ X : x / X _\n").write("catalan.cfg", "S -> S S | 'x'\n");
    scratch.write("left.tdg", "%start X\nx : X(<D, X>* # <D, X>*)\nx : X(<C, X, {<u, D, X>}> # <VISITOR, X, u>)\n");
    let paper = |name: &str| format!("grammars/papers/{name}");
    for (grammar, runs) in [
        ("complete.dg".into(), &["x "][..]),
        ("complete.cast".into(), &["x "]),
        ("catalan.cfg".into(), &["x "]),
        (paper("hoeven-figure10.fb"), &["d n p "]),
        ("left.tdg".into(), &["x "]),
        ("lifts.gdg".into(), &["n ", "r v"]),
        ("scramble.gdg".into(), &["n ", "v "]),
        ("mutual.gdg".into(), &["r", " x"]),
        (paper("dekhtyar-example1.cdg"), &["a ", "b ", "c "]),
        (paper("dekhtyar-example4.cdg"), &["a b c "]),
        (paper("dekhtyar-figure9.dsg"), &["a ", "b ", "c "]),
    ] {
        // A run with no space to spare stands once.
        let sentence =
            |k: usize| runs.iter().map(|run| run.repeat(if run.trim() == *run { 1 } else { k })).collect::<String>();
        let k = if grammar.contains("example4") { 3 } else { 16 };
        scratch.write("c.txt", format!("{}\n{}\n", sentence(k), sentence(2 * k)));
        let (rows, said) =
            (scratch.rows(&format!("parse {grammar} c.txt --engine paper")), scratch.ok(&format!("check {grammar}")));
        assert!(rows.iter().all(|row| row["exact"] == "yes"), "{grammar}");
        let powers =
            said.split("here n^").skip(1).map(|rest| rest.split_whitespace().next().unwrap().parse::<f64>().unwrap());
        for (measure, power) in ["steps", "items"].into_iter().zip(powers) {
            let growth =
                |name: &str| (rows[1][name].parse::<f64>().unwrap() / rows[0][name].parse::<f64>().unwrap()).ln();
            assert!(growth(measure) / growth("tokens") < power + 0.15, "{grammar}: {measure}\n{rows:?}");
        }
    }
}

#[test]
fn convert_says_what_it_keeps_and_which_way_it_went() {
    let scratch = Scratch::new();
    scratch.write("empty.cfg", "S -> 'a' S 'b' |\n").write("cycle.cfg", "S -> S | 'a'\n");
    for (command, said) in [
        (
            "grammars/english.dg -o a.dsg",
            "dg to cdg to dsg keeps the language, the counts and the dependency structures",
        ),
        ("grammars/titles.cast -o b.cfg", "cast to dg to cfg keeps the language and the counts"),
        ("grammars/flights.cfg -o c.dsg", "cfg to dsg keeps the language and the counts"),
        ("grammars/flights.cfg -o d.tdg", "cfg to dg to tdg keeps the language, but neither"),
        ("grammars/abc.cdg -o e.dsg", "not its arc to the host"),
        ("cycle.cfg -o f.dsg", "cfg to dsg keeps the language, but neither"),
        ("empty.cfg -o g.dg", "The empty sentence is left out"),
        ("empty.cfg -o h.fb", "The empty sentence is left out"),
        ("empty.cfg -o i.cdg", "The empty sentence is left out"),
    ] {
        let errors = scratch.ends(0, &format!("convert {command}")).1;
        assert!(errors.contains(said), "{command}\n{errors}");
    }
    let gold =
        |grammar: &str| column(&scratch.rows(&format!("parse {grammar} corpora/english.conllu")), "gold").join(" ");
    assert_eq!(gold("a.dsg"), gold("grammars/english.dg"));
    scratch.refuses("convert grammars/abc.cdg -o j.cfg", &["cdg cannot be converted to cfg", "it converts to dsg"]);
}

#[test]
fn convert_refuses_a_potential_that_piles_up_and_a_grammar_that_would_explode() {
    let scratch = Scratch::new();
    scratch.write("piles.dsg", "S -> 'a'^{↙d} S^{↖d} (head 1) | 'b'\n");
    scratch.refuses("convert piles.dsg -o g.cdg", &["piles.dsg:1:1", "`↖d` stands after the right-recursive `S`"]);
    scratch
        .write("moves.dsg", "S -> A B (head 1)\nA -> 'a'^{↙d} | A 'a'^{↙d} (head 1)\nB -> 'b' B^{↖d} (head 1) | 'c'\n");
    scratch.ok("convert moves.dsg -o g.cdg");
    assert_eq!(scratch.ok("generate g.cdg --max-n 6"), "a b c\na a b b c\n");

    let rule = |n: usize| format!("N{n} -> N{} N{} | N{} 'w{n}' | 'w{n}'\n", (n + 1) % 400, n * 7 % 400, n * 3 % 400);
    scratch.write("large.cfg", (0..400).map(rule).collect::<String>());
    scratch.refuses("convert large.cfg -o g.dg", &["too large to convert", "1,000,000 symbols"]);
    assert!(!scratch.path("g.dg").exists());
}

#[test]
fn an_nltk_dependency_grammar_converts_to_a_cast() {
    let scratch = Scratch::new();
    scratch.write("g.dg", "# NLTK's\n'sleeps' -> 'dog'\n'dog' -> 'the' | 'old' \"o'clock\"\n");
    scratch.refuses("explain g.dg dog", &["g.dg:2:1", "NLTK `DependencyGrammar`", "convert g.dg -o NAME.cast"]);
    scratch.write("g.suite", "1 : the old dog sleeps\n1 : sleeps dog o'clock\n1 : the\n0 : the sleeps\n");
    for target in ["g.cast", "g.cdg"] {
        scratch.ok(&format!("convert g.dg -o {target}"));
        assert_eq!(column(&scratch.rows(&format!("parse {target} g.suite")), "expected"), ["pass"; 4]);
    }
    scratch.write("bad.dg", "'a' -> 'b'\n'b' -> c\n").refuses("convert bad.dg -o bad.cast", &["bad.dg:2:1"]);
}
