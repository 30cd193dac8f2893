"""Branch and bound for any number of binary trees (F24, F15)."""

from __future__ import annotations

from collections.abc import Sequence

from refimpl.context import Context
from refimpl_forest.fast.binary_search import BinarySearch
from refimpl_forest.fast.descent import Descent, uniform_prices
from refimpl_forest.fast.joint_relaxation import JointLayout, joint_program
from refimpl_forest.fast.relaxation import UNIT
from refimpl_forest.papers.linked import NONE, Forest, ForestPair, ForestSet, Join


class JointSearch(BinarySearch):
    is_acyclic = False

    def __init__(self, forests: Sequence[Forest], context: Context, budget: int | None) -> None:
        self.forests = forests
        super().__init__(ForestPair(forests[0], forests[1]), context, budget)

    def first_joins(self) -> list[Join]:
        return joins_by_deletion(self.forests)

    def completed(self) -> list[Join]:
        """The joins of the best forest."""
        return self.joins

    def layout(self) -> JointLayout:
        return JointLayout(self.forests, self.context)

    def start(self) -> Descent:
        layout = self.layout()
        prices = uniform_prices(layout, layout.priced, UNIT // (4 * len(self.forests) - 4))
        return Descent(layout, joint_program(layout, self.context), layout.priced, prices)


def joins_by_deletion(forests: Sequence[Forest]) -> list[Join]:
    """Some agreement forest, quickly. Only common subtrees are cut off, so it is acyclic."""
    rest = ForestSet([forest.copy() for forest in forests])
    first, second = rest.forests[:2]
    rest.simplify()
    for node in first.inner_nodes():
        while (a := first.child[node]) != NONE:
            # The leaf with the lower parent is the more likely to have strayed.
            rest.remove(min(a, first.next[a], key=second.parent.__getitem__))
            rest.simplify()
    return rest.joins
