"""Reads a PCFG off one treebank, and times NLTK's ViterbiParser on sentences of another.

It writes `treebank.pcfg` and `tags.txt`, and prints the CPU seconds and then the logarithm of each best weight.
"""

import math
import sys
import time
from pathlib import Path

import conllu
import nltk

SENTENCES = 30
MOST_WORDS = 25


def phrase(node: conllu.TokenTree) -> nltk.Tree:
    """A flat phrase for each word that has dependents."""
    tag = node.token["upos"]
    parts = [(node.token["id"], nltk.Tree(tag, [tag]))]
    parts += [(child.token["id"], phrase(child)) for child in node.children]
    return nltk.Tree(tag + "P", [part for _, part in sorted(parts)]) if node.children else parts[0][1]


train, test = (conllu.parse(Path(path).read_text(encoding="utf-8")) for path in sys.argv[1:])
rules = [rule for sentence in train for rule in nltk.Tree("TOP", [phrase(sentence.to_tree())]).productions()]
grammar = nltk.induce_pcfg(nltk.Nonterminal("TOP"), rules)
lines = [f"{nltk.Production(rule.lhs(), rule.rhs())} [{rule.prob():.15f}]\n" for rule in grammar.productions()]
Path("treebank.pcfg").write_text("%start TOP\n" + "".join(lines), encoding="utf-8")

tagged = [[word["upos"] for word in sentence if isinstance(word["id"], int)] for sentence in test]
short = [tags for tags in tagged if len(tags) <= MOST_WORDS]
chosen = short[:: len(short) // SENTENCES][:SENTENCES]
Path("tags.txt").write_text("".join(" ".join(tags) + "\n" for tags in chosen), encoding="utf-8")

parser = nltk.ViterbiParser(grammar, max_time=None)
began = time.process_time()
trees = [next(parser.parse(tags), None) for tags in chosen]
print(time.process_time() - began)
for tree in trees:
    print(math.log10(tree.prob()) if tree else -math.inf)
