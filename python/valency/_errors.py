"""Exceptions and warnings."""

import importlib
import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any


class GrammarError(ValueError):
    """A grammar is wrong. The message shows the line with a caret.

    `file`, `line` and `column` give the place of the first fault, counted from 1. They are None where it concerns the
    grammar as a whole.
    """

    def __init__(
        self, message: str, file: str | None = None, line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(message)
        self.file, self.line, self.column = file, line, column


class ValencyWarning(UserWarning):
    """A likely mistake in a grammar, or something to know before trusting a result."""


def warn(messages: Iterable[str]) -> None:
    """Issue each message as a warning about the user's own line."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, ValencyWarning, stacklevel=level)


def optional(package: str) -> Any:
    """Import a package that only some methods need."""
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise ImportError(f"this needs the package {package}: pip install {package}", name=package) from error
