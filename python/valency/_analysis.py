"""One analysis of a sentence."""

import math
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from . import _native
from ._errors import optional

if TYPE_CHECKING:
    import nltk as _nltk


class Node(NamedTuple):
    """A word or a trace. `word` is its index in the sentence, or None for a trace."""

    word: int | None
    category: str


class Link(NamedTuple):
    """An arc between two indexes of `Analysis.nodes`.

    Its `kind` is "local" or "long" for a dependency, "linear" for an arc that only places a word, and "filler" for one
    that leads to a trace.
    """

    governor: int
    dependent: int
    kind: Literal["local", "long", "linear", "filler"]
    label: str | None


class Analysis:
    """A dependency structure or a phrase tree.

    It draws itself in a notebook, and `print` draws it as text.
    """

    __slots__ = ("_tree",)

    def __init__(self, tree: _native.Tree) -> None:
        self._tree = tree

    @property
    def words(self) -> list[str]:
        """The words of the sentence."""
        return self._tree.words

    @property
    def heads(self) -> list[int] | None:
        """Each word's head, counted from 1, with 0 for the root. They are one tree. None for a phrase tree."""
        return [head for head, _ in self._tree.dependencies()] or None

    @property
    def relations(self) -> list[str] | None:
        """Each word's relation: the grammar's label, or else "root" or "dep". None for a phrase tree."""
        return [relation for _, relation in self._tree.dependencies()] or None

    @property
    def nodes(self) -> list[Node] | None:
        """The words and traces with their categories, from left to right. None for a phrase tree."""
        graph = self._tree.graph()
        return None if graph is None else [Node(*node) for node in graph[0]]

    @property
    def links(self) -> list[Link] | None:
        """All arcs, with those that `heads` cannot hold. None for a phrase tree."""
        graph = self._tree.graph()
        return None if graph is None else [Link(*link) for link in graph[1]]

    @property
    def log10_weight(self) -> float | None:
        """The decimal logarithm of its weight. None if the grammar has no weights."""
        return self._tree.log10_weight

    @property
    def weight(self) -> float | None:
        """Its weight, or None. That of a long sentence may be too small for a float, and `log10_weight` never is."""
        try:
            return None if self.log10_weight is None else math.pow(10, self.log10_weight)
        except OverflowError:
            return math.inf

    def to_nltk(self) -> "_nltk.Tree":
        """An `nltk.Tree`. In that of a dependency structure, each head is the label over its dependents."""
        tree, words = optional("nltk").Tree, self.words
        steps = self._tree.steps()
        if steps is None:
            heads = self.heads or []
            governors = set(heads)
            governors.add(heads.index(0) + 1)
            nodes: list[Any] = [tree(word, []) if n in governors else word for n, word in enumerate(words, 1)]
            for node, head in zip(nodes, heads, strict=True):
                if head:
                    nodes[head - 1].append(node)
            return nodes[heads.index(0)]
        finished: list[Any] = []
        for step in steps:
            if isinstance(step, int):
                finished.append(words[step])
            else:
                first = len(finished) - step[1]
                finished[first:] = [tree(step[0], finished[first:])]
        return finished[0]

    def to_conllu(self) -> str:
        """The lines of a dependency structure in CoNLL-U."""
        if self.heads is None:
            raise ValueError("CoNLL-U cannot hold a phrase tree; to_nltk() gives it")
        return self._tree.conllu()

    def to_svg(self) -> str:
        """A picture, as the text of an SVG file."""
        return self._tree.svg()

    def to_tikz(self) -> str:
        """A picture for LaTeX."""
        return self._tree.tikz()

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __str__(self) -> str:
        return self._tree.text().rstrip("\n")

    def __repr__(self) -> str:
        heads = "" if self.heads is None else f", heads={self.heads}"
        weight = "" if self.log10_weight is None else f", log10_weight={self.log10_weight:.6g}"
        return f"<Analysis of {' '.join(self.words)!r}{heads}{weight}>"

    def __eq__(self, other: object) -> bool:
        return self._tree.equals(other._tree) if isinstance(other, Analysis) else NotImplemented

    def __hash__(self) -> int:
        return hash((*self.words, *self._tree.dependencies(), *(self._tree.steps() or ())))
