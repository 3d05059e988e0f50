"""The rows of a parsed corpus."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from . import _jobs, _native, _tables
from ._analysis import Analysis
from ._errors import optional
from ._progress import Progress

if TYPE_CHECKING:
    import pandas as _pandas


class Rows:
    """A row for each sentence of a corpus, in order, with the columns of `sentences.csv`.

    Nothing is parsed until the rows are read, and none is kept. Iterating gives each as a dict, in memory that does not
    grow with the corpus. Reading them again parses again.

    Attributes:
        summary: What the command would print, once the rows have been read to their end.
    """

    def __init__(
        self,
        task: tuple[_native.Grammar, _native.Source, _native.Options],
        sentences: Iterable[Any],
        further_columns: tuple[str, ...],
        progress: Progress,
    ) -> None:
        self._task, self._further_columns, self._progress = task, further_columns, progress
        self._sentences: Iterable[Any] | None = sentences
        self.summary: str | None = None

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for batch in self._batches():
            yield from _tables.rows(batch)

    def to_pandas(self) -> "_pandas.DataFrame":
        """All rows as a data frame. Its column `parses` holds Python's own ints, so that no count is rounded."""
        optional("pandas")
        columns: _tables.Columns = {}
        for batch in self._batches():
            for name, cells in batch.items():
                columns.setdefault(name, []).extend(cells)
        return _tables.frame(columns, _tables.SENTENCE_TYPES)

    def _batches(self) -> Iterator[_tables.Columns]:
        sentences = self._sentences
        if sentences is None:
            raise ValueError("the sentences came from an iterator, which these rows have already read")
        if isinstance(sentences, Iterator):
            self._sentences = None
        job = _native.Job.parse(*self._task)
        # A traceback would keep the generator, and so the workers, alive.
        with contextlib.closing(_jobs.drive(job, sentences, self._progress)) as batches:
            for columns, trees, best in batches:
                further: _tables.Columns = {
                    "analyses": [[Analysis(tree) for tree in own] for own in trees],
                    "best": best,
                }
                yield columns | {name: further[name] for name in self._further_columns}
        self.summary = _jobs.conclude(job)

    def __repr__(self) -> str:
        return f"<Rows by {self._task[0].name}: iterate over them, or call to_pandas()>"
