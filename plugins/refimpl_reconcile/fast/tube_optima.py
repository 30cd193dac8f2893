"""The optimal choices in the rows of `tubes.py`, in the order of the rules of `dtl`."""

from __future__ import annotations

from collections.abc import Iterator

from refimpl.context import Context
from refimpl_reconcile.fast.gene_graph import GeneGraph
from refimpl_reconcile.fast.optima import Choice, Optima, State
from refimpl_reconcile.fast.recurrence import Row
from refimpl_reconcile.fast.tubes import BEST, EXTINCT, TUBES, Tubes
from refimpl_reconcile.instance.vocabulary import (
    DUPLICATION,
    EXTINCT_DUPLICATION,
    FROM_EXTINCT,
    LEAF,
    LOSS,
    SPECIATION,
    TO_EXTINCT,
    TO_EXTINCT_LOSS,
    TRANSFER,
    TRANSFER_LOSS,
)
from refimpl_reconcile.solution import Step


class TubeOptima(Optima):
    """A place is a cell of the rows, or its complement for a lineage that may not leave the tube.

    Each method yields the choices that cost exactly what it is given.
    """

    def __init__(self, graph: GeneGraph, tubes: Tubes, context: Context) -> None:
        self._tubes = tubes
        super().__init__(graph, tubes, tubes.scale, context)

    def choices(self, state: State) -> Iterator[Choice]:
        part, place = state
        if part < 0:
            return self._first_choices()
        if place < 0:
            return self._staying(part, ~place, self._rows[part][~place])
        return self._free(part, place, self._rows[part][place])

    def _first_choices(self) -> Iterator[Choice]:
        tubes = self._tubes
        for root in self._roots:
            if tubes.from_top:
                yield None, ((root, TUBES),)
                continue
            row, levels = self._rows[root], range(len(tubes.forks) - 1, -1, -1)
            for level in levels:
                for cell in self._costing(row, level, self._least, -1):
                    yield from self._at_node(root, cell, self._least)
            for level in levels if tubes.has_extinct else ():
                yield from self._at_extinct_node(root, level, self._least)

    def _free(self, part: int, cell: int, cost: int) -> Iterator[Choice]:
        tubes, row, level = self._tubes, self._rows[part], self._tubes.levels[cell]
        extinct = tubes.starts[level] + EXTINCT
        if cell == extinct:
            if level + 1 < len(tubes.forks) and row[tubes.starts[level + 1] + EXTINCT] == cost:
                yield None, ((part, tubes.starts[level + 1] + EXTINCT),)
            yield from self._leaving(FROM_EXTINCT, part, cell, cost - tubes.transfer)
            yield from self._at_extinct_node(part, level, cost)
            return
        yield from self._staying(part, cell, cost)
        yield from self._leaving(TRANSFER_LOSS, part, cell, cost - tubes.jump)
        if row[extinct] + tubes.loss == cost:
            yield self._step(part, TO_EXTINCT_LOSS, cell, extinct), ((part, extinct),)

    def _leaving(self, kind: str, part: int, cell: int, cost: int) -> Iterator[Choice]:
        """To each other tube where staying costs `cost`."""
        for other in self._costing(self._rows[part], self._tubes.levels[cell], cost, cell):
            if next(self._staying(part, other, cost), None):
                yield self._step(part, kind, cell, other), ((part, ~other),)

    def _staying(self, part: int, cell: int, cost: int) -> Iterator[Choice]:
        tubes, row, level = self._tubes, self._rows[part], self._tubes.levels[cell]
        first, second = tubes.below(cell)
        if second >= 0:
            for kept, lost in ((first, second), (second, first)):
                if row[kept] + tubes.loss == cost:
                    yield Step(part, LOSS, tubes.branch(lost), level, -1, -1), ((part, kept),)
        elif first >= 0 and row[first] == cost:
            yield None, ((part, first),)
        yield from self._at_node(part, cell, cost)

    def _at_node(self, part: int, cell: int, cost: int) -> Iterator[Choice]:
        tubes, rows = self._tubes, self._rows
        first, second = tubes.below(cell)
        extinct = tubes.starts[tubes.levels[cell]] + EXTINCT
        if first < 0 and self._homes[part] == tubes.branch(cell):
            yield self._step(part, LEAF, cell), ()
        for left, right in self.graph.splits[part]:
            for one, other in ((first, second), (second, first)) if second >= 0 else ():
                if rows[left][one] + rows[right][other] + tubes.speciation == cost:
                    yield self._step(part, SPECIATION, cell), ((left, one), (right, other))
            if rows[left][cell] + rows[right][cell] + tubes.dup == cost:
                yield self._step(part, DUPLICATION, cell), ((left, cell), (right, cell))
            yield from self._transfers(part, left, right, cell, cost)
            if rows[left][cell] + rows[right][extinct] == cost:
                yield (
                    self._step(part, TO_EXTINCT, cell, extinct, right),
                    ((left, cell), (right, extinct)),
                )
            if rows[left][extinct] + rows[right][cell] == cost:
                yield (
                    self._step(part, TO_EXTINCT, cell, extinct, left),
                    ((left, extinct), (right, cell)),
                )

    def _at_extinct_node(self, part: int, level: int, cost: int) -> Iterator[Choice]:
        cell = self._tubes.starts[level] + EXTINCT
        for left, right in self.graph.splits[part]:
            if self._rows[left][cell] + self._rows[right][cell] == cost:
                yield self._step(part, EXTINCT_DUPLICATION, cell), ((left, cell), (right, cell))
            yield from self._transfers(part, left, right, cell, cost)

    def _transfers(
        self, part: int, left: int, right: int, cell: int, cost: int
    ) -> Iterator[Choice]:
        rows, level, rest = self._rows, self._tubes.levels[cell], cost - self._tubes.transfer
        for other in self._costing(rows[right], level, rest - rows[left][cell], cell):
            yield self._step(part, TRANSFER, cell, other, right), ((left, cell), (right, other))
        for other in self._costing(rows[left], level, rest - rows[right][cell], cell):
            yield self._step(part, TRANSFER, cell, other, left), ((left, other), (right, cell))

    def _costing(self, row: Row, level: int, cost: int, but: int) -> list[int]:
        """The tubes of a slice that have this cost, in the order of their branches."""
        start, end = self._tubes.starts[level], self._tubes.starts[level + 1]
        if cost < row[start + BEST]:
            return []
        cells = [cell for cell in range(start + TUBES, end) if row[cell] == cost and cell != but]
        return sorted(cells, key=self._tubes.branch) if len(cells) > 1 else cells

    def _step(self, part: int, kind: str, cell: int, to: int = -1, moved: int = -1) -> Step:
        tubes = self._tubes
        return Step(
            part,
            kind,
            tubes.branch(cell),
            tubes.levels[cell],
            -1 if to < 0 else tubes.branch(to),
            moved,
        )
