"""`parse_corpus`."""

import itertools
import sqlite3
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import conllu
import pandas
import pytest

import valency
from conftest import CORPUS, assert_same_rows, catalan, command, shared


@pytest.mark.parametrize(("weights", "mode"), [(False, "count"), (True, "recognize"), (True, "count")])
def test_the_rows_are_the_commands_on_english_ewt(weights: bool, mode: Any) -> None:
    dev, test = (shared(f"data/ud/English-EWT/en_ewt-ud-{part}.conllu") for part in ("dev", "test"))
    grammar = valency.induce(dev, weights=weights)
    grammar.save("ewt.dg")
    table = command("parse", "ewt.dg", test, "--mode", mode)
    frame = grammar.parse_corpus(test, mode=mode).to_pandas()
    assert (len(frame), (frame.status == "accepted").sum(), frame.gold.sum()) == (2077, 1835, 846)
    assert_same_rows(frame.astype(object).where(frame.notna(), None).to_dict("records"), table)
    if mode == "recognize":
        with open(test, encoding="utf-8") as file:
            assert_same_rows(grammar.parse_corpus(conllu.parse_incr(file), mode=mode), table, but=("micros", "file"))


def test_best_trees_are_the_commands() -> None:
    command("induce", CORPUS, "--category=upos+deprel", "--weights", "--min-count=2", "-o", "weighted.dg")
    command("parse", "weighted.dg", CORPUS, "--mode=best", "-o", "run")
    rows = list(valency.Grammar.load("weighted.dg").parse_corpus(CORPUS, mode="best"))
    assert "".join(row.pop("best") for row in rows) == Path("run/best.conllu").read_text(encoding="utf-8")
    assert {(row["status"] == "accepted", len(row.pop("analyses"))) for row in rows} == {(True, 1), (False, 0)}
    assert_same_rows(rows, Path("run/sentences.csv").read_text(encoding="utf-8"))


def test_token_lists_keep_their_order_and_their_counts(fish: valency.Grammar) -> None:
    lengths = [45 if n % 100 == 99 else 1 + n % 7 for n in range(1500)]
    frame = fish.parse_corpus((["fish"] * words for words in lengths), threads=3, trees=2).to_pandas()
    assert list(frame.line) == list(range(1, 1501))
    assert list(frame.parses) == [catalan(words) for words in lengths]
    assert frame.analyses[4] == fish.parse(["fish"] * 5, trees=2).analyses


def test_any_token_is_taken_as_it_is() -> None:
    grammar = valency.Grammar.from_text("cfg", "S -> 'New York' | '=1' | '007' | '#' | 'no' |")
    odd = ["New York", "=1", "'=1", "007", "#", "no", "", " ", "a\tb", "a\r", "\0", '"', "\ufeff007", "a/B", "1:"]
    sentences = [[token] for token in odd] + [[], ["New", "York"]]
    rows = list(grammar.parse_corpus([["a\nb"], *sentences]))
    assert rows[0]["status"] == "malformed"
    for row, tokens in zip(rows[1:], sentences, strict=True):
        assert (row["status"], row["text"], row["tokens"]) == (
            grammar.parse(tokens).status,
            " ".join(tokens),
            len(tokens),
        )


def test_kinds_of_sentence_can_be_mixed(english: valency.Grammar) -> None:
    sentence = conllu.parse(Path(CORPUS).read_text(encoding="utf-8"))[0]
    tokens = next(iter(english.parse_corpus(CORPUS)))["text"].split()
    rows = english.parse_corpus([sentence, tokens, sentence[1:], conllu.TokenList([]), sentence])
    found = [(row["status"], row["gold"]) for row in rows]
    assert found == [
        ("accepted", True),
        ("accepted", None),
        ("malformed", None),
        ("rejected", None),
        ("accepted", True),
    ]


def test_an_empty_corpus_has_the_same_columns_and_types(english: valency.Grammar) -> None:
    empty, full = english.parse_corpus([]).to_pandas(), english.parse_corpus(CORPUS).to_pandas()
    assert len(empty) == 0 and list(empty.columns) == list(full.columns)
    assert empty.gold.dtype == full.gold.dtype == pandas.BooleanDtype()


def test_files_may_be_several_and_read_as_the_caller_says(english: valency.Grammar) -> None:
    assert len(list(english.parse_corpus([CORPUS, CORPUS]))) == 60
    assert len(list(english.parse_corpus(Path("corpora").glob("*.conllu")))) == 30
    Path("own.txt").write_bytes("x\tcafé\ny\tcafé\n".encode("latin1"))
    rows = english.parse_corpus("own.txt", columns="form,lemma", token="lemma", encoding="latin1")
    assert [row["text"] for row in rows] == ["café café"]


def test_an_endless_corpus_is_read_only_a_little_ahead(fish: valency.Grammar) -> None:
    drawn = itertools.count()
    rows = iter(fish.parse_corpus((["fish"] for _ in drawn), threads=2))
    assert sum(row["parses"] for row in itertools.islice(rows, 20_000)) == 20_000
    threading.Event().wait(0.3)
    assert next(drawn) < 30_000


def test_sentences_are_drawn_on_the_callers_thread(fish: valency.Grammar) -> None:
    # SQLite refuses any other thread.
    cursor = sqlite3.connect(":memory:").execute("values ('fish'), ('fish fish fish')")
    assert [row["parses"] for row in fish.parse_corpus(text.split() for (text,) in cursor)] == [1, 2]


def test_rows_are_read_again_or_refused(fish: valency.Grammar) -> None:
    rows = fish.parse_corpus([["fish"]])
    assert len(list(rows)) == len(rows.to_pandas()) == 1
    rows = fish.parse_corpus(iter([["fish"]]))
    assert len(list(rows)) == 1
    with pytest.raises(ValueError, match="already read"):
        rows.to_pandas()


def test_errors_reach_the_caller(fish: valency.Grammar) -> None:
    def failing() -> Iterator[list[str]]:
        yield from [["fish"]] * 1000
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        list(fish.parse_corpus(failing()))
    with pytest.raises(FileNotFoundError, match="lists of tokens"):
        fish.parse_corpus(["fish fish", "fish"])
    with pytest.raises(TypeError, match="list of tokens"):
        list(fish.parse_corpus(line for line in ["fish fish"]))
    with pytest.raises(ValueError, match="threads cannot be 0"):
        fish.parse_corpus(CORPUS, threads=0)
    with pytest.raises(ValueError, match="conllu"):
        fish.parse_corpus(CORPUS, format="xml")
    Path("cut.gz").write_bytes(b"\x1f\x8b\x08")
    with pytest.raises(OSError, match="cut.gz"):
        list(fish.parse_corpus("cut.gz"))


def test_notes_are_warnings(fish: valency.Grammar) -> None:
    rows = fish.parse_corpus([["fish"], ["fish"], ["eel"]])
    with pytest.warns(valency.ValencyWarning, match="unknown word, most often `eel`"):
        list(rows)
    assert rows.summary is not None and rows.summary.startswith("3 sentences")


def test_progress_is_shown(fish: valency.Grammar, capsys: pytest.CaptureFixture[str]) -> None:
    Path("fish.txt").write_text("fish\n" * 1000)
    seen: list[tuple[float | None, str]] = []
    for progress in (True, lambda *now: seen.append(now)):
        for row in fish.parse_corpus("fish.txt", progress=progress):
            threading.Event().wait(0.6 if row["line"] == 1 else 0)
    assert seen[-1][0] is not None and 0 < seen[-1][0] <= 1 and "sentences" in seen[-1][1]
    assert "%" in capsys.readouterr().err
