//! Named patterns, groups in a `cdg`, and sets of words.

use crate::common::{Scratch, column};

/// The language up to `longest` words, which both engines must accept.
fn language(scratch: &Scratch, name: &str, text: &str, longest: usize) -> Vec<String> {
    let all = scratch.write(name, text).ok(&format!("generate {name} --max-n {longest}"));
    for engine in ["fast", "paper"] {
        let rows = scratch.write("all.txt", &all).rows(&format!("parse {name} all.txt --engine {engine}"));
        assert!(column(&rows, "status").iter().all(|&status| status == "accepted"), "{name} {engine}");
    }
    let mut all: Vec<String> = all.lines().map(|line| line.replace(' ', "")).collect();
    all.sort();
    all
}

#[test]
fn a_name_reads_in_the_order_of_the_sentence_in_every_notation() {
    let scratch = Scratch::new();
    let names = "@l = () | @l A B\n@r = () | A B @r\n";
    let slots = names.replace('A', "<d, A>").replace('B', "<d, B>");
    for (name, text) in [
        ("g.dg", format!("%start V\n{names}V(@l # @r)\nA(#)\nB(#)\nV: v\nA: a\nB: b\n")),
        ("g.gdg", format!("%start V\n{names}order V (@l # @r)\nmodify V -> A, B\nV: v\nA: a\nB: b\n")),
        ("g.tdg", format!("%start V\n{slots}v : V(@l # @r)\na : A(#)\nb : B(#)\n")),
        ("g.cdg", format!("%start V\n{names}v : [@l\\V/@r]\na : A\nb : B\n")),
        ("h.cdg", "%start V\nv : [(A B)*\\V/((A B)+ | ())]\na : A\nb : B\n".into()),
        ("h.dg", format!("%start V\n{names}@all = (@l # @r)\nV(@all)\nA(#)\nB(#)\nV: v\nA: a\nB: b\n")),
    ] {
        assert_eq!(language(&scratch, name, &text, 5), ["ababv", "abv", "abvab", "v", "vab", "vabab"], "{name}");
        assert!(!scratch.ok(&format!("check {name}")).contains("warning"), "{name}");
    }
}

#[test]
fn a_set_gives_its_rules_to_each_of_its_words() {
    let scratch = Scratch::new();
    for (name, rules) in [("g.cdg", "v : [S/N]\n@nouns c : N\n"), ("g.tdg", "v : S(# <d, N>)\n@nouns c : N(#)\n")] {
        let text = format!("%start S\n{rules}@nouns = {{a\n b c}}\n@spare = {{d}}\n");
        assert_eq!(language(&scratch, name, &text, 2), ["va", "vb", "vc"]);
        assert_eq!(column(&scratch.rows(&format!("parse {name} all.txt")), "parses"), ["1"; 3]);
        assert!(scratch.ok(&format!("check {name}")).contains("`@spare` is given no rule"));
    }
}

#[test]
fn a_fault_in_a_name_is_shown_with_its_place() {
    let scratch = Scratch::new();
    for (name, text, place, cause) in [
        ("a.dg", "@a = () | V @b V\n@b = @a", "2:1", "in the middle, in the cycle @a -> @b -> @a"),
        ("b.dg", "@a = () | V @b\n@b = @a V", "3:1", "at both ends, in the cycle @b -> @a -> @b"),
        ("c.dg", "@a = (V @a)*", "2:1", "@a -> @a"),
        ("d.dg", "@a = () | @a @a", "2:1", "both ends"),
        ("e.dg", "@right = V\nV(# @rihgt)", "3:5", "did you mean `right`"),
        ("f.dg", "@a = V\n@a = V V", "3:1", "defined twice"),
        ("g.dg", "@a =", "2:5", "`()`"),
        ("h.dg", "@a = V |\n V", "2:9", "in brackets"),
        ("i.dg", "@a = (V # @a | #)", "2:1", "only a rule"),
        ("a.tdg", "@a = <A, V, u>\nv : V(@a # <B, V, {<u, B, V>}>)", "2:6", "named pattern"),
        ("b.tdg", "@a : V(#)", "2:1", "set of words"),
        ("a.cdg", "@a = ↖d", "2:6", "named pattern"),
        ("b.cdg", "@a = ♭l(↙d)\nv : [V/@a]", "3:8", "left argument"),
        ("c.cdg", "v : [(A | B)]", "2:6", "only an argument"),
    ] {
        scratch.write(name, format!("%start V\n{text}\n"));
        scratch.refuses(&format!("parse {name} corpora/english.conllu"), &[&format!("{name}:{place}"), cause, "^"]);
    }
}

#[test]
fn check_warns_of_names_that_play_no_part() {
    let scratch = Scratch::new();
    let said = scratch.write("g.dg", "%start V\nV(# @a?)\nV: v\n@a = V @a\n@b = V\n").ok("check g.dg");
    assert!(said.contains("`@a` matches nothing") && said.contains("`@b` is used by no rule"), "{said}");
}

#[test]
fn long_chains_of_shared_names_stay_small_and_doubling_ones_are_refused() {
    let scratch = Scratch::new();
    let grammar = |length: usize, body: &str| {
        let line = |k: usize| format!("@n{k} = {}\n", body.replace('@', &format!("@n{}", k + 1)));
        format!(
            "%start V\nV(# @n0)\nA(#)\nB(#)\nV: v\nA: a\nB: a\n@n{length} = ()\n{}",
            (0..length).map(line).collect::<String>()
        )
    };
    scratch.write("c.txt", format!("v{}\n", " a".repeat(40)));
    for body in ["() | A @ | B @", "() | @ A | @ B"] {
        let rows = scratch
            .write("g.dg", grammar(if body.ends_with('@') { 20_000 } else { 500 }, body))
            .rows("parse g.dg c.txt");
        assert_eq!(column(&rows, "parses"), [(1u64 << 40).to_string()]);
    }
    scratch.write("g.dg", grammar(60, "A @ @ B")).refuses("parse g.dg c.txt", &["g.dg:2:2", "too large"]);
}
