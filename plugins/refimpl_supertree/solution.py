"""What the supertree algorithms return."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import attrs

from refimpl.plugin import Solution
from refimpl.tree import Tree
from refimpl_supertree.shapes import Shape, shape_from_splits

if TYPE_CHECKING:
    from fractions import Fraction

NO_TIME_FOR_SUPPORT = "there was no time for some of the extra costs of the support"


class Support(NamedTuple):
    """Rule S9, for the branch above one node of the supertree."""

    node: int
    agree: int
    informative: int
    extra_cost: Fraction | None
    """None where the constraints leave no alternative, or there was no time to price one."""


class Root(NamedTuple):
    """The cheapest tree found with one root of the tree that is refined (rule S12)."""

    outgroup: tuple[str, ...]
    """The smaller side of the root."""
    cost: Fraction
    optimal: bool
    """Whether it is proven cheapest for its root."""
    tree: Tree


@attrs.frozen(kw_only=True)
class Supertree(Solution):
    tree: Tree
    totals: Mapping[str, int] = attrs.field(factory=dict)
    """The number of events of each kind, without the trees' weights. Empty if a time limit
    left no time to count them."""
    support: tuple[Support, ...] = ()
    optimal_within_clades: bool | None = None
    optimal_trees: int | None = None
    """How many trees with all their clades in P have the least cost."""
    listed: tuple[Tree, ...] = ()
    roots: tuple[Root, ...] = ()
    """With `refine`, from the cheapest."""
    table: BasisTable | None = attrs.field(default=None, eq=False, repr=False)

    @property
    def duplications(self) -> int:
        return self.totals["duplications"]

    @property
    def losses(self) -> int:
        return self.totals["losses"]


class Row(NamedTuple):
    """One line of the table of c(V, V1, V2)."""

    clade: int
    first: int
    duplications: int
    losses: int
    cost: int


class BasisTable:
    """For each basis set V: c(V), the number of optimal trees, and the V1 of S(V)."""

    def __init__(self) -> None:
        self.cost: dict[int, int] = {}
        self.count: dict[int, int] = {}
        self.part: dict[int, int] = {}
        """Of several optimal partitions, the one whose lesser part is least as a number."""
        self.rows: list[Row] = []

    def shape(self, clade: int) -> Shape:
        return shape_from_splits(clade, self.part)
