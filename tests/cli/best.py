"""Checks the weighted runs in the working directory against NLTK."""

import csv
import math
from pathlib import Path

import nltk

grammar = nltk.PCFG.fromstring(Path("toy.pcfg").read_text(encoding="utf-8"))
with Path("run/sentences.csv").open(encoding="utf-8") as file:
    rows = list(csv.DictReader(file))
listed, best = (
    [nltk.Tree.fromstring(line) for line in Path(name).read_text(encoding="utf-8").splitlines() if line[0] == "("]
    for name in ["run/trees.txt", "best/best.txt"]
)
assert len(rows) == len(best) > 3
for row, tree in zip(rows, best):
    words = row["text"].split()
    (viterbi,) = nltk.ViterbiParser(grammar).parse(words)
    assert nltk.Tree.convert(viterbi) == tree, row
    assert math.isclose(float(row["log10_best"]), math.log10(viterbi.prob()), abs_tol=1e-6), row

    parses = list(nltk.InsideChartParser(grammar).parse(words))
    weights = {str(nltk.Tree.convert(parse)): parse.prob() for parse in parses}
    total = sum(weights.values())
    entropy = -sum(weight / total * math.log2(weight / total) for weight in weights.values())
    assert len(weights) == int(row["parses"]), row
    assert math.isclose(float(row["log10_inside"]), math.log10(total), abs_tol=1e-6), row
    assert math.isclose(float(row["entropy"]), entropy, abs_tol=1e-6), row
    own = [weights[str(listed.pop(0))] for _ in parses]
    assert all(map(math.isclose, own, sorted(weights.values(), reverse=True))), row
