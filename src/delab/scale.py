"""How much of their protocol some runs cover."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Scale:
    """As a text, such as "3 of 51 runs, 2% of the budget"; empty where nothing is cut."""

    counts: Mapping[str, Sequence[int]] = field(default_factory=dict)  # by noun: kept, and of
    budget: float = 1.0  # the share of the evaluations
    remark: str = ""  # the column `reduced` of a table that has lost its numbers

    def full(self, noun: str) -> int:
        return self.counts.get(noun, (0, 0))[1]

    def having(self, noun: str, kept: int, full: int) -> "Scale":
        return replace(self, counts={**self.counts, noun: (int(kept), int(full))})

    def __str__(self) -> str:
        cuts = [f"{kept} of {of} {noun}" for noun, (kept, of) in self.counts.items() if kept < of]
        budget = f"{100 * self.budget:g}% of the budget" if self.budget < 1 else ""
        return ", ".join(filter(None, [*cuts, budget, self.remark]))
