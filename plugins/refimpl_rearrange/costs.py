"""A model of rearrangement: which operations exist, and what each costs (rules G3 to G6)."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

KINDS = {
    "scj": ("cut", "join", "insert", "delete"),
    "dcj": ("cut", "join", "insert", "delete", "sesqui", "double"),
}


class Costs(NamedTuple):
    """Each cost is a whole number of `unit`s, so that solvers add and compare integers."""

    model: str
    unit: Fraction
    cut: int
    join: int
    insert: int
    delete: int
    sesqui: int
    double: int

    def of(self, kind: str) -> int:
        cost: int = getattr(self, kind)
        return cost

    def total(self, kinds: Iterable[str]) -> int:
        by_kind = {kind: self.of(kind) for kind in KINDS[self.model]}
        return sum([by_kind[kind] for kind in kinds])

    @property
    def have_formula(self) -> bool:
        """Whether rule G8 or G9 gives every distance."""
        return self.model == "scj" or all(self.of(kind) == 1 for kind in KINDS["dcj"])

    @property
    def symmetric(self) -> bool:
        return self == self.reversed()

    def reversed(self) -> Costs:
        """The costs of undoing each operation."""
        return self._replace(cut=self.join, join=self.cut, insert=self.delete, delete=self.insert)
