"""Grammars: loading, inducing and parsing."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from . import _from_nltk, _jobs, _native
from ._analysis import Analysis
from ._errors import warn
from ._progress import Progress
from ._result import Result
from ._rows import Rows
from ._sentences import Corpus, Path, Sentence, prepared, sort_out

if TYPE_CHECKING:
    import nltk as _nltk


class Grammar:
    """A grammar of any formalism, ready to parse. Threads can share it, and it can be pickled.

    Get one from `Grammar.load`, `Grammar.from_text`, `Grammar.from_nltk` or `valency.induce`. The first three raise
    `GrammarError` if it is wrong, and issue its first likely mistakes as warnings.
    """

    __slots__ = ("_native",)

    def __init__(self, native: _native.Grammar) -> None:
        if not isinstance(native, _native.Grammar):
            raise TypeError("make a grammar with Grammar.load, Grammar.from_text, Grammar.from_nltk or valency.induce")
        self._native = native

    @classmethod
    def load(cls, path: Path) -> "Grammar":
        """Read a grammar file. Its `%formalism` line, or else its extension, says which kind it is."""
        return cls(_native.Grammar.load(path))._checked()

    @classmethod
    def from_text(cls, formalism: str, text: str, *, name: str = "<text>") -> "Grammar":
        """Read the text of a grammar. `formalism` is a name such as "dg". Messages and reports call it `name`."""
        return cls(_native.Grammar(name, formalism, text, {}))._checked()

    @classmethod
    def from_nltk(cls, grammar: "_nltk.CFG", *, name: str = "<nltk>") -> "Grammar":
        """Take an `nltk.CFG`, or an `nltk.PCFG` with its probabilities. Its nonterminals may have any names."""
        return cls(_native.Grammar(name, "cfg", *_from_nltk.as_text(grammar)))._checked()

    def _checked(self) -> "Grammar":
        warn(self._native.warnings())
        return self

    @property
    def name(self) -> str:
        """The path that it was loaded from, or the name that it was given."""
        return self._native.name

    @property
    def formalism(self) -> str:
        """The name of its formalism, such as "dg"."""
        return self._native.formalism

    @property
    def text(self) -> str:
        """Its rules and words, in the formalism's notation."""
        return self._native.text

    def save(self, path: Path) -> None:
        """Write it to a file. Like the command, this overwrites only a file that valency wrote."""
        self._native.save(path)

    def parse(
        self,
        sentence: Sentence,
        *,
        trees: int = 0,
        heads: Sequence[int] | None = None,
        mode: Literal["count", "recognize", "best"] = "count",
        engine: Literal["fast", "paper"] = "fast",
        count_long: int | Literal["all"] | None = None,
        max_work: int | None = None,
        max_tokens: int | None = None,
        derivations: bool = False,
        token: str | None = None,
    ) -> Result:
        """Parse one sentence, with the GIL released.

        Args:
            sentence: Its tokens, its (word, tag) pairs, or a sentence of the `conllu` package, whose tree sets `gold`.
            trees: How many analyses to give at most, the best first.
            heads: For a list of tokens, a tree that sets `gold`: each token's head from 1, or 0 for the root.
            mode: Whether to count the analyses, give only the verdict, or find only the best analysis.
            engine: The tuned engine, or the paper's own recogniser.
            count_long: Count only analyses with at most so many long arcs or, if there are none, those with the fewest.
                The default is the grammar's `%count-long`, else all.
            max_work: The budget in steps. The default keeps a sentence under a minute.
            max_tokens: A longer sentence gets the status "limit" at once. The default is 1000.
            derivations: For an `fb`, give the binary derivations in place of the analysis trees.
            token: The column of an annotated sentence that holds the grammar's words, in place of its `%token`.
        """
        words = prepared(sentence)
        if heads is not None and isinstance(words, str):
            raise TypeError("heads go with a plain list of tokens")
        bound = None if count_long is None else str(count_long)
        options = _native.Options(trees, mode, engine, bound, max_work, max_tokens, derivations)
        verdict, (best, inside, entropy, gold), found = self._native.parse(words, options, heads, token)
        return Result(*verdict, best, inside, entropy, gold, list(map(Analysis, found)) if found else [])

    def parse_corpus(
        self,
        corpus: Corpus,
        *,
        trees: int = 0,
        mode: Literal["count", "recognize", "best"] = "count",
        engine: Literal["fast", "paper"] = "fast",
        count_long: int | Literal["all"] | None = None,
        max_work: int | None = None,
        max_tokens: int | None = None,
        derivations: bool = False,
        token: str | None = None,
        format: str | None = None,
        columns: str | None = None,
        encoding: str | None = None,
        threads: int | None = None,
        progress: Progress = None,
    ) -> Rows:
        """Parse a corpus on all cores, with the GIL released, as its rows are read. Ctrl-C stops it.

        The arguments that are not listed here are those of `parse`.

        Args:
            corpus: A file or folder, a list of them, or any iterable of sentences.
            trees: If above 0, each row has a list of `analyses`. With `mode="best"` it always has, and also `best`: the
                text of one tree, which is joined from pieces where there is no analysis.
            format: The files' format, such as "conllu" or "text". Like the next two, it is detected by default.
            columns: Their columns, such as "id,form,upos,head".
            encoding: Their encoding, such as "latin1".
            threads: How many workers. The default is the number of cores that the process may use.
            progress: Whether to show it. By default it is shown in a terminal and in a notebook. A function is called a
                few times a second instead, with the share that is done, or None, and a description.
        """
        bound = None if count_long is None else str(count_long)
        options = _native.Options(trees, mode, engine, bound, max_work, max_tokens, derivations)
        paths, sentences = sort_out(corpus)
        source = _native.Source(paths, token, format, columns, encoding, threads)
        further = ("analyses", "best") if mode == "best" else ("analyses",) if trees else ()
        return Rows((self._native, source, options), sentences, further, progress)

    def __repr__(self) -> str:
        return f"<Grammar {self.name!r} ({self.formalism})>"


