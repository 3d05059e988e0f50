"""Loading, inducing and storing grammars, and parsing single sentences."""

import concurrent.futures
import math
import pickle
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import conllu
import pytest

import valency
from conftest import CORPUS, catalan, command


def test_counts_are_exact_ints_of_any_size(fish: valency.Grammar) -> None:
    for words in (1, 4, 36, 37, 70, 150):
        count = fish.parse(["fish"] * words).count
        assert type(count) is int and count == catalan(words)
    assert valency.Grammar.from_text("cfg", "S -> S | 'a'").parse(["a"]).count == math.inf


def test_a_count_may_have_more_digits_than_python_reads() -> None:
    # Each level doubles the digits.
    levels = "\n".join(f"E{n + 1} -> E{n} E{n}" for n in range(14))
    result = valency.Grammar.from_text("cfg", f"S -> E14 'a'\n{levels}\nE0 -> A | B\nA ->\nB ->").parse(["a"])
    assert result.count == 2**2**14
    assert "10^4932.1" in repr(result)


def test_every_status_is_a_result(fish: valency.Grammar) -> None:
    results = [fish.parse(["fish"]), fish.parse([]), fish.parse(["fish", "eel"]), fish.parse(["fish"] * 9, max_work=3)]
    assert [result.status for result in results] == ["accepted", "rejected", "unknown_word", "limit"]
    assert [result.count for result in results] == [1, 0, 0, None]
    assert [bool(result) for result in results] == [True, False, False, False]
    assert results[2].detail == "eel"
    assert fish.parse(["fish"] * 3, max_tokens=2).status == "limit"
    assert fish.parse(["fish"] * 3, mode="recognize").count is None
    assert fish.parse(("fish" for _ in range(3)), engine="paper").status == "accepted"
    assert fish.parse(["\ud800"]).status == "unknown_word"


def test_an_analysis_has_heads_relations_and_a_weight() -> None:
    grammar = valency.induce(CORPUS, category="upos+deprel", weights=True, generalize="markov1")
    sentence = conllu.parse(Path(CORPUS).read_text(encoding="utf-8"))[0]
    result = grammar.parse(sentence, trees=1000)
    assert result.gold and len(result.analyses) == len(set(result.analyses)) == result.count
    own = [token["head"] for token in sentence], [token["deprel"] for token in sentence]
    assert own in [(analysis.heads, analysis.relations) for analysis in result.analyses]
    weights = [analysis.weight or 0 for analysis in result.analyses]
    assert weights == sorted(weights, reverse=True)
    assert (math.log10(weights[0]), math.log10(sum(weights))) == pytest.approx((result.log10_best, result.log10_inside))
    assert result.analyses[0].words == [token["form"] for token in sentence]
    assert grammar.parse([token["upos"] for token in sentence], heads=own[0]).gold
    assert grammar.parse([(token["form"], token["upos"]) for token in sentence]).count == result.count


@pytest.mark.parametrize("name", ["questions.tdg", "flights.cfg", "dutch.gdg", "abc.cdg"])
def test_an_analysis_is_drawn_as_the_command_draws_it(name: str) -> None:
    path = f"grammars/{name}"
    grammar = valency.Grammar.load(path)
    text = next(row["text"] for row in grammar.parse_corpus(Path(path).with_suffix(".suite")) if row["parses"])
    analysis = grammar.parse(text.split(), trees=1).analyses[0]
    forms = {"svg": analysis._repr_svg_, "tikz": analysis.to_tikz, "conllu": analysis.to_conllu}
    if analysis.heads is None:
        pytest.raises(ValueError, forms.pop("conllu"))
    for kind, own in forms.items():
        assert own().strip() == command("explain", path, text, "--trees=1", f"--format={kind}").strip()
    assert str(analysis) in command("explain", path, text, "--trees=1")
    assert ElementTree.fromstring(analysis.to_svg()).tag.endswith("svg")


def test_traces_and_long_arcs_are_kept() -> None:
    analysis = valency.Grammar.load("grammars/questions.tdg").parse("what does Ann eat".split(), trees=1).analyses[0]
    assert [node.word for node in analysis.nodes or []].count(None) > 0
    assert {"local", "long", "filler"} <= {link.kind for link in analysis.links or []}


