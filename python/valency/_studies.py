"""`compare`, `complexity` and `why`. Each runs its command within this process, and reads the tables that it writes."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _jobs, _native, _tables
from ._grammar import Grammar
from ._progress import Progress
from ._sentences import Corpus, Path, conllu, prepared, sort_out

if TYPE_CHECKING:
    import pandas as _pandas

Flag: TypeAlias = str | int | bool | Sequence[str] | None

# These make a command write something other than its tables.
_ONLY_FOR_THE_COMMAND = {"slurm", "sbatch", "print_script", "shard", "expect", "id", "lines", "output", "help"}


class Report:
    """The tables of a study. Iterating gives the rows of the main one as dicts.

    Attributes:
        summary: What the command would print.
    """

    def __init__(self, tables: dict[str, _tables.Columns], summary: str) -> None:
        self._tables, self.summary = tables, summary

    @property
    def tables(self) -> list[str]:
        """The names of its tables, which are those of the command's CSV files. The main one is first."""
        return list(self._tables)

    def rows(self, table: str | None = None) -> Iterator[dict[str, Any]]:
        """The rows of a table, or of the main one, as dicts."""
        return _tables.rows(self._columns(table))

    def to_pandas(self, table: str | None = None) -> "_pandas.DataFrame":
        """A table, or the main one, as a data frame."""
        return _tables.frame(self._columns(table), {})

    def _columns(self, table: str | None) -> _tables.Columns:
        if table is not None and table not in self._tables:
            raise KeyError(f"there is no table {table!r}; there are {', '.join(self._tables)}")
        return self._tables[table or self.tables[0]]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return self.rows()

    def __repr__(self) -> str:
        return f"{self.summary}\ntables for to_pandas(): {', '.join(self._tables)}"


class _Command:
    """A command line in the making. `scratch` is a temporary folder."""

    def __init__(self, name: str, scratch: str, flags: Mapping[str, Flag]) -> None:
        self.name, self.scratch = name, scratch
        self.flags: list[str] = []
        self.grammars: dict[str, Grammar] = {}
        self.copies: list[str] = []
        for flag, value in flags.items():
            if flag in _ONLY_FOR_THE_COMMAND:
                raise TypeError(f"{name}() has no argument {flag!r}; use the command for that")
            self.add(flag, value)

    def add(self, flag: str, value: Any) -> None:
        flag = "--" + flag.replace("_", "-")
        for one in value if isinstance(value, (list, tuple)) else [value]:
            if one is not None and one is not False:
                self.flags.append(flag if one is True else f"{flag}={one}")

    def grammar(self, grammar: Grammar | Path, name: str | None = None) -> str:
        """What stands for it on the command line."""
        if not isinstance(grammar, Grammar):
            if name is None:
                return os.fsdecode(grammar)
            grammar = Grammar(_native.Grammar.load(grammar))
        stem = name = name or grammar.name
        while name in self.grammars:
            name = f"{stem} ({len(self.grammars) + 1})" if name == stem else name + "'"
        self.grammars[name] = grammar
        return name

    def files(self, corpus: Corpus | None) -> list[str]:
        """Its paths. Sentences in memory are written to a file, since a study reads them several times."""
        paths, sentences = ([], ()) if corpus is None else sort_out(corpus)
        if paths is not None:
            return paths
        path = os.path.join(self.scratch, str(len(self.copies)), "sentences", "sentences.conllu")
        os.makedirs(os.path.dirname(path))
        with open(path, "w", encoding="utf-8", errors="replace", newline="\n") as file:
            file.writelines(_as_conllu(sentences))
        self.copies.append(path)
        return [path]

    def run(self, operands: list[str], output: Path | None, main: str, progress: Progress) -> Report:
        """`main` is the name of the main table. `why` writes only that, and the others write a folder."""
        folder = os.path.join(self.scratch, "report") if output is None else os.fsdecode(output)
        if self.name == "why":
            os.mkdir(folder)
        self.add("output", os.path.join(folder, f"{main}.csv") if self.name == "why" else folder)
        grammars = [[name, grammar.formalism, grammar.text] for name, grammar in self.grammars.items()]
        job = _native.Job.command(["valency", self.name, *self.flags, "--", *operands], grammars)
        lines = _jobs.finish(job, (), progress).split("\n")
        summary = "\n".join(line for line in lines if output is not None or not line.startswith("the report is "))
        names = [main] if self.name == "why" else sorted(_own_tables(folder), key=lambda name: (name != main, name))
        tables = {name: _native.read_table(os.path.join(folder, f"{name}.csv")) for name in names}
        for path in self.copies:
            for cells in (cells for table in tables.values() for cells in table.values()):
                cells[:] = [cell.replace(path, "<sentences>") if isinstance(cell, str) else cell for cell in cells]
        return Report(tables, summary)


