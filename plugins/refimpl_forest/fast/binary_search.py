"""Branch and bound for binary forests: an edge of the first forest is used, or it is cut (F15)."""

from __future__ import annotations

from math import isqrt

from refimpl_forest.fast.descent import Descent, uniform_prices
from refimpl_forest.fast.program import NEVER
from refimpl_forest.fast.relaxation import FORBIDDING, UNIT, Layout, binary_program, priced_nodes
from refimpl_forest.fast.repair import Keeper, repaired
from refimpl_forest.fast.search import Search
from refimpl_forest.papers.linked import NONE

_LEAST_EFFECT = UNIT // 500


class BinarySearch(Search):
    decay = 0.965

    def start(self) -> Descent:
        layout, priced = Layout(self.pair), priced_nodes(self.pair.second)
        program = binary_program(layout, self.context)
        return Descent(layout, program, priced, uniform_prices(layout, priced, UNIT // 4))

    def round_off(self, descent: Descent) -> None:
        self.offer(repaired(descent, descent.program, Keeper()))

    def branch(self, root: Descent) -> None:
        offset = root.layout.offset
        undecided = [offset + node for node, up in enumerate(self.pair.first.parent) if up != NONE]
        goal = self.most * UNIT
        effects: dict[int, int] = {}
        stack = [(root, undecided)]
        while stack and not self.is_solved():
            node, undecided = stack.pop()
            # Once every edge is decided, this offers the one forest that is left, if it is one.
            self.round_off(node)
            if self.is_solved() or not undecided:
                continue
            edge = _most_promising(node, undecided, effects)
            children, product = [], 1
            for used in (False, True):
                child = self._child(node, edge, used)
                if child and self.survives(child, goal):
                    children.append(child)
                    product *= max(node.bound - child.bound, _LEAST_EFFECT)
                else:
                    product *= 2 * max(node.bound - goal, _LEAST_EFFECT)
            effects[edge] = (effects.get(edge, isqrt(product)) + isqrt(product)) // 2
            rest = [other for other in undecided if other != edge]
            stack += [(child, rest) for child in sorted(children, key=lambda child: child.bound)]

    def _child(self, parent: Descent, edge: int, used: bool) -> Descent | None:
        """Only the derivations that decide the edge this way and can still reach the target."""
        prices = parent.prices[:]
        least = self.most * UNIT - sum(prices) + (FORBIDDING if used else 0)
        prices[edge] = -FORBIDDING if used else FORBIDDING
        parent.layout.worth(parent.program, prices)
        program = parent.program.pruned(least)
        if program.goal == NEVER:
            return None
        return Descent(parent.layout, program, parent.priced, parent.prices)


def _most_promising(node: Descent, edges: list[int], effects: dict[int, int]) -> int:
    """An edge that is in doubt, and whose two branches have lowered the bound elsewhere."""
    usual = sum(effects.values()) // len(effects) if effects else 1
    use = node.average
    return max(edges, key=lambda edge: use[edge] * (1.0 - use[edge]) * effects.get(edge, usual))
