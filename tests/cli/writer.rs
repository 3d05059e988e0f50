//! Writing a grammar by hand: variables, the treebank's morphology, and what `check` and `explain` say of mistakes.

use crate::common::{Scratch, column};

const GERMAN: &str = "\
# German: agreement and extraposed relative clause
%start V
Det[num=sg,gen=m,case=nom]: der
Det[num=sg,gen=m,case=acc]: den
Det[num=pl,case=nom|acc]: die
N[num=sg,gen=m,case=nom|acc]: Mann Hund
N[num=pl,case=nom|acc]: Männer Hunde
V[num=sg]: hat
V[num=pl]: haben
Part: gesehen
Rel: der_bellt
subcat Part -> N[case=acc]
modify N -> Rel
order V (N # Part)
order Part (N # Rel?)
order N (Det # Rel?)
lift Rel from N to Part
subcat V[num=sg] -> N[case=nom,num=sg], Part
subcat V[num=pl] -> N[case=nom,num=pl], Part
subcat N[num=sg,case=nom] -> Det[num=sg,case=nom]
subcat N[num=sg,case=acc] -> Det[num=sg,case=acc]
subcat N[num=pl,case=nom] -> Det[num=pl,case=nom]
subcat N[num=pl,case=acc] -> Det[num=pl,case=acc]
";

/// Words as `form UPOS FEATS head`, and sentences between semicolons.
fn treebank(text: &str) -> String {
    let word = |(id, word): (usize, &str)| {
        let [form, tag, features, head] = word.split_whitespace().collect::<Vec<_>>()[..] else { panic!("{word}") };
        format!("{id}\t{form}\t_\t{tag}\t_\t{features}\t{head}\tdep\t_\t_\n")
    };
    let sentence = |(id, words): (usize, &str)| {
        format!("# sent_id = s{id}\n{}\n", (1..).zip(words.split(", ")).map(word).collect::<String>())
    };
    (1..).zip(text.split(';')).map(sentence).collect()
}

fn latin() -> String {
    treebank(
        "bona ADJ Case=Nom|Number=Sing 2, puella NOUN Case=Nom|Number=Sing 3, cantat VERB Number=Sing 0;\
         bonas ADJ Case=Acc|Number=Plur 2, puella NOUN Case=Nom|Number=Sing 3, cantat VERB Number=Sing 0;\
         nequam ADJ _ 2, puellae NOUN Case=Gen,Nom|Number=Plur 3, cantant VERB Number=Plur 0;\
         puella NOUN Case=Nom|Number=Sing 3, non PART _ 3, cantat VERB Number=Sing 0",
    )
}

#[test]
fn check_gives_one_warning_for_one_mistake() {
    let scratch = Scratch::new();
    assert!(scratch.write("a.gdg", GERMAN).ok("check a.gdg --strict").contains("no faults"));
    for (right, wrong, said) in [
        ("Part -> N[case=acc]", "Part -> N[case=akk]", ["no word has `case=akk`", "did you mean `acc`?"]),
        ("Part -> N[case=acc]", "Part -> N[case=acc|nmo]", ["no word has `case=nmo`", "did you mean `nom`?"]),
        ("Part -> N[case=acc]", "Part -> N[num=acc]", ["no word has `num=acc`", "did you mean `case=acc`?"]),
        ("subcat V[num=sg]", "subcat V[numb=sg]", ["no word has the feature `numb`", "did you mean `num`?"]),
        ("V[num=pl]: haben", "V[numb=pl]: haben", ["no rule tests the feature `numb`", "did you mean `num`?"]),
        (
            "gen=m,case=acc]: den",
            "gen=m,case=acc]: den\nDet[num=sg,case=akk]: einen",
            ["no other entry has `case=akk`", "`acc`?"],
        ),
        ("order Part", "order Prat", ["`Prat` is never defined", "did you mean `Part`?"]),
        ("from N to Part", "from Part to N", ["can never apply, since its source takes no such", "`from N to Part`?"]),
        ("modify N -> Rel\n", "", ["can never apply, since its source takes no such", "add `modify N -> Rel`"]),
        ("Part (N # Rel?)", "Part (N #)", ["can never apply", "has a place for `Rel`"]),
        ("from N to Part", "from N via (Part) to Part", ["can never apply", "by way of `via`"]),
        ("order N (Det # Rel?)\n", "", ["`N` needs a `Det`, and has no `order` rule to place it", "order N (Det #)"]),
        ("N (Det # Rel?)", "N (# Rel?)", ["`N` needs a `Det`", "none of its `order` rules has a place"]),
        ("Part -> N[case=acc]", "Part -> N[case=acc], N[case=acc]", ["needs 2 of `N[case=acc]`", "only 1"]),
        ("subcat Part -> N[case=acc]\n", "", ["this order needs a `N`", "no subcat, modify or lift rule"]),
        ("V[num=pl] -> N[case=nom,num=pl]", "V[num=?n] -> N[case=nom,num=?m]", ["`?n` stands only once", "`?m`?"]),
    ] {
        assert!(GERMAN.contains(right));
        let report = scratch.write("a.gdg", GERMAN.replacen(right, wrong, 1)).ok("check a.gdg");
        assert!(report.contains(", 1 warning\n") && said.iter().all(|part| report.contains(part)), "{wrong}\n{report}");
    }
    let report = scratch
        .write("a.dg", "%start V\nV(Nuon #)\nN(D #)\nD(#)\nNoun(N #)\nV: v\nNoun: n\nN: n\nD: d\n")
        .ok("check a.dg");
    assert!(report.contains("did you mean `Noun`") && report.contains(", 1 warning\n"), "{report}");
}

#[test]
fn check_reports_all_syntax_errors() {
    let scratch = Scratch::new();
    for (name, text, lines) in [
        (
            "a.gdg",
            "%start V\nV v\nsubcat V N\norder V (N # \nN: n\n@x = N |\norder N (@x #)\nmodfy N -> N\n",
            &[2, 3, 4, 6, 8][..],
        ),
        ("a.dg", "%strat V\nV(N N)\nV: v\nN(# ]\n", &[1, 2, 4]),
        ("a.cdg", "a : [S/]\nb : S\nc S\n", &[1, 3]),
        ("a.cfg", "S -> 'a\nS -> 'b'\nT 'c'\n", &[1, 3]),
    ] {
        let errors = scratch.write(name, text).ends(1, &format!("check {name}")).1;
        let marker = format!("--> {name}:");
        let places = errors.split(&marker).skip(1).map(|rest| rest.split(':').next().unwrap().parse().unwrap());
        assert_eq!(places.collect::<Vec<u32>>(), lines, "{errors}");
    }
}

#[test]
fn explain_names_the_rule_what_it_needed_and_what_stood_there() {
    let scratch = Scratch::new();
    scratch.write("a.gdg", GERMAN);
    for (grammar, sentence, said) in [
        (
            "a.gdg",
            "die Männer hat den Hund gesehen",
            "(line 18) needs `N[case=nom, num=sg]`, but `Männer` (word 2) has `num=pl`\n",
        ),
        ("a.gdg", "den Mann hat den Hund gesehen", "`Mann` (word 2) has `case=acc` when it takes `den` (word 1)\n"),
        (
            "a.gdg",
            "der Mann hat gesehen den Hund",
            "(line 15) needs `N` on its left, but `Hund` (word 6) stands on its right\n",
        ),
        ("a.gdg", "Mann hat den Hund gesehen", "needs `Det` on its left, and there is none\n"),
        ("grammars/titles.cast", "parsers for", "needs a dependent on its right, and there is none\n"),
        ("grammars/questions.tdg", "does Ann eat", "needs `<OBJ, N>` on its right, and there is none\n"),
        ("grammars/abc.cdg", "a b b c c", "has the potential `{↖x}`"),
    ] {
        let report = scratch.ok(&format!("explain {grammar} '{sentence}'"));
        assert!(report.starts_with("rejected\nThe nearest miss:\n") && report.contains(said), "{report}");
    }
    scratch.ok("explain a.gdg 'der Mann hat den Hund gesehen der_bellt' -o long.svg");
    scratch.ok("explain a.gdg 'der Mann hat den Hund gesehen' -o short.svg");
    assert!(scratch.read("long.svg").contains("long dependency") && !scratch.read("short.svg").contains("legend"));
}

#[test]
fn explain_takes_a_sentence_from_a_corpus_and_tells_tags_from_words() {
    let scratch = Scratch::new();
    scratch.ok("-q induce corpora/english.conllu -o tags.dg");
    let report = scratch.ok("explain tags.dg corpora/english.conllu --id english-1");
    assert!(
        report.starts_with("english-1: The/DET dog/NOUN barks/VERB ./PUNCT\naccepted")
            && report.contains("tree is found")
    );
    assert!(report.contains("dog    NOUN"), "{report}");
    assert!(scratch.ok("explain tags.dg the dog barks").contains("reads tags and not words"));
    assert!(scratch.ok("explain tags.dg the/DET dog/NOUN barks/VERB ./PUNCT").starts_with("accepted"));
    scratch.refuses("explain tags.dg corpora/english.conllu --id 99", &["no sentence has the id `99`", "`english-1`"]);
}

#[test]
fn a_realistic_grammar_loads_and_one_that_would_explode_is_refused() {
    let scratch = Scratch::new();
    let lexicon = "%start V\nN[case=a|b|c|d|e|f, gen=m|f|n, num=s|p, per=1|2|3]: n\nA[case=?c, gen=?g, num=?n]: a\nV[num=?n, per=?p]: v\n";
    let rules = "subcat V[num=?n, per=?p] -> N[case=a, num=?n, per=?p], N\norder V (N # N)\norder N (A* #)\n\
                 modify N[case=?c, gen=?g, num=?n] -> A[case=?c, gen=?g, num=?n]\n";
    // Either noun is one of 18 subjects, with which the verb agrees, and the other one of 108 objects. In 54 of these
    // analyses both could be the subject.
    assert!(
        scratch
            .write("a.gdg", format!("{lexicon}{rules}"))
            .ok("explain a.gdg a n v n --trees 0")
            .starts_with("accepted: 3834 ")
    );
    assert!(scratch.ok("check a.gdg --strict").contains("rules 44,"));
    let pairs: String = (1..5).map(|at| format!(" A[case=?c{at}, gen=?g{at}] N[case=?c{at}, gen=?g{at}]")).collect();
    scratch.write("a.gdg", format!("{lexicon}order V (#{pairs})\n"));
    scratch.refuses("explain a.gdg v", &["too many rules", "a.gdg:5:1", "`?c1` has 6"]);
}

#[test]
fn a_grammar_with_no_lexicon_reads_upos_and_feats() {
    let scratch = Scratch::new();
    let grammar = "%token upos+Case+Number\n%start VERB\nsubcat VERB[Number=?n] -> NOUN[Case=Nom, Number=?n]\n\
                   modify NOUN[Case=?c] -> ADJ[Case=?c|_]\norder VERB (NOUN #)\norder NOUN (ADJ* #)\n";
    scratch.write("a.gdg", grammar).write("la.conllu", latin());
    for engine in ["fast", "paper"] {
        let rows = scratch.rows(&format!("-q parse a.gdg la.conllu --engine {engine}"));
        assert_eq!(column(&rows, "status"), ["accepted", "rejected", "accepted", "unknown_word"]);
        assert_eq!(rows[0]["text"], "ADJ[Case=Nom,Number=Sing] NOUN[Case=Nom,Number=Sing] VERB[Number=Sing]");
    }
    assert!(
        scratch
            .ok("explain a.gdg la.conllu --id s2")
            .contains("takes `ADJ[Case=Nom|_]`, but `bonas` (word 1) has `Case=Acc`")
    );
    scratch.write("more.gdg", format!("{grammar}{}", scratch.ok("-q why a.gdg la.conllu --lines")));
    assert_eq!(column(&scratch.rows("-q parse more.gdg la.conllu"), "gold"), ["yes"; 4]);
    scratch.ok("check a.gdg --strict");
    scratch.ok("check a.gdg la.conllu --strict");
    for (right, wrong, corpus, said) in [
        ("Case=Nom", "Case=Nmo", "la.conllu", "did you mean `Nom`?"),
        ("Case=Nom", "Gender=Fem", "", "write `%token upos+Case+Number+Gender`"),
        ("(ADJ*", "(ADJ* Adj?", "", "`Adj` is not a UPOS tag"),
    ] {
        let report = scratch.write("b.gdg", grammar.replace(right, wrong)).ok(&format!("check b.gdg {corpus}"));
        assert!(report.contains(said) && report.contains(", 1 warning\n"), "{report}");
    }
    scratch.refuses("generate a.gdg --max-n 2", &["no lexicon"]);
}

#[test]
fn induced_categories_take_features_and_a_gdg_has_real_ones() {
    let scratch = Scratch::new();
    scratch
        .write("la.conllu", latin())
        .write("other.txt", "ADJ[Case=Acc] NOUN[Case=Gen,Nom] VERB\nADJ NOUN[Case=Gen,Nom] VERB\n");
    for kind in ["dg", "gdg", "tdg", "cdg", "dsg", "cast", "cfg"] {
        scratch.ok(&format!("-q induce la.conllu -o a.{kind} --category upos+Case --token upos+Case"));
        assert_eq!(column(&scratch.rows(&format!("-q parse a.{kind} la.conllu")), "status"), ["accepted"; 4], "{kind}");
        // A rule for an adjective with no case is not one for all adjectives.
        assert_eq!(
            column(&scratch.rows(&format!("-q parse a.{kind} other.txt")), "status"),
            ["rejected", "accepted"],
            "{kind}"
        );
    }
    let text = scratch.read("a.gdg");
    for line in [
        "%token upos+Case",
        "ADJ: ADJ",
        "ADJ[Case=Nom]: \"ADJ[Case=Nom]\"",
        "order NOUN[Case=\"Gen,Nom\"] (ADJ[Case=_] #)",
    ] {
        assert!(text.lines().any(|own| own == line), "{line}\n{text}");
    }
    assert!(
        scratch.ends(0, "induce la.conllu -o b.dg --category upos+Cas").1.contains("no word has the feature `Cas`")
    );
    scratch.refuses("induce la.conllu -o b.dg --token upos+case", &["capital"]);
    scratch.refuses("induce la.conllu -o b.dg --token Case", &["upos+Case"]);
}
