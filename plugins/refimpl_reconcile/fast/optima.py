"""The table of one family under rule T4, and the optimal choices in each of its cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from refimpl.context import Context
from refimpl.errors import LimitError
from refimpl.events import Move
from refimpl_reconcile.fast.gene_graph import GeneGraph
from refimpl_reconcile.fast.recurrence import Recurrence, Row
from refimpl_reconcile.solution import (
    DUPLICATION,
    LEAF,
    LOSS,
    SPECIATION,
    TRANSFER,
    TRANSFER_LOSS,
    Step,
)

MAX_CELLS = 400_000_000

# What a lineage may still do in its tube: anything, anything but leave, or only its node's event.
FREE, STAYING, AT_NODE = range(3)

State = tuple[int, int, int]
"""A gene subtree, a tube, and one of FREE, STAYING and AT_NODE."""

Choice = tuple["Step | None", tuple[State, ...]]
"""An event, or none, and the states that it leads to."""

START: State = (-1, -1, FREE)


class Optima:
    """Every optimal scenario is one way of making a choice at START and in each state reached."""

    def __init__(
        self, graph: GeneGraph, homes: Sequence[int], recurrence: Recurrence, context: Context
    ) -> None:
        self.graph = graph
        self.tubes = tubes = recurrence.tubes
        if len(graph.splits) * tubes.size > MAX_CELLS:
            cause = f"over the limit on gene nodes × tubes, {MAX_CELLS:,}"
            raise LimitError(cause, graph.tree.place)
        self._home_tubes = {
            part: tubes.leaf_tube[homes[node]]
            for part, (node, joined) in enumerate(graph.keys)
            if not joined
        }
        self._rows: list[Row] = []
        self._starts: dict[int, Row] = {}
        leaf_rows: dict[int, Row] = {}
        roots = set(graph.roots)
        for part, splits in enumerate(graph.splits):
            if part % 64 == 0:
                context.check_time()
            home = self._home_tubes.get(part, -1)
            if home in leaf_rows:
                self._rows.append(leaf_rows[home])
                continue
            if splits:
                at_node = recurrence.at_node(self._rows[splits[0][0]], self._rows[splits[0][1]])
                for left, right in splits[1:]:
                    other = recurrence.at_node(self._rows[left], self._rows[right])
                    at_node = [min(pair) for pair in zip(at_node, other)]
            else:
                at_node = [tubes.never] * tubes.size
                at_node[home] = 0
            self._rows.append(recurrence.along_edge(at_node))
            if not splits:
                leaf_rows[home] = self._rows[part]
            if part in roots and tubes.rules.losses != "root":
                self._starts[part] = at_node
        if self._starts:
            self.cost = min(min(row) for row in self._starts.values())
        else:
            self.cost = min(self._rows[root][-1] for root in graph.roots)

    def choices(self, state: State) -> Iterator[Choice]:
        """The optimal choices, those that put events off until later first."""
        part, tube, freedom = state
        if state == START:
            yield from self._first_choices()
        elif freedom == AT_NODE:
            yield from _costing(self.cost, self._node_moves(part, tube, self.cost))
        elif freedom == STAYING:
            cost = self._stay_cost(part, tube)
            yield from _costing(cost, self._staying_moves(part, tube, cost))
        else:
            cost = self._rows[part][tube]
            yield from _costing(cost, self._staying_moves(part, tube, cost))
            yield from _costing(cost, self._leaving_moves(part, tube, cost))

    def _first_choices(self) -> Iterator[Choice]:
        for root in self.graph.roots:
            if self._starts:
                tubes = [tube for tube, cost in enumerate(self._starts[root]) if cost == self.cost]
                yield from (
                    (None, ((root, tube, AT_NODE),)) for tube in filter(self.tubes.is_tube, tubes)
                )
            elif self._rows[root][-1] == self.cost:
                yield None, ((root, self.tubes.size - 1, FREE),)

    # Each of the following yields moves with their costs. It may skip any above `bound`.

    def _staying_moves(self, part: int, tube: int, bound: int) -> Iterator[tuple[int, Choice]]:
        tubes, row = self.tubes, self._rows[part]
        first, second = tubes.first[tube], tubes.second[tube]
        if second >= 0:
            for kept, lost in ((first, second), (second, first)):
                cost = row[kept] + tubes.cost(Move.LOSS, lost)
                if cost <= bound:
                    step = Step(part, LOSS, tubes.branch[lost], tubes.slice[tube])
                    yield cost, (step, ((part, kept, FREE),))
        elif first >= 0:
            yield row[first], (None, ((part, first, FREE),))
        yield from self._node_moves(part, tube, bound)

    def _node_moves(self, part: int, tube: int, bound: int) -> Iterator[tuple[int, Choice]]:
        tubes, rows = self.tubes, self._rows
        branch, level = tubes.branch[tube], tubes.slice[tube]
        if not tubes.is_tube(tube):
            return
        if self._home_tubes.get(part) == tube:
            yield 0, (Step(part, LEAF, branch, level), ())
        for left, right in self.graph.splits[part]:
            placements = []
            if tubes.second[tube] >= 0:
                below = (tubes.first[tube], tubes.second[tube])
                cost = tubes.cost(Move.SPECIATION, tube)
                placements += [(SPECIATION, cost, *below), (SPECIATION, cost, *below[::-1])]
            placements.append((DUPLICATION, tubes.cost(Move.DUPLICATION, tube), tube, tube))
            for kind, cost, left_tube, right_tube in placements:
                states = ((left, left_tube, FREE), (right, right_tube, FREE))
                cost += rows[left][left_tube] + rows[right][right_tube]
                yield cost, (Step(part, kind, branch, level), states)
            for kept, moved in ((left, right), (right, left)):
                spare = bound - rows[kept][tube]
                for cost, other in self._recipients(Move.TRANSFER, rows[moved], tube, spare):
                    step = Step(part, TRANSFER, branch, level, tubes.branch[other], moved)
                    states = ((kept, tube, FREE), (moved, other, FREE))
                    yield cost + rows[kept][tube], (step, states if kept == left else states[::-1])

    def _leaving_moves(self, part: int, tube: int, bound: int) -> Iterator[tuple[int, Choice]]:
        tubes = self.tubes
        # Staying never costs less than the row says, so the row picks the tubes worth a look.
        for _, other in self._recipients(Move.TRANSFER_LOSS, self._rows[part], tube, bound):
            cost = tubes.cost(Move.TRANSFER_LOSS, tube, other) + self._stay_cost(part, other)
            step = Step(
                part, TRANSFER_LOSS, tubes.branch[tube], tubes.slice[tube], tubes.branch[other]
            )
            yield cost, (step, ((part, other, STAYING),))

    def _recipients(self, move: Move, row: Row, donor: int, bound: int) -> list[tuple[int, int]]:
        tubes = self.tubes
        span = tubes.spans[tubes.slice[donor]]
        room = bound - tubes.uniform.get(move, 0)
        near = (
            [other for other in span if row[other] <= room and other != donor] if room >= 0 else []
        )
        return [(tubes.cost(move, donor, other) + row[other], other) for other in near]

    def _stay_cost(self, part: int, tube: int) -> int:
        """The least cost without a transfer with loss from this tube. Mostly the row has it."""
        cost = self._rows[part][tube]
        if any(found == cost for found, _ in self._staying_moves(part, tube, cost)):
            return cost
        moves = self._staying_moves(part, tube, self.tubes.never)
        return min((found for found, _ in moves), default=self.tubes.never)


def _costing(cost: int, moves: Iterator[tuple[int, Choice]]) -> Iterator[Choice]:
    return (choice for found, choice in moves if found == cost)
