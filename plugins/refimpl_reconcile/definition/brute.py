"""`brute`: every scenario of every rooting and resolution, straight from the rules (E1, E2)."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from refimpl.context import Context
from refimpl.errors import LimitError
from refimpl.plugin import Algorithm, Json
from refimpl.tree import Tree
from refimpl.tree_tools import binary_versions
from refimpl_reconcile.instance import Instance, Sample
from refimpl_reconcile.instance.automaton import Arc
from refimpl_reconcile.solution import Reconciliation, Step, Steps
from refimpl_reconcile.solution.gathering import family_record, no_scenario, reconcile_all

MAX_LEAVES = 8
MAX_MOVES = 3_000_000

_Lineage = tuple[int, int, tuple[int, ...]]
"""A gene node, the place that its lineage is in, and those that it has passed on this edge."""

_Option = tuple[int, Steps, tuple[_Lineage, ...]]


class Enumeration:
    """Extends partial scenarios in every way, within a budget that grows until one is whole."""

    def __init__(self, instance: Instance, given: Tree, context: Context) -> None:
        if max(len(given.leaves), len(instance.species.leaf_of)) > MAX_LEAVES:
            raise LimitError(f"over the limit of brute, {MAX_LEAVES} leaves a tree", given.place)
        self._instance, self._context = instance, context
        self._automaton = instance.automaton(given)
        self._moves = 0
        self._budget = min((arc.cost for arc in self._automaton.moves[0]), default=0)
        self.optimal: list[tuple[Tree, Steps]] = []
        """Each optimal scenario, with the tree that it embeds."""
        versions = list(
            given.amalgamations() if isinstance(given, Sample) else binary_versions(given)
        )
        while True:
            self._beyond: list[int] = []
            for self._tree in versions:
                self._homes = instance.homes(self._tree)
                for cost, steps, lineages in self._starts():
                    self._extend(cost, steps, lineages)
            if self.optimal or not self._beyond:
                break
            self._budget = self._beyond[0]
        self.cost = Fraction(self._budget, self._automaton.scale) if self.optimal else None

    def _extend(self, cost: int, steps: Steps, open_: tuple[_Lineage, ...]) -> None:
        if cost > self._budget:
            self._beyond = [min([cost, *self._beyond])]
            return
        self._moves += 1
        if self._moves % 1024 == 0:
            self._context.check_time()
            if self._moves > MAX_MOVES:
                raise LimitError(f"over the limit of brute, {MAX_MOVES:,} partial scenarios")
        if not open_:
            self.optimal.append((self._tree, steps))
            return
        node, place, passed = open_[0]
        for options in (self._at_node(node, place), self._along_edge(node, place, passed)):
            for price, events, lineages in options:
                self._extend(cost + price, steps + events, lineages + open_[1:])

    def _starts(self) -> Iterator[_Option]:
        if not self._automaton.starts_anywhere:
            return self._along_edge(self._tree.root, 0, ())
        places = self._automaton.node_places
        return (option for place in places for option in self._at_node(self._tree.root, place))

    def _at_node(self, node: int, place: int) -> Iterator[_Option]:
        automaton, below = self._automaton, self._tree.children[node]
        if leaf := automaton.ends.get(self._homes[node], {}).get(place):
            yield leaf.cost, self._steps(node, place, leaf, place, -1), ()
        for arc in automaton.splits[place] if below else ():
            for first_cost, first in automaton.arrivals(arc.to[0]):
                for second_cost, second in automaton.arrivals(arc.to[1]):
                    steps = self._steps(
                        node, place, arc, (first, second)[arc.sent], below[arc.sent]
                    )
                    lineages = (below[0], first, ()), (below[1], second, ())
                    yield arc.cost + first_cost + second_cost, steps, lineages

    def _along_edge(self, node: int, place: int, passed: tuple[int, ...]) -> Iterator[_Option]:
        """A circle costs more than nothing (E3), so no optimum comes back to a place."""
        passed = (*passed, place)
        for arc in self._automaton.moves[place]:
            for cost, end in self._automaton.arrivals(arc.to[0]):
                if end not in passed:
                    steps = self._steps(node, place or end, arc, end, -1)
                    yield arc.cost + cost, steps, ((node, end, passed),)

    def _steps(self, node: int, place: int, arc: Arc, end: int, moved: int) -> Steps:
        if arc.event is None:
            return ()
        level = self._instance.species.level(self._automaton.places[place])
        sent = (self._automaton.branches[end], moved) if arc.sent >= 0 else ()
        return (Step(node, arc.event, arc.branch, level, *sent),)


def solve(instance: Instance, context: Context) -> Reconciliation:
    """Every scenario, tried against the model's rules.

    Domain: any event model, on trees of up to 8 leaves; exact. Complexity: exponential.
    Source: rules E1 and E2.

    >>> from refimpl_reconcile import reconcile
    >>> int(reconcile("((a,c),b);", "((a,b),c);", algorithm="brute").cost)
    4
    """
    return reconcile_all(_solve_family, instance, instance, context)


def _solve_family(instance: Instance, index: int, context: Context) -> Json:
    given = instance.families.trees[index]
    found = Enumeration(instance, given, context)
    if found.cost is None:
        raise no_scenario(instance, index)
    tree, steps = found.optimal[0]
    record = family_record(given, tree, found.cost, sorted(steps, key=lambda step: step.node))
    if instance.count:
        record["count"] = hex(sum(embedded is tree for embedded, _ in found.optimal))
    return record


ALGORITHM = Algorithm(
    solve, "every embedding", exact=True, domain=f"any event model; {MAX_LEAVES} leaves a tree"
)
