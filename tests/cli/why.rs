//! `valency why`: what is taken out of a grammar comes first, and what is pasted in gives the trees.

use crate::common::{Row, Scratch, column};

const KINDS: [&str; 6] = ["dg", "cast", "gdg", "tdg", "cdg", "dsg"];
const CORPUS: &str = "corpora/english.conllu";

fn found(scratch: &Scratch, grammar: &str, corpus: &str) -> usize {
    let rows = scratch.rows(&format!("-q parse {grammar} {corpus} --mode recognize --threads 1"));
    column(&rows, "gold").into_iter().filter(|gold| *gold == "yes").count()
}

fn why(scratch: &Scratch, grammar: &str, corpus: &str) -> Vec<Row> {
    scratch.rows(&format!("-q why {grammar} {corpus} --threads 1"))
}

fn number(row: &Row, column: &str) -> usize {
    row[column].parse().unwrap()
}

/// Takes `taken` out of a grammar that finds `all` trees. The first row, pasted as it stands in the CSV, must give back
/// those that are lost. Gives that row.
fn take_out(scratch: &Scratch, grammar: &str, taken: &str, (corpus, all): (&str, usize)) -> Option<Row> {
    let (text, name) = (scratch.read(grammar), format!("less.{}", grammar.rsplit('.').next().unwrap()));
    assert!(text.contains(taken), "{taken}");
    let less = text.replacen(taken, "", 1);
    let lost = all - found(scratch.write(&name, &less), &name, corpus);
    let first = why(scratch, &name, corpus).into_iter().next().filter(|_| lost > 0)?;
    assert_eq!((number(&first, "trees"), number(&first, "only")), (lost, lost), "{grammar} without {taken}: {first:?}");
    scratch.write(&name, format!("{less}\n{}\n", first["missing"]));
    assert_eq!(found(scratch, &name, corpus), all, "{grammar} without {taken}: {first:?}");
    Some(first)
}

#[test]
fn a_rule_that_is_taken_out_of_an_induced_grammar_comes_first() {
    let scratch = Scratch::new();
    for (kind, flags) in
        KINDS.into_iter().flat_map(|kind| ["", "--generalize markov1", "--token form"].map(|flags| (kind, flags)))
    {
        let grammar = format!("whole.{kind}");
        scratch.ok(&format!("-q induce {CORPUS} -o {grammar} {flags}"));
        let (text, all) = (scratch.read(&grammar), found(&scratch, &grammar, CORPUS));
        let is_rule = |line: &&str| {
            line.contains("NOUN") && !line.starts_with(['%', ' ']) && !line.contains(" = ") && !line.contains("NOUN: ")
        };
        let rules: Vec<&str> = text.lines().filter(is_rule).collect();
        let tried = rules
            .iter()
            .step_by(rules.len().div_ceil(3))
            .filter_map(|rule| take_out(&scratch, &grammar, &format!("\n{rule}"), (CORPUS, all)));
        assert!(tried.count() > 0, "{kind} {flags}");
    }
}

#[test]
fn a_named_pattern_is_given_the_alternative_that_it_lacks() {
    let scratch = Scratch::new();
    scratch.write("one.tab", "V\tV\t0\nA\tA\t1\nB\tB\t1\nA\tA\t1\n\nV\tV\t0\nB\tB\t1\n\nV\tV\t0\nC\tC\t1\n\n");
    scratch.write("two.tab", "V\tV\t0\nC\tC\t1\nB\tB\t1\n\nV\tV\t0\nA\tA\t1\nA\tA\t1\nB\tB\t1\n\n");
    for (rung, lines) in [
        ("sides", "@V.right |= A A B\n@V.right |= C B\n"),
        ("markov1", "@V.right |= C B @V.right.B\n@V.right.A |= A @V.right.A\n"),
        ("markov0", ""),
    ] {
        scratch.ok(&format!("-q induce one.tab -o a.dg --generalize {rung}"));
        assert_eq!(scratch.ok("-q why a.dg two.tab --lines"), lines);
    }
}

