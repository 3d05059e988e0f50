"""What all tests share. They test the installed package, and the command that came with it."""

import csv
import io
import math
import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

import pytest

import valency

ROOT = Path(__file__).resolve().parents[2]
COMMAND = os.path.join(sysconfig.get_path("scripts"), "valency")
CORPUS = "corpora/english.conllu"


@pytest.fixture(autouse=True)
def examples(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Each test runs in a folder of its own, with the example grammars and corpora."""
    monkeypatch.chdir(tmp_path)
    command("examples", ".")


@pytest.fixture
def english(examples: None) -> valency.Grammar:
    return valency.Grammar.load("grammars/english.dg")


@pytest.fixture
def fish() -> valency.Grammar:
    """Its counts are the Catalan numbers."""
    return valency.Grammar.from_text("cfg", "S -> S S | 'fish'")


def catalan(words: int) -> int:
    return math.comb(2 * words - 2, words - 1) // words


def shared(path: str) -> str:
    """A path in ../shared. Without that folder the test is skipped, or fails under CI."""
    if not (ROOT.parent / "shared").is_dir():
        assert "VALENCY_REQUIRE_ALL" not in os.environ, "../shared is absent"
        pytest.skip("../shared is absent")
    return str(ROOT.parent / "shared" / path)


def command(*arguments: str) -> str:
    return subprocess.run([COMMAND, "-q", *arguments], check=True, capture_output=True, encoding="utf-8").stdout


def script(source: str) -> subprocess.Popen[str]:
    """Starts another interpreter."""
    return subprocess.Popen([sys.executable, "-c", source], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def assert_same_rows(rows: Any, table: str, but: tuple[str, ...] = ("micros",)) -> None:
    """`table` is the text of a CSV file. The columns that begin with one of `but` may differ."""
    expected, rows = list(csv.DictReader(io.StringIO(table))), list(rows)
    assert len(rows) == len(expected) > 0
    for row, cells in zip(rows, expected, strict=True):
        assert list(row) == list(cells)
        for name, value in row.items():
            cell = cells[name]
            if name.startswith(but):
                continue
            if isinstance(value, float):
                assert value == float(cell), (name, row)
            elif isinstance(value, str):
                assert cell in (value, f"'{value}") and (cell == value or value.lstrip("' ")[0] in "=+-@"), (name, row)
            else:
                spelt = "" if value is None else "yes" if value is True else "no" if value is False else str(value)
                assert spelt == cell, (name, row)
