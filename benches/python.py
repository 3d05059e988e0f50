"""The Python package beside the command: `python benches/python.py [COMMAND]`, after `pip install '.[pandas]'`.

COMMAND is a `valency` binary, by default the package's own. Its start and its loading of the grammar are taken off its
time. The rivals take turns for some rounds, and each keeps its best.
"""

import os
import subprocess
import sys
import sysconfig
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Literal

import valency

EWT = Path(__file__).resolve().parents[2] / "shared/data/ud/English-EWT"
COMMAND = os.path.abspath(sys.argv[1]) if len(sys.argv) > 1 else os.path.join(sysconfig.get_path("scripts"), "valency")
ROUNDS = 3
COPIES = 10


def cpu_seconds() -> float:
    """Of this process and of its children."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def race(*rivals: Callable[[], object]) -> list[tuple[float, float]]:
    """The least seconds of each: by the clock, and of CPU time."""
    best = [(float("inf"), float("inf"))] * len(rivals)
    for _ in range(ROUNDS):
        for place, rival in enumerate(rivals):
            wall, cpu = time.perf_counter(), cpu_seconds()
            rival()
            best[place] = min(best[place][0], time.perf_counter() - wall), min(best[place][1], cpu_seconds() - cpu)
    return best


def corpora(grammar: valency.Grammar, sentences: list[list[str]], mode: Literal["count", "recognize"]) -> None:
    def command(corpus: str) -> None:
        with open("rows.csv", "wb") as rows:
            subprocess.run([COMMAND, "-q", "parse", "dev.dg", corpus, "--mode", mode], stdout=rows, check=True)

    start, whole, *own = race(
        lambda: command("empty.txt"),
        lambda: command("large.conllu"),
        lambda: grammar.parse_corpus("large.conllu", mode=mode, progress=False).to_pandas(),
        lambda: grammar.parse_corpus(sentences, mode=mode, progress=False).to_pandas(),
    )
    wall, cpu = whole[0] - start[0], whole[1] - start[1]
    print(f"{mode}, the command: {len(sentences) / wall:.0f} sentences/s")
    for source, (own_wall, own_cpu) in zip(["a file", "token lists"], own, strict=True):
        ratios = f"{wall / own_wall:.2f} of the command's speed by the clock, {cpu / own_cpu:.2f} by CPU time"
        print(f"{mode}, {source} into a data frame: {len(sentences) / own_wall:.0f} sentences/s, {ratios}")


def single(grammar: valency.Grammar, sentences: list[list[str]]) -> None:
    def loop(batch: list[list[str]]) -> None:
        for sentence in batch:
            grammar.parse(sentence)

    # With an unknown word at its end, a sentence is passed in and looked up, but not parsed.
    unknown = [[*sentence[:-1], "?"] for sentence in sentences]
    parsed, passed = (cpu / len(sentences) * 1e6 for _, cpu in race(lambda: loop(sentences), lambda: loop(unknown)))
    print(f"one parse: {parsed:.1f} µs, of which {passed:.1f} µs is all but the parser")


def main() -> None:
    if not EWT.is_dir():
        print(f"skipped: {EWT} is absent")
        return
    warnings.simplefilter("ignore", valency.ValencyWarning)
    grammar, test = valency.induce(EWT / "en_ewt-ud-dev.conllu"), EWT / "en_ewt-ud-test.conllu"
    sentences = [row["text"].split() for row in grammar.parse_corpus(test)] * COPIES
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        grammar.save("dev.dg")
        Path("empty.txt").touch()
        Path("large.conllu").write_bytes(test.read_bytes() * COPIES)
        corpora(grammar, sentences, "count")
        corpora(grammar, sentences, "recognize")
        single(grammar, sentences)


if __name__ == "__main__":
    main()
