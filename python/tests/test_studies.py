"""`compare`, `complexity` and `why` give the tables of their commands."""

from pathlib import Path

import conllu
import pytest

import valency
from conftest import CORPUS, assert_same_rows, command

TIMES = ("micros", "seconds", "sentences_per_second")


def test_compare() -> None:
    flags = ["--formalism=dg,cdg", "--generalize=none,markov1", "--learning-curve"]
    command("compare", CORPUS, "--train", CORPUS, *flags, "-o", "expected")
    report = valency.compare(
        CORPUS, train=CORPUS, formalism=["dg", "cdg"], generalize=["none", "markov1"], learning_curve=True
    )
    assert sorted(report.tables) == sorted(path.stem for path in Path("expected").glob("*.csv"))
    for table in report.tables:
        assert_same_rows(report.rows(table), Path(f"expected/{table}.csv").read_text(encoding="utf-8"), TIMES)
        assert len(report.to_pandas(table)) == len(list(report.rows(table)))
    assert list(report.to_pandas().formalism) == ["dg", "cdg"] * 2


def test_compare_takes_grammars_and_sentences_from_memory(english: valency.Grammar) -> None:
    sentences = conllu.parse(Path(CORPUS).read_text(encoding="utf-8"))
    Path("kept").mkdir()
    Path("kept/mine.csv").write_text("not,a\ntable\n")
    report = valency.compare(sentences, grammars={"1": english, "tags": valency.induce(CORPUS)}, output="kept")
    assert [(row["grammar"], row["gold"]) for row in report] == [("1", 25), ("tags", 26)]
    assert {row["file"] for row in report.rows("sentences")} == {"<sentences>"}
    assert Path("kept/report.html").exists()
    twice = valency.compare([["ok"]], grammars=[english, english, "grammars/titles.cast"])
    assert len({row["grammar"] for row in twice}) == 3


def test_complexity() -> None:
    pattern = "a{n+1} b{n+1} c{n+1}"
    command("complexity", "grammars/abc.cdg", "--pattern", pattern, "--max-n=8", "-o", "expected")
    report = valency.complexity(valency.Grammar.load("grammars/abc.cdg"), pattern=pattern, max_n=8)
    assert_same_rows(report.rows("points"), Path("expected/points.csv").read_text(encoding="utf-8"))
    assert set(report.to_pandas().measure) == {"items", "steps", "time"}


def test_why(english: valency.Grammar) -> None:
    report = valency.why(english, CORPUS)
    assert_same_rows(report, command("why", "grammars/english.dg", CORPUS))
    assert report.to_pandas().trees.sum() >= 5


def test_bad_arguments_are_named(english: valency.Grammar) -> None:
    with pytest.raises(ValueError, match="--shufles"):
        valency.compare(CORPUS, grammars=[english], shufles=2)
    with pytest.raises(ValueError, match="--grammar"):
        valency.compare(CORPUS)
    with pytest.raises(TypeError, match="slurm"):
        valency.compare(CORPUS, grammars=[english], slurm=2)
    with pytest.raises(KeyError, match="coverage"):
        valency.compare(CORPUS, grammars=[english]).to_pandas("absent")
