"""A parallel batch corpus processor for dependency grammars.

Load or induce a `Grammar`, and parse sentences or whole corpora with it:

>>> grammar = Grammar.from_text("cfg", "S -> S S | 'fish'")
>>> grammar.parse(["fish"] * 4).count
5

`compare`, `complexity` and `why` run the commands of those names. Keyword arguments are named as the command's flags
are, so `--max-work` in a message means `max_work`.
"""

from ._analysis import Analysis, Link, Node
from ._errors import GrammarError, ValencyWarning
from ._grammar import Grammar, induce
from ._native import VERSION as _VERSION
from ._result import Result
from ._rows import Rows
from ._studies import Report, compare, complexity, why

__version__ = _VERSION
__all__ = [
    "Analysis",
    "Grammar",
    "GrammarError",
    "Link",
    "Node",
    "Report",
    "Result",
    "Rows",
    "ValencyWarning",
    "compare",
    "complexity",
    "induce",
    "why",
]

# Tracebacks, `help` and pickles name each by its public place.
for _name in __all__:
    globals()[_name].__module__ = __name__