#[test]
fn all_the_lines_give_all_the_trees_that_a_formalism_can_express() {
    let scratch = Scratch::new();
    let text = scratch.read(CORPUS);
    let sentences: Vec<&str> = text.split_inclusive("\n\n").collect();
    scratch.write("train.conllu", sentences.iter().copied().step_by(3).collect::<String>());
    let rungs = ["none", "star --token form", "sides", "markov2", "markov1 --token form --category deprel", "markov0"];
    for (kind, rung) in KINDS.into_iter().flat_map(|kind| rungs.map(|rung| (kind, rung))) {
        let grammar = format!("a.{kind}");
        scratch.ok(&format!("-q induce train.conllu -o {grammar} --generalize {rung}"));
        let rows = why(&scratch, &grammar, CORPUS);
        let reasons: Vec<_> = rows
            .iter()
            .filter(|row| row["missing"].is_empty())
            .map(|row| (&*row["reason"], number(row, "trees")))
            .collect();
        let is_projective = matches!(kind, "dg" | "cast");
        assert_eq!(reasons, Vec::from_iter(is_projective.then_some(("not projective", 4))), "{kind} {rung}");
        let more = format!("more.{kind}");
        scratch.write(&more, scratch.read(&grammar) + &column(&rows, "missing").join("\n"));
        assert_eq!(found(&scratch, &more, CORPUS), if is_projective { 26 } else { 30 }, "{kind} {rung}");
    }
}

#[test]
fn a_rule_that_is_taken_out_of_a_grammar_written_by_hand_comes_first() {
    let scratch = Scratch::new();
    for (grammar, taken, missing) in [
        ("dutch.gdg", "subcat C -> V[form=fin]", "subcat C -> V[form=fin]"),
        ("dutch.gdg", "order C (# V)", "order C (# V"),
        ("dutch.gdg", "C: dat omdat", "C: dat"),
        ("questions.tdg", "with : P(# <POBJ, N>)", "with : P(# <POBJ, N>)"),
        (
            "questions.tdg",
            "does : Q(<VISITOR, WH, u> # <SUBJ, N> <PRED, INF, {<u, OBJ, N>}>)",
            "does : Q(<VISITOR, WH, u1> #",
        ),
        ("abc.cdg", ", [↖x\\B/C]", "b : [↖x\\B/C]"),
        ("clitics.dsg", " | Object 'a' (head 2)", "Auxiliary -> Object 'a' (head 2)"),
        ("clitics.dsg", " | 'vue'^{↖obj}", "Participle -> 'vue'^{↖obj}"),
        ("titles.cast", "_ \\ Link : for of with / Topic", "_ \\ Link : "),
    ] {
        let grammar = format!("grammars/{grammar}");
        // The grammar's own first analysis of each of its sentences is the treebank.
        scratch
            .ok(&format!("-q parse {grammar} {}.suite --trees 1 -o own --force", grammar.split('.').next().unwrap()));
        let all = found(&scratch, &grammar, "own/trees.conllu");
        let first = take_out(&scratch, &grammar, taken, ("own/trees.conllu", all)).expect(taken);
        assert!(first["missing"].starts_with(missing), "{taken}: {first:?}");
    }
}

#[test]
fn a_row_names_a_word_and_its_dependents_and_an_id_draws_its_tree() {
    let scratch = Scratch::new();
    let table = scratch.ok(&format!("why grammars/english.dg {CORPUS} --threads 3"));
    assert_eq!(table, scratch.ok(&format!("why grammars/english.dg {CORPUS} --threads 1")));
    assert!(
        table.contains("\nMain(# N Stop),1,1,,english-26,Read,paper !,Read the paper !\n,4,0,not projective,"),
        "{table}"
    );
    let ask = |id: &str| scratch.ok(&format!("why grammars/english.dg {CORPUS} --id {id}"));
    assert!(ask("english-26").contains("Read   Main ✗") && ask("english-26").ends_with("add:\n  Main(# N Stop)\n"));
    assert!(ask("english-1").contains("finds this tree") && ask("english-28").contains("not found: not projective"));
    ask("english-26 -o tree.svg");
    assert!(scratch.read("tree.svg").contains(">Main ✗</text>"));
    let rows = scratch.rows(&format!("why grammars/english.dg {CORPUS} --max-tokens 3"));
    assert!(rows.iter().any(|row| row["reason"].starts_with("undecided")));

    scratch.refuses(&format!("why grammars/english.dg {CORPUS} --id englsh-26"), &["did you mean `english-26`"]);
    scratch.refuses(&format!("why grammars/flights.cfg {CORPUS}"), &["phrase trees"]);
    scratch.refuses("why grammars/english.dg grammars/english.suite", &["no valid tree"]);
    scratch.refuses(&format!("why grammars/english.dg {CORPUS} -o {CORPUS}"), &["both read and written"]);
}
