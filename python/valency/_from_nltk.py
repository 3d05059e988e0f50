"""An NLTK grammar as the text of a `cfg`."""

import re
from typing import Any

from ._errors import optional

# A treebank's own labels, such as `,` and `PRP$`, are not all names in NLTK's notation, or in ours.
_NOT_IN_A_NAME = re.compile(r"[^A-Za-z0-9_/^-]|^[-^]")


def as_text(grammar: Any) -> tuple[str, dict[str, str]]:
    """The text, and the label of each nonterminal that has another name in it."""
    nltk = optional("nltk")
    if not isinstance(grammar, nltk.CFG) or isinstance(grammar, nltk.grammar.FeatureGrammar):
        raise TypeError(f"expected an nltk.CFG or an nltk.PCFG, not {type(grammar).__name__}")
    names: dict[Any, str] = {}
    labels: dict[str, str] = {}

    def spell(symbol: Any) -> str:
        if not isinstance(symbol, nltk.Nonterminal):
            return _terminal(symbol)
        if symbol not in names:
            label = str(symbol.symbol())
            name = _NOT_IN_A_NAME.sub(lambda found: f"_{ord(found[0]):X}", label)
            while not name or name in labels:
                name += "_"
            names[symbol], labels[name] = name, label
        return names[symbol]

    lines = [f"%start {spell(grammar.start())}"]
    for rule in grammar.productions():
        weight = [f"[{float(rule.prob())!r}]"] if isinstance(grammar, nltk.PCFG) else []
        lines.append(" ".join([spell(rule.lhs()), "->", *map(spell, rule.rhs()), *weight]))
    return "\n".join(lines) + "\n", {name: label for name, label in labels.items() if name != label}


def _terminal(word: object) -> str:
    if not isinstance(word, str):
        raise TypeError(f"a terminal must be a str, not {word!r}")
    if "\n" in word or "\r" in word:
        raise ValueError(f"a terminal cannot hold a line end, as {word!r} does")
    mark = next((mark for mark in "'\"" if mark not in word), None)
    return f"{mark}{word}{mark}" if mark else "`" + word.replace("`", "``") + "`"