def _own_tables(folder: str) -> list[str]:
    """The folder may hold a user's files too, or tables of an earlier study."""
    with open(os.path.join(folder, "valency-files.txt"), encoding="utf-8") as file:
        listed = set(file.read().split("\n"))
    return [name.removesuffix(".csv") for name in os.listdir(folder) if name.endswith(".csv") and name in listed]


def _as_conllu(sentences: Iterable[Any]) -> Iterator[str]:
    for number, sentence in enumerate(map(prepared, sentences), 1):
        if not isinstance(sentence, str):
            # A bare token serves as any column.
            columns = ("form", "lemma", "upos", "xpos")
            words = [{"id": n, **dict.fromkeys(columns, token)} for n, token in enumerate(sentence, 1)]
            sentence = conllu(words, {"sent_id": number})
        yield sentence + "\n\n"


def compare(
    corpus: Corpus | None = None,
    *,
    grammars: Iterable[Grammar | Path] | Mapping[str, Grammar | Path] = (),
    train: Corpus | None = None,
    treebanks: Path | Iterable[Path] | None = None,
    output: Path | None = None,
    progress: Progress = None,
    **flags: Flag,
) -> Report:
    """Compare grammars or formalisms on coverage, overgeneration, ambiguity and speed. The main table is `coverage`.

    Args:
        corpus: What to parse, as for `Grammar.parse_corpus`. It goes with `grammars` or `train`.
        grammars: The grammars or grammar files to compare. The keys of a dict name them.
        train: A treebank to read a grammar of each formalism off.
        treebanks: Folders of Universal Dependencies treebanks, in place of the three above.
        output: A folder in which to keep the command's files, with `report.html`.
        progress: As for `Grammar.parse_corpus`.
        flags: Any other flags of `valency compare`, such as `formalism=["dg", "cdg"]` or `learning_curve=True`.
    """
    if isinstance(grammars, (Grammar, str, os.PathLike)):
        grammars = [grammars]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        command = _Command("compare", scratch, flags)
        named = grammars.items() if isinstance(grammars, Mapping) else [(None, one) for one in grammars]
        command.add("grammar", [command.grammar(grammar, name) for name, grammar in named])
        command.add("train", command.files(train))
        command.add("treebanks", command.files(treebanks))
        return command.run(command.files(corpus), output, "coverage", progress)


def complexity(
    grammar: Grammar | Path | None = None,
    corpus: Corpus | None = None,
    *,
    pattern: str | None = None,
    sample: bool = False,
    train: Corpus | None = None,
    treebanks: Path | Iterable[Path] | None = None,
    output: Path | None = None,
    progress: Progress = None,
    **flags: Flag,
) -> Report:
    """Fit how items, steps and time grow with length, beside the paper's bound. The main table is `complexity`.

    Args:
        grammar: A grammar or a grammar file. It goes with one of the next three.
        corpus: The sentences to measure, as for `Grammar.parse_corpus`.
        pattern: Words that repeat with n, as in "s a{2n} (b c){n+1}".
        sample: Whether to sample the sentences from the grammar.
        train: A treebank, to also fit cost against the size of grammars that are read off it.
        treebanks: Folders of Universal Dependencies treebanks, in place of all of the above.
        output: A folder in which to keep the command's files, with `report.html`.
        progress: As for `Grammar.parse_corpus`.
        flags: Any other flags of `valency complexity`, such as `max_n=20` or `engine="paper"`.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        command = _Command("complexity", scratch, {"pattern": pattern, "sample": sample, **flags})
        command.add("train", command.files(train))
        command.add("treebanks", command.files(treebanks))
        operands = [] if grammar is None else [command.grammar(grammar)]
        return command.run(operands + command.files(corpus), output, "complexity", progress)


def why(grammar: Grammar | Path, treebank: Corpus, *, progress: Progress = None, **flags: Flag) -> Report:
    """List the rules, entries and lifts that a grammar lacks for a treebank's trees, the most useful first.

    Args:
        grammar: A grammar or a grammar file.
        treebank: A file or folder, a list of them, or an iterable of sentences of the `conllu` package.
        progress: As for `Grammar.parse_corpus`.
        flags: Any other flags of `valency why`, such as `top=10` or `category="upos"`.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        command = _Command("why", scratch, flags)
        return command.run([command.grammar(grammar), *command.files(treebank)], None, "why", progress)
