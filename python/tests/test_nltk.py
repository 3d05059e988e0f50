"""NLTK's grammars in, and its trees out, against NLTK's own parsers."""

import nltk
import pytest

import valency


def test_the_trees_are_those_of_nltks_chart_parser() -> None:
    grammar = nltk.CFG.fromstring("""
        S -> NP VP
        VP -> 'saw' NP | VP PP
        NP -> 'I' | Det 'man' | Det "o'clock" | NP PP
        PP -> 'at' NP
        Det -> 'the' |
    """)
    words = "I saw the man at o'clock at the man".split()
    result = valency.Grammar.from_nltk(grammar).parse(words, trees=100)
    expected = list(nltk.ChartParser(grammar).parse(words))
    assert result.count == len(expected) == 5
    assert sorted(analysis.to_nltk() for analysis in result.analyses) == sorted(expected)


def test_a_treebanks_own_labels_and_probabilities_come_back() -> None:
    texts = [
        "(S (`` ``) (NP (PRP$ its) (N fish)) (, ,) (-NONE- *) (VP|<V-#> (V fish) (_2C x)) ('' a'\"`b))",
        "(S (NP (NP (N fish)) (NP (N fish))) (%É-> (V fish)))",
        "(S (NP (N fish)) (%É-> (V fish) (NP (N fish))))",
    ]
    trees = [nltk.Tree.fromstring(text) for text in texts]
    pcfg = nltk.induce_pcfg(nltk.Nonterminal("S"), [rule for tree in trees for rule in tree.productions()])
    grammar = valency.Grammar.from_nltk(pcfg)
    for tree in trees:
        best = grammar.parse(tree.leaves(), mode="best").analyses[0]
        [expected] = nltk.ViterbiParser(pcfg).parse(tree.leaves())
        assert best.to_nltk() == nltk.Tree.convert(expected)
        assert best.weight == pytest.approx(expected.prob())
        assert next(iter(grammar.parse_corpus([tree.leaves()], mode="best")))["analyses"] == [best]


def test_dependencies_give_the_tree_that_nltk_gives() -> None:
    grammar = valency.Grammar.from_text("dg", "%start V\nV(N # N)\nN(D? #)\nD(#)\nV: saw\nN: I man\nD: the")
    analysis = grammar.parse("I saw the man".split(), trees=1).analyses[0]
    lines = [line for line in analysis.to_conllu().splitlines() if line and not line.startswith("#")]
    assert analysis.to_nltk() == nltk.DependencyGraph(lines, top_relation_label="root").tree()
    assert str(analysis.to_nltk()) == "(saw I (man the))"


def test_a_feature_grammar_is_refused() -> None:
    with pytest.raises(TypeError, match="FeatureGrammar"):
        valency.Grammar.from_nltk(nltk.grammar.FeatureGrammar.fromstring("S[a=1] -> 'a'"))
