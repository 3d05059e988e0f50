"""Drives the native module's long work from Python's own thread."""

import itertools
from collections.abc import Generator, Iterable
from typing import Any

from . import _native
from ._errors import warn
from ._progress import Meter, Progress
from ._sentences import prepared

_BATCH = 256


def drive(
    job: _native.Job, sentences: Iterable[Any], progress: Progress
) -> Generator[tuple[dict[str, list[Any]], list[list[_native.Tree]], list[str]], None, None]:
    """Feed a job its sentences, and yield its rows. However this ends, the job is stopped."""
    try:
        meter, pending = Meter(progress), map(prepared, sentences)
        try:
            while job.summary is None:
                if job.wants_sentences:
                    job.feed(list(itertools.islice(pending, _BATCH)))
                if (batch := job.receive()) is not None:
                    yield batch
                meter.update(*job.progress)
        finally:
            meter.clear()
    finally:
        job.cancel()


def conclude(job: _native.Job) -> str:
    """Issue the notes of a finished job as warnings, and return its whole summary."""
    lines = job.summary or []
    warn(line.partition(": ")[2] for line in lines if line.startswith(("note: ", "warning: ")))
    return "\n".join(lines)


def finish(job: _native.Job, sentences: Iterable[Any], progress: Progress) -> str:
    """Wait for a job that has no rows, and return its summary."""
    for _ in drive(job, sentences, progress):
        pass
    return conclude(job)
