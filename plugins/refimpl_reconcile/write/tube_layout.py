"""Where each event of one gene tree lies in the tubes of the species tree. Time runs rightward."""

from __future__ import annotations

from collections.abc import Iterable

from refimpl.drawing.canvas import ROW
from refimpl.tree import Tree
from refimpl_reconcile.instance import SpeciesTree
from refimpl_reconcile.instance.vocabulary import LEAF, SPECIATION
from refimpl_reconcile.solution import Step

PASS = ""
"""Stands where a lineage goes through a fork without an event, so that it stays in the tubes."""

_LANE, _STEP, _MARGIN = 8, 13, 5


class TubeLayout:
    """Each lineage has a lane in its tube, and each transfer a column of its own in its slice."""

    def __init__(self, species: SpeciesTree, tree: Tree, steps: Iterable[Step]) -> None:
        self.species, self.tree = species, tree
        by_node: list[list[Step]] = [[] for _ in tree.parents]
        for step in steps:
            by_node[step.node].append(step)
        self.events: list[Step] = []
        """In preorder."""
        self.before: list[int] = []
        """The event that each follows; -1 for the first."""
        pending = [(tree.root, -1)]
        while pending:
            node, before = pending.pop()
            for step in by_node[node]:
                if step.branch == species.extinct and not species.sliced and before >= 0:
                    step = step._replace(slice=self.events[before].slice)
                for event in (*self._passes(before, step), step):
                    self.events.append(event)
                    self.before.append(before)
                    before = len(self.events) - 1
            pending += [(child, before) for child in reversed(tree.children[node])]
        self.tubes = [species.tube_of(step.branch, step.slice) for step in self.events]
        self.at_fork = [
            s.kind in (SPECIATION, PASS) or t != s.branch for s, t in zip(self.events, self.tubes)
        ]
        self._lay_out_lanes()
        self._lay_out_slices()

    def _passes(self, before: int, step: Step) -> list[Step]:
        if before < 0:
            return []
        species, earlier = self.species, self.events[before]
        start = species.tube_of(earlier.branch, earlier.slice)
        has_forked = earlier.kind == SPECIATION or start != earlier.branch
        if earlier.recipient >= 0 and earlier.moved in (-1, step.node):
            start = earlier.recipient
        forks = [species.tube_of(step.branch, step.slice)]
        while 0 <= forks[-1] < start < species.extinct:
            forks.append(species.tree.parents[forks[-1]])
        passed = forks[1 : len(forks) - has_forked] if forks[-1] == start else []
        return [Step(step.node, PASS, fork, species.bottom[fork]) for fork in reversed(passed)]

    def is_sent(self, index: int) -> bool:
        """Whether the event before this one has sent its lineage to another branch."""
        earlier = self.events[self.before[index]]
        return (
            index > 0 and earlier.recipient >= 0 and earlier.moved in (-1, self.events[index].node)
        )

    def _lay_out_lanes(self) -> None:
        species = self.species.tree
        heights = [float(_MARGIN)] * (len(species) + 1)
        offsets, self.stub_offsets = [0.0] * len(self.events), {}

        def new_lane(tube: int, height: int) -> float:
            heights[tube] += height
            return heights[tube] - height / 2

        # An event inside a tube lies between the events that follow it there.
        staying: list[list[int]] = [[] for _ in self.events]
        for index, before in enumerate(self.before):
            if (
                index
                and self.tubes[index] == self.tubes[before]
                and not self.at_fork[before]
                and not self.is_sent(index)
            ):
                staying[before].append(index)
        for index, (step, tube) in enumerate(zip(self.events, self.tubes)):
            if not staying[index]:
                offsets[index] = new_lane(tube, ROW - 3 if step.kind == LEAF else _LANE)
            if tube != step.branch:
                self.stub_offsets[index] = new_lane(step.branch, _LANE)
        for index in range(len(self.events) - 1, -1, -1):
            if staying[index]:
                offsets[index] = sum(offsets[i] for i in reversed(staying[index])) / len(
                    staying[index]
                )
        # A fork's tube lies between the tubes of its two sides, so no two tubes share a height.
        order = []
        for leaf in species.leaves:
            node = leaf
            while node != species.root and species.parents[node] == node + 1:
                node += 1
            order += [leaf, species.parents[node]][: 1 + (node != species.root)]
        self.tops, self.bottoms = [0.0] * len(heights), [0.0] * len(heights)
        y = 0.0
        for tube in (*order, self.species.extinct):
            y += 12 * (tube == self.species.extinct)
            self.tops[tube], self.bottoms[tube] = y, y + max(heights[tube] + _MARGIN, 14)
            y = self.bottoms[tube] + 3
        self.ys = [self.tops[tube] + offset for tube, offset in zip(self.tubes, offsets)]

    def _lay_out_slices(self) -> None:
        slices = max(self.species.bottom) + 1
        inner, at_fork = [0] * slices, [0] * slices
        transfers: set[tuple[int, int]] = set()
        passing = [0] * len(self.tops)
        columns = []
        for index, (step, before) in enumerate(zip(self.events, self.before)):
            if self.at_fork[index]:
                passing[self.tubes[index]] += 1
                columns.append(passing[self.tubes[index]])
                at_fork[step.slice] = max(at_fork[step.slice], columns[-1])
                continue
            follows = before >= 0 and self.events[before].slice == step.slice
            column = columns[before] + 1 if follows else 1
            if step.recipient >= 0:
                column = max(column, inner[step.slice] + 1)
                transfers.add((step.slice, column))
            while step.recipient < 0 and (step.slice, column) in transfers:
                column += 1
            columns.append(column)
            inner[step.slice] = max(inner[step.slice], column * (step.kind != LEAF))
        self.starts, self.fork_starts = [0.0], []
        for level in range(slices):
            self.fork_starts.append(self.starts[-1] + (inner[level] + 1.5) * _STEP)
            self.starts.append(self.fork_starts[-1] + (at_fork[level] + 1) * 6)
        self.xs = [
            self.starts[-1]
            if step.kind == LEAF
            else self.fork_starts[step.slice] + column * 6
            if is_at_fork
            else self.starts[step.slice] + (column + 0.7) * _STEP
            for step, column, is_at_fork in zip(self.events, columns, self.at_fork)
        ]
