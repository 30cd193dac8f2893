"""The table of one family, and the optimal choices in each of its cells."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Optional, Protocol

from refimpl.context import Context
from refimpl.errors import LimitError
from refimpl.tree import Tree
from refimpl_reconcile.fast.gene_graph import GeneGraph
from refimpl_reconcile.fast.recurrence import Recurrence, Row
from refimpl_reconcile.instance import SpeciesTree
from refimpl_reconcile.instance.automaton import Arc
from refimpl_reconcile.solution import Step

MAX_CELLS = 400_000_000

State = tuple[int, int]
"""A gene subtree, and the place that its lineage is in."""

Choice = tuple[Optional[Step], tuple[State, ...]]
"""An event, or none, and the states that it leads to."""

START: State = (-1, -1)


class Rows(Protocol):
    """A recurrence."""

    size: int
    never: int

    def of_leaf(self, species: int) -> Row: ...

    def of_splits(self, splits: Sequence[tuple[Row, Row]]) -> Row: ...

    def least(self, row: Row) -> int: ...


def require_room(subtrees: int, rows: Rows, family: Tree) -> None:
    if subtrees * rows.size > MAX_CELLS:
        raise LimitError(f"over the limit on gene nodes × places, {MAX_CELLS:,}", family.place)


class Optima(ABC):
    """Every optimal scenario is one way of making a choice at START and in each state reached."""

    def __init__(self, graph: GeneGraph, rows: Rows, scale: int, context: Context) -> None:
        require_room(len(graph.splits), rows, graph.tree)
        self.graph = graph
        self._homes = graph.homes
        self._rows: list[Row] = []
        for part, splits in enumerate(graph.splits):
            if part % 64 == 0 or len(splits) > 3:
                context.check_time()
            pairs = [(self._rows[left], self._rows[right]) for left, right in splits]
            self._rows.append(rows.of_splits(pairs) if pairs else rows.of_leaf(self._homes[part]))
        costs = [rows.least(self._rows[root]) for root in graph.roots]
        self._least = min(costs)
        self._roots = [root for root, cost in zip(graph.roots, costs) if cost == self._least]
        self.cost = Fraction(self._least, scale) if self._least < rows.never // 2 else None
        """None if the family has no scenario."""

    @abstractmethod
    def choices(self, state: State) -> Iterator[Choice]:
        """The optimal choices in a state: moves along the edge first, then events of the node."""


class RuleOptima(Optima):
    """For any model. A choice follows one rule, and then the relays to a place on a branch."""

    def __init__(
        self,
        graph: GeneGraph,
        recurrence: Recurrence,
        species: SpeciesTree,
        context: Context,
    ) -> None:
        self._recurrence, self._automaton, self._species = recurrence, recurrence.automaton, species
        super().__init__(graph, recurrence, self._automaton.scale, context)

    def choices(self, state: State) -> Iterator[Choice]:
        return self._first_choices() if state[0] < 0 else self._choices_in(state[0], state[1])

    def _first_choices(self) -> Iterator[Choice]:
        for root in self._roots:
            if not self._automaton.starts_anywhere:
                yield from self._choices_in(root, 0)
                continue
            row, node_cell = self._rows[root], self._recurrence.node_cell
            for place in self._automaton.node_places:
                if row[node_cell[place]] == self._least:
                    yield from self._node_choices(root, place, self._least)

    def _choices_in(self, part: int, place: int) -> Iterator[Choice]:
        row, cell = self._rows[part], self._recurrence.cell
        cost = row[cell[place]]
        for arc in self._automaton.moves[place]:
            if arc.cost + row[cell[arc.to[0]]] == cost:
                for end in self._arrivals(part, arc.to[0]):
                    yield self._step(part, place or end, arc, end, -1), ((part, end),)
        if row[self._recurrence.node_cell[place]] == cost:
            yield from self._node_choices(part, place, cost)

    def _node_choices(self, part: int, place: int, cost: int) -> Iterator[Choice]:
        if self._homes[part] >= 0:
            yield (
                self._step(part, place, self._automaton.ends[self._homes[part]][place], -1, -1),
                (),
            )
        cell = self._recurrence.cell
        for left, right in self.graph.splits[part]:
            for arc in self._automaton.splits[place]:
                to_left, to_right = arc.to
                below = self._rows[left][cell[to_left]] + self._rows[right][cell[to_right]]
                if arc.cost + below != cost:
                    continue
                for first in self._arrivals(left, to_left):
                    for second in self._arrivals(right, to_right):
                        moved, end = (left, first) if arc.sent == 0 else (right, second)
                        yield (
                            self._step(part, place, arc, end, moved),
                            ((left, first), (right, second)),
                        )

    def _arrivals(self, part: int, place: int) -> Iterator[int]:
        """The end of each cheapest way through the relays."""
        row, cell, automaton = self._rows[part], self._recurrence.cell, self._automaton
        pending = [place]
        while pending:
            place = pending.pop()
            if automaton.branches[place] >= 0:
                yield place
                continue
            for arc in reversed(automaton.moves[place]):
                if arc.cost + row[cell[arc.to[0]]] == row[cell[place]]:
                    pending.append(arc.to[0])

    def _step(self, part: int, place: int, arc: Arc, end: int, moved: int) -> Step | None:
        if arc.event is None:
            return None
        level = self._species.level(self._automaton.places[place])
        if arc.sent < 0:
            return Step(part, arc.event, arc.branch, level, -1, -1)
        return Step(part, arc.event, arc.branch, level, self._automaton.branches[end], moved)