def induce(
    treebank: Corpus,
    formalism: str = "dg",
    *,
    generalize: str | None = None,
    category: str = "upos",
    token: str | None = None,
    rare: int = 0,
    min_count: int = 1,
    by_category: bool = False,
    weights: bool = False,
    smooth: bool = False,
    format: str | None = None,
    columns: str | None = None,
    encoding: str | None = None,
    progress: Progress = None,
) -> Grammar:
    """Read a grammar off a treebank, as `valency induce` does. A warning tells of any trees that were skipped.

    `format`, `columns`, `encoding` and `progress` are as for `Grammar.parse_corpus`.

    Args:
        treebank: A file or folder, a list of them, or an iterable of sentences of the `conllu` package.
        formalism: The kind of grammar: "dg", "cast", "fb", "cfg", "tdg", "gdg", "cdg" or "dsg".
        generalize: How far it goes beyond the rules that were seen: "none", "star", "sides", "markov2", "markov1" or
            "markov0". The default is "none", or "markov1" with `smooth`.
        category: What a word's category is made of, such as "upos+deprel" or "upos+Case".
        token: The column that gives the grammar's words. The default is "upos".
        rare: Treat words seen at most so often as examples of unknown words too, so that it can parse new ones.
        min_count: Drop rules seen fewer times.
        by_category: Give each word all the rules of its category.
        weights: Weigh each rule and word by its relative frequency.
        smooth: Add weights that back off to more general rules, so that nearly every sentence gets a tree.
    """
    paths, sentences = sort_out(treebank)
    source = _native.Source(paths, token, format, columns, encoding, None)
    job = _native.Job.induce(source, formalism, category, generalize, rare, min_count, (by_category, weights, smooth))
    summary = [line for line in _jobs.finish(job, sentences, progress).split("\n") if not line.startswith("note: ")]
    if len(summary) > 1:
        warn(["; ".join(line.strip() for line in summary)])
    assert job.grammar is not None
    return Grammar(job.grammar)
