"""Local search on a DCJ labelling at equal costs: simulated annealing by single moves.

A move gives a node a join or a free end that a neighbour has. It touches four ends, so only the
components of the diagrams through those ends are counted again.
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from refimpl.context import Context
from refimpl.tree import Tree
from refimpl_rearrange.ends import ABSENT, FREE, Mates, link
from refimpl_rearrange.transform.fast.diagram import (
    LONE_CYCLE,
    Census,
    component,
    distance_of,
    take_census,
)

_SPREAD_CHANCE = 0.25
_CLOCK_INTERVAL = 256
_ENDS_A_RECOUNT = 100  # comparing this many ends takes about as long as recounting a branch


class Annealing:
    """A labelling, with the census of the branch above each node kept up to date."""

    def __init__(self, tree: Tree, labelling: Sequence[Mates], random: Random) -> None:
        self._parents = tree.parents
        self._random = random
        self._inner = [node for node, below in enumerate(tree.children) if below]
        self._is_inner = [bool(below) for below in tree.children]
        self._neighbours = [
            [*below, parent] if parent >= 0 else list(below)
            for below, parent in zip(tree.children, tree.parents)
        ]
        self.labelling = [list(mates) for mates in labelling]
        self._censuses = [
            take_census(labelling[tree.parents[node]], labelling[node]) for node in range(tree.root)
        ]
        self.cost = sum(map(distance_of, self._censuses))
        self.work = 0
        """The effort so far, in recounts of a branch."""
        self._seen = [0] * len(labelling[0])
        self._mark = 0

    def sweep(self, uphill: float, context: Context) -> None:
        """Try moves at every node; one that costs d more is taken with chance `uphill` ** d."""
        draw = self._random.random
        for node in self._inner:
            mates = self.labelling[node]
            offers = [
                (end, neighbour)
                for neighbour in self._neighbours[node]
                for end in _disagreements(mates, self.labelling[neighbour])
            ]
            self.work += len(mates) * len(self._neighbours[node]) // _ENDS_A_RECOUNT
            for attempt in range(len(offers) // 2 + 1 if offers else 0):
                if attempt % _CLOCK_INTERVAL == 0 and context.expired():
                    return
                end, neighbour = offers[int(draw() * len(offers))]
                mate = _mate_among_shared(self.labelling[neighbour], mates, end)
                if mate != mates[end]:
                    self._try(node, end, mate, uphill)

    def _try(self, node: int, end: int, mate: int, uphill: float) -> None:
        mates = self.labelling[node]
        left, right = mates[end], FREE if mate == FREE else mates[mate]
        touched = [one for one in (end, mate, left, right) if one != FREE]
        nodes = [node]
        if self._random.random() < _SPREAD_CHANCE:
            nodes = self._agreeing_region(node, touched)
        branches = self._branches_at(nodes)
        censuses = [list(self._censuses[branch]) for branch in branches]
        self._count(branches, censuses, touched, -1)
        self._relink(nodes, end, mate, left, right)
        self._count(branches, censuses, touched, 1)
        change = 0
        for branch, census in zip(branches, censuses):
            change += distance_of(census) - distance_of(self._censuses[branch])
        self.work += len(branches)
        if all(self._random.random() < uphill for _ in range(change)):
            self.cost += change
            for branch, census in zip(branches, censuses):
                self._censuses[branch] = census
        else:
            self._relink(nodes, end, left, mate, right)

    def _agreeing_region(self, node: int, ends: list[int]) -> list[int]:
        """The connected inner nodes that treat these ends as `node` does, to be moved together."""
        mates = self.labelling[node]
        region, came_from = [node], [-1]
        for index, member in enumerate(region):
            for neighbour in self._neighbours[member]:
                other = self.labelling[neighbour]
                fresh = neighbour != came_from[index] and self._is_inner[neighbour]
                if fresh and _agree(mates, other, ends):
                    region.append(neighbour)
                    came_from.append(member)
        return region

    def _branches_at(self, region: list[int]) -> list[int]:
        """The branches that touch a connected region, each named by the node below it."""
        top = max(region)
        branches = [top] if self._parents[top] >= 0 else []
        for node in region:
            for neighbour in self._neighbours[node]:
                if neighbour < node:
                    branches.append(neighbour)
        return branches

    def _relink(self, nodes: list[int], one: int, two: int, three: int, four: int) -> None:
        for node in nodes:
            link(self.labelling[node], one, two)
            link(self.labelling[node], three, four)

    def _count(
        self, branches: list[int], censuses: list[Census], ends: list[int], sign: int
    ) -> None:
        """Add or subtract everything in each census that involves these ends."""
        for branch, census in zip(branches, censuses):
            a, b = self.labelling[self._parents[branch]], self.labelling[branch]
            self._mark += 1
            unshared = False
            for end in ends:
                unshared = unshared or a[end] == ABSENT or b[end] == ABSENT
                if self._seen[end] != self._mark:
                    census[component(a, b, end, self._seen, self._mark)[0]] += sign
            if unshared:
                census[LONE_CYCLE] += sign * (_lone_cycles(a, b, ends) + _lone_cycles(b, a, ends))


def _agree(one: Mates, other: Mates, ends: list[int]) -> bool:
    return all(one[end] == other[end] for end in ends)


def _disagreements(mates: Mates, other: Mates) -> list[int]:
    return [end for end in range(len(mates)) if ABSENT != mates[end] != other[end] != ABSENT]


def _mate_among_shared(other: Mates, mates: Mates, end: int) -> int:
    """What follows `end` in `other`, past the edges that `mates` lacks."""
    mate = other[end]
    while mate != FREE and mates[mate] == ABSENT:
        mate = other[mate ^ 1]
    return mate


def _lone_cycles(mates: Mates, other: Mates, ends: list[int]) -> int:
    """How many cycles of `mates` through these ends share no edge with `other`."""
    least_edges = set()
    for start in ends:
        entry, least = start, start >> 1
        while entry >= 0 and other[entry] == ABSENT:
            least = min(least, entry >> 1)
            entry = mates[entry ^ 1]
            if entry == start:
                least_edges.add(least)
                break
    return len(least_edges)
