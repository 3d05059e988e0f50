"""One line of progress, for a terminal or a notebook."""

import sys
import time
from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = bool | Callable[[float | None, str], object] | None

_FIRST_AFTER = 0.5
_EVERY = 0.2
_BAR = 20


class Meter:
    """Passes progress on a few times a second: to a function, or to standard error."""

    def __init__(self, progress: Progress) -> None:
        if progress is None:
            progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._show = progress if callable(progress) else self._draw if progress else None
        self._began = time.monotonic()
        self._due = self._began + (0 if callable(progress) else _FIRST_AFTER)
        self._width = 0

    def update(self, share: float | None, doing: str) -> None:
        if self._show is not None and (now := time.monotonic()) >= self._due:
            self._due = now + _EVERY
            self._show(share, doing)

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)
            self._width = 0

    def _draw(self, share: float | None, doing: str) -> None:
        spent = time.monotonic() - self._began
        line = f"{doing}  {spent:.0f} s so far".lstrip()
        if share is not None:
            line = f"[{'#' * int(share * _BAR):<{_BAR}}] {share:4.0%}  {line}"
        print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
        self._width = len(line)
