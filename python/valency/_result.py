"""What parsing one sentence found."""

import math
from dataclasses import dataclass
from typing import Literal

from ._analysis import Analysis


@dataclass(slots=True, repr=False)
class Result:
    """What parsing one sentence found. It is true if the sentence is accepted.

    Attributes:
        status: The verdict. "limit" means that the sentence is undecided.
        count: The number of distinct analyses: an int of any size, or `math.inf`. None where they were not counted.
        exact: False where `count_long` or the budget may have left analyses out.
        long: The fewest long arcs of any analysis.
        gold: Whether some analysis has the sentence's own tree. None without a tree, or if that is undecided.
        items: The chart entries made.
        steps: The elementary operations done.
        detail: The unknown word, or what went wrong.
        log10_best: The weight of the best analysis. Like the next three, it is None if the grammar has no weights.
        log10_inside: The total weight of the analyses that `count` counts.
        entropy: In bits, of a choice among those in proportion to their weights.
        log10_gold: The weight of the best analysis that has the sentence's own tree.
        analyses: As many as `trees` asked for, the best first.
    """

    status: Literal["accepted", "rejected", "unknown_word", "limit", "malformed"]
    count: int | float | None
    exact: bool
    long: int | None
    gold: bool | None
    items: int
    steps: int
    detail: str | None
    log10_best: float | None
    log10_inside: float | None
    entropy: float | None
    log10_gold: float | None
    analyses: list[Analysis]

    def __bool__(self) -> bool:
        return self.status == "accepted"

    def __repr__(self) -> str:
        parts: list[str] = [self.status]
        if self.status == "accepted" and self.count is not None:
            # Python refuses to print an int of thousands of digits.
            is_huge = isinstance(self.count, int) and self.count >= 10**60
            count = f"about 10^{math.log10(self.count):.1f}" if is_huge else f"{self.count}"
            parts.append(f"count={count}" + ("" if self.exact else " or more"))
        parts += [f"{name}={value!r}" for name in ("gold", "detail") if (value := getattr(self, name)) is not None]
        return f"<Result {', '.join(parts)}>"
