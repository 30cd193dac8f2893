"""Two genomes in which some copies are matched, and bounds on what any completion costs (G15)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import count

from refimpl.structure import Structure
from refimpl_rearrange.costs import Costs
from refimpl_rearrange.ends import ABSENT, FREE
from refimpl_rearrange.transform.fast.diagram import dcj_distance

UNDECIDED, ALONE = -1, -2


class PartialMatching:
    """The occurrences of markers are numbered through the first genome and then the second.

    `partner` has each one's match in the other genome, or UNDECIDED, or ALONE.
    """

    def __init__(self, genomes: Sequence[Structure], costs: Costs) -> None:
        self._costs = costs
        counts = [Counter(genome.edges) for genome in genomes]
        self.edges: list[str] = []
        self.flips: list[int] = []
        self.positions: list[int] = []
        """Of each among the markers of its genome, some of which are left out here."""
        self.chromosomes: list[tuple[int, int, bool]] = []
        """The first occurrence of each, the one after its last, and whether it is circular."""
        self.split = 0
        """The first occurrence of the second genome."""
        idle = _idle_markers(genomes, counts) if costs.model == "dcj" else set()
        for genome in genomes:
            self.split, positions = len(self.edges), count()
            for part in genome.chromosomes:
                start = len(self.edges)
                for marker, position in zip(part.markers, positions):
                    if (edge := marker.lstrip("-")) not in idle:
                        self.edges.append(edge)
                        self.flips.append(int(marker[0] == "-"))
                        self.positions.append(position)
                self.chromosomes.append((start, len(self.edges), part.circular))
        sides: dict[str, tuple[list[int], list[int]]] = {}
        for occurrence, edge in enumerate(self.edges):
            sides.setdefault(edge, ([], []))[occurrence >= self.split].append(occurrence)
        self.sides = sides
        self.partner = [ALONE] * len(self.edges)
        self.families = []
        """The occurrences in each genome of the markers that leave a choice."""
        for ones, others in sides.values():
            if len(ones) == len(others) == 1:
                self.match(ones[0], others[0])
            elif ones and others:
                self.families.append((ones, others))
                for occurrence in ones + others:
                    self.partner[occurrence] = UNDECIDED
        self._firsts = [(sides[edge][0] or sides[edge][1])[0] for edge in self.edges]
        surplus = [sum((one - other).values()) for one, other in (counts, counts[::-1])]
        joins = [len(g.edges) - sum(not c.circular for c in g.chromosomes) for g in genomes]
        self._scj_without_shared_joins = (
            costs.delete * surplus[0]
            + costs.insert * surplus[1]
            + costs.cut * joins[0]
            + costs.join * joins[1]
        )
        self._mates = [ABSENT] * (2 * len(self.edges)), [ABSENT] * (2 * len(self.edges))
        self.work = 0

    def match(self, one: int, other: int) -> None:
        self.partner[one] = other
        if other >= 0:
            self.partner[other] = one

    def undo(self, one: int) -> None:
        if self.partner[one] >= 0:
            self.partner[self.partner[one]] = UNDECIDED
        self.partner[one] = UNDECIDED

    def bound(self) -> int:
        """In cost units under SCJ, and in operations under DCJ. Exact once all is decided."""
        self.work += len(self.edges) + 20
        return self._scj_bound() if self._costs.model == "scj" else self._dcj_bound()

    def _dcj_bound(self) -> int:
        """The distance without the undecided copies."""
        partner, flips, split = self.partner, self.flips, self.split
        for mates in self._mates:
            for end in range(len(mates)):
                mates[end] = ABSENT
        for start, stop, circular in self.chromosomes:
            mates, first, last = self._mates[start >= split], FREE, FREE
            for occurrence in range(start, stop):
                other = partner[occurrence]
                if other != UNDECIDED:
                    entry = (
                        2 * (other if 0 <= other < occurrence else occurrence) + flips[occurrence]
                    )
                    mates[entry] = last
                    if last == FREE:
                        first = entry
                    else:
                        mates[last] = entry
                    last = entry ^ 1
            if last != FREE:
                mates[last] = first if circular else FREE
                mates[first] = last if circular else FREE
        return dcj_distance(*self._mates)

    def _scj_bound(self) -> int:
        """The undecided copies of a marker count as alike, so their joins may all be shared."""
        partner, flips, size = self.partner, self.flips, len(self.edges)
        unshared: dict[int, int] = {}
        shared = 0
        for start, stop, circular in self.chromosomes:
            last = FREE
            for position in range(start - circular, stop):
                occurrence = position if position >= start else stop - 1
                other = partner[occurrence]
                name = other if 0 <= other < occurrence else occurrence
                if other == UNDECIDED:
                    name = size + self._firsts[occurrence]
                entry = 2 * name + flips[occurrence]
                if last != FREE:
                    join = min(last, entry) * 4 * size + max(last, entry)
                    left = unshared.get(join, 0)
                    if start < self.split:
                        unshared[join] = left + 1
                    elif left:
                        unshared[join], shared = left - 1, shared + 1
                last = entry ^ 1
        return self._scj_without_shared_joins - shared * (self._costs.cut + self._costs.join)


def _idle_markers(genomes: Sequence[Structure], counts: Sequence[Counter[str]]) -> set[str]:
    """Single copies that follow another in both genomes, or in the only one that has either."""
    followers = []
    for genome in genomes:
        pairs = set()
        for part in genome.chromosomes:
            for before, after in zip(part.markers, part.markers[1:]):
                pairs.add((before, after))
        followers.append(pairs)
    idle = set()
    for side, (own, other) in enumerate((counts, counts[::-1])):
        for before, after in followers[side]:
            one, two = before.lstrip("-"), after.lstrip("-")
            if own[one] == own[two] == 1 and other[one] == other[two]:
                reverse = tuple(m[1:] if m[0] == "-" else f"-{m}" for m in (after, before))
                is_shared = not side and (
                    (before, after) in followers[1] or reverse in followers[1]
                )
                if not other[one] or (other[one] == 1 and is_shared):
                    idle.add(two)
    return idle