def test_an_error_has_its_place() -> None:
    Path("bad:1.dg").write_text("%start V\nV: é\nV(é ] #)\n", encoding="utf-8")
    with pytest.raises(valency.GrammarError, match=r"\^") as caught:
        valency.Grammar.load("bad:1.dg")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column, str(error)) == ("bad:1.dg", 3, 5, str(caught.value))
    with pytest.raises(valency.GrammarError) as caught:
        valency.Grammar.load(CORPUS)
    assert caught.value.line is None
    with pytest.raises(FileNotFoundError, match="absent.dg"):
        valency.Grammar.load("absent.dg")


def test_a_likely_mistake_is_a_warning_about_the_callers_line() -> None:
    with pytest.warns(valency.ValencyWarning, match="NPP") as caught:
        valency.Grammar.from_text("cfg", "S -> NP | NPP\nNP -> 'a'")
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("sentence", "options", "error", "words"),
    [
        ("fish fish", {}, TypeError, "list of tokens"),
        (["fish", 3], {}, TypeError, "not int"),
        ([None], {}, TypeError, "not NoneType"),
        (["fish"], {"trees": -1}, ValueError, "trees cannot be -1"),
        (["fish"], {"mode": "fast"}, ValueError, "count, recognize, best"),
        (["fish"], {"count_long": "some"}, ValueError, "count_long"),
        (["fish"], {"engine": "paper", "trees": 1}, ValueError, "build no trees"),
        (["fish"], {"heads": [1]}, ValueError, "no tree"),
    ],
)
def test_bad_arguments_are_named(
    fish: valency.Grammar, sentence: Any, options: dict[str, Any], error: type[Exception], words: str
) -> None:
    with pytest.raises(error, match=words):
        fish.parse(sentence, **options)


@pytest.mark.parametrize("formalism", ["dg", "cast", "fb", "cfg", "tdg", "gdg", "cdg", "dsg"])
def test_induction_gives_the_commands_grammar(formalism: str) -> None:
    flags = ["--generalize=markov1", "--token=form", "--rare=1", "--category=upos+deprel", "--smooth"]
    command("induce", CORPUS, "-o", f"expected.{formalism}", *flags)
    for treebank in (CORPUS, conllu.parse(Path(CORPUS).read_text(encoding="utf-8"))):
        grammar = valency.induce(
            treebank, formalism, generalize="markov1", token="form", rare=1, category="upos+deprel", smooth=True
        )
        grammar.save(f"own.{formalism}")
        assert Path(f"own.{formalism}").read_bytes() == Path(f"expected.{formalism}").read_bytes()


def test_induction_tells_what_it_skips_or_cannot_do() -> None:
    with pytest.warns(valency.ValencyWarning, match="4 skipped"):
        valency.induce(CORPUS)
    with pytest.raises(ValueError, match="markov0"):
        valency.induce(CORPUS, generalize="markov9")
    with pytest.raises(ValueError, match="no valid tree"):
        valency.induce([["no", "heads"]])


def test_saving_keeps_the_formalism_and_other_files(fish: valency.Grammar) -> None:
    fish.save("fish.txt")
    valency.Grammar.load("fish.txt").save("again.dg")
    assert valency.Grammar.load("again.dg").parse(["fish"] * 3).count == 2
    Path("mine.cfg").write_text("mine")
    with pytest.raises(ValueError, match="mine.cfg"):
        fish.save("mine.cfg")
    assert Path("mine.cfg").read_text() == "mine"


@pytest.mark.parametrize("pool", [concurrent.futures.ThreadPoolExecutor, concurrent.futures.ProcessPoolExecutor])
def test_threads_and_processes_share_a_grammar(fish: valency.Grammar, pool: Any) -> None:
    lengths = list(range(1, 40)) * 3
    with pool(4) as workers:
        results = list(workers.map(fish.parse, [["fish"] * words for words in lengths]))
    assert [result.count for result in results] == [catalan(words) for words in lengths]


def test_a_pickle_needs_no_file(english: valency.Grammar) -> None:
    words = next(iter(english.parse_corpus(CORPUS)))["text"].split()
    result = english.parse(words, trees=2)
    Path("grammars/english.dg").unlink()
    grammar, copy = pickle.loads(pickle.dumps((english, result)))
    assert (grammar.name, grammar.formalism) == ("grammars/english.dg", "dg")
    assert result.analyses and grammar.parse(words, trees=2) == copy == result
