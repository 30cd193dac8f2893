"""`brute`: every embedding of every rooting and resolution, straight from rules R2 and T2."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from refimpl.context import Context
from refimpl.costs import FORBIDDEN, Price
from refimpl.errors import LimitError
from refimpl.events import Move, Site
from refimpl.plugin import Algorithm, Json
from refimpl.tree import Tree
from refimpl.tree_tools import binary_resolutions
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.solution import (
    LEAF,
    LOSS,
    Reconciliation,
    Step,
    family_record,
    no_scenario,
    reconcile_all,
)

MAX_LEAVES = 8
MAX_MOVES = 3_000_000

# A gene node, the branch and slice its lineage is in, and the moves open to it there.
_Lineage = tuple[int, int, int, str]
_ANY, _NOT_LEAVING, _OWN_EVENT = "any", "not leaving", "own event"
_Option = tuple[Price, tuple[Step, ...], tuple[_Lineage, ...]]


def binary_versions(tree: Tree) -> Iterator[Tree]:
    """Every rooted binary tree that a gene tree may stand for; some more than once."""
    for resolved in binary_resolutions(tree):
        if tree.rooted is False:
            yield from map(resolved.rooted_above, range(resolved.root))
        else:
            yield resolved


class Enumeration:
    """Extends partial scenarios in every way, except past the least cost found so far."""

    def __init__(self, instance: Instance, given: Tree, context: Context) -> None:
        if max(len(given.leaves), len(instance.species.leaf_of)) > MAX_LEAVES:
            raise LimitError(f"over the limit of brute, {MAX_LEAVES} leaves a tree", given.place)
        self._instance, self._species, self._context = instance, instance.species, context
        self._moves = 0
        self.cost: Price = FORBIDDEN
        self.optimal: list[tuple[Tree, tuple[Step, ...]]] = []
        """Each optimal scenario, losses included, with the tree that it embeds."""
        living = instance.living(given)
        self._branches = [b for b in range(len(self._species.tree)) if not living or living[b]]
        for self._tree in binary_versions(given):
            self._homes = instance.homes(self._tree)
            for start in self._starts():
                self._extend(Fraction(0), (), (start,))

    def _starts(self) -> list[_Lineage]:
        root, species = self._tree.root, self._species
        if self._instance.rules.losses == "root":
            return [(root, species.tree.root, 0, _ANY)]
        return [
            (root, branch, level, _OWN_EVENT)
            for branch in reversed(self._branches)
            for level in range(species.top[branch], species.bottom[branch] + 1)
        ]

    def _extend(self, cost: Price, steps: tuple[Step, ...], open_: tuple[_Lineage, ...]) -> None:
        self._moves += 1
        if self._moves % 1024 == 0:
            self._context.check_time()
            if self._moves > MAX_MOVES:
                raise LimitError(f"over the limit of brute, {MAX_MOVES:,} partial scenarios")
        if not open_:
            if cost < self.cost:
                self.cost, self.optimal = cost, []
            self.optimal.append((self._tree, steps))
            return
        for price, events, lineages in self._options(*open_[0]):
            if price != FORBIDDEN and cost + price <= self.cost:
                self._extend(cost + price, steps + events, lineages + open_[1:])

    def _options(self, node: int, branch: int, level: int, moves: str) -> Iterator[_Option]:
        species, below = self._species, self._tree.children[node]
        at_end = level == species.bottom[branch]
        forks = [child for child in species.tree.children[branch] if child in self._branches]
        others = [
            other
            for other in self._branches
            if species.sliced
            and other != branch
            and species.top[other] <= level <= species.bottom[other]
        ]

        def event(
            move: Move, where: int, *lineages: _Lineage, to: int = -1, moved: int = -1
        ) -> _Option:
            site = Site(species.tree, where, level, to if to >= 0 else None)
            step = Step(node, move.value, where, level, to, moved)
            return self._instance.rules.price(move, site), (step,), lineages

        if at_end and self._homes[node] == branch:
            yield Fraction(0), (Step(node, LEAF, branch, level),), ()
        if below and at_end and len(forks) == 2:
            for sides in (forks, forks[::-1]):
                children = [(child, side, level + 1, _ANY) for child, side in zip(below, sides)]
                yield event(Move.SPECIATION, branch, *children)
        if moves != _OWN_EVENT:
            if not at_end or len(forks) == 1:
                yield Fraction(0), (), ((node, forks[0] if at_end else branch, level + 1, _ANY),)
            elif forks:
                for kept, lost in (forks, forks[::-1]):
                    yield event(Move.LOSS, lost, (node, kept, level + 1, _ANY))
        # Without slices, a fork that is pruned away does not end a tube.
        if below and (species.sliced or len(forks) != 1):
            yield event(
                Move.DUPLICATION, branch, *[(child, branch, level, _ANY) for child in below]
            )
            for other in others:
                for kept, moved in (below, below[::-1]):
                    lineages = (kept, branch, level, _ANY), (moved, other, level, _ANY)
                    yield event(Move.TRANSFER, branch, *lineages, to=other, moved=moved)
        if moves == _ANY:
            for other in others:
                yield event(
                    Move.TRANSFER_LOSS, branch, (node, other, level, _NOT_LEAVING), to=other
                )


def solve(instance: Instance, context: Context) -> Reconciliation:
    return reconcile_all(_solve_family, instance, instance, context)


def _solve_family(instance: Instance, index: int, context: Context) -> Json:
    given = instance.families.trees[index]
    found = Enumeration(instance, given, context)
    if not isinstance(found.cost, Fraction):
        raise no_scenario(instance, index)
    tree, events = found.optimal[0]
    steps = sorted((step for step in events if step.kind != LOSS), key=lambda step: step.node)
    record = family_record(given, tree, found.cost, steps, len(events) - len(steps))
    if instance.count:
        record["count"] = hex(sum(embedded is tree for embedded, _ in found.optimal))
    return record


ALGORITHM = Algorithm(
    solve, "every embedding", exact=True, domain=f"any event model; {MAX_LEAVES} leaves a tree"
)
