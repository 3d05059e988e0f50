"""Reads the runs in the working directory as a user's script would."""

import math
from pathlib import Path

import conllu
import nltk
import pandas
import udapi

assert len(pandas.read_csv("large/sentences.csv")) == 2
assert pandas.read_csv("large/summary.csv")["coverage"][0] == 1
rows = pandas.read_csv("large/sentences.csv", dtype={"parses": str}, keep_default_na=False)
assert len(rows["parses"][1]) > 60
assert int(rows["parses"][1]) == math.comb(3 * 78 - 2, 77) // 78

runs = sorted(Path("trees").iterdir())
assert len(runs) == 7
for run in runs:
    rows = pandas.read_csv(run / "sentences.csv")
    written = rows["parses"].clip(upper=20).sum()
    sentences = conllu.parse((run / "trees.conllu").read_text(encoding="utf-8"))
    assert len(sentences) == written > 0, run
    document = udapi.Document(str(run / "trees.conllu"))
    lengths = [len(tree.descendants) for tree in document.trees]
    assert lengths == [len(sentence.filter(id=lambda number: isinstance(number, int))) for sentence in sentences], run
    assert all(arc["parent"] is not None for node in document.nodes for arc in node.deps), run

text = Path("titles.cfg").read_text(encoding="utf-8")
parser = nltk.ChartParser(nltk.CFG.fromstring(text))
rows = pandas.read_csv("phrases/sentences.csv")
assert [len(list(parser.parse(line.split()))) for line in rows["text"]] == list(rows["parses"])
lines = Path("phrases/trees.txt").read_text(encoding="utf-8").splitlines()
trees = [nltk.Tree.fromstring(line) for line in lines if not line.startswith("#")]
assert len(trees) == rows["parses"].sum()
