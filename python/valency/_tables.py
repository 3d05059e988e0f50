"""Columns of cells as rows, or as a data frame."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

from ._errors import optional

if TYPE_CHECKING:
    import pandas as _pandas

Columns: TypeAlias = dict[str, list[Any]]

# The columns of sentences.csv have their types even where all their cells are empty.
SENTENCE_TYPES = {
    **dict.fromkeys(["line", "tokens", "items", "steps", "micros"], "int64"),
    **dict.fromkeys(["long", "right_heads", "right_relations", "crossing", "right_crossing"], "Int64"),
    **dict.fromkeys(["log10_parses", "log10_best", "log10_inside", "entropy", "log10_gold"], "float64"),
    "exact": "bool",
    "gold": "boolean",
    "parses": "object",
    "expected": "object",
    "analyses": "object",
}


def rows(columns: Columns) -> Iterator[dict[str, Any]]:
    return (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))


def frame(columns: Columns, types: dict[str, str]) -> "_pandas.DataFrame":
    """`types` has the dtypes of some columns. Those of the others follow from their cells."""
    pd = optional("pandas")
    return pd.DataFrame(
        {name: pd.Series(cells, dtype=types.get(name) or _type(name, cells)) for name, cells in columns.items()},
        copy=False,
    )


def _type(name: str, cells: list[Any]) -> str | None:
    kinds = set(map(type, cells))
    has_gaps, kinds = type(None) in kinds, kinds - {type(None)}
    is_count = name.endswith("_parses") and not name.endswith("log10_parses")
    # Only Python's own ints keep a count of any size whole.
    if is_count or int in kinds and any(type(cell) is int and abs(cell) >= 2**63 for cell in cells):
        return "object"
    if has_gaps and kinds == {bool}:
        return "boolean"
    return "float64" if kinds <= {int, float} and has_gaps else None
