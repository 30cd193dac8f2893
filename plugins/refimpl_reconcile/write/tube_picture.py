"""One gene tree drawn inside the tubes of the species tree. Time runs from left to right."""

from __future__ import annotations

from refimpl.drawing.canvas import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    ROW,
    Canvas,
    Symbol,
    stroke,
    text_width,
)
from refimpl.tree import Tree
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.solution import (
    DUPLICATION,
    LEAF,
    LOSS,
    SPECIATION,
    TRANSFER,
    TRANSFER_LOSS,
    Step,
    Steps,
    with_losses,
)

_LANE, _STEP, _MARGIN = 8, 13, 5


class TubePicture:
    """Each lineage has a lane in its tube, and each transfer a column of its own in its slice."""

    def __init__(self, instance: Instance, tree: Tree, steps: Steps) -> None:
        self._species, self._tree = instance.species, tree
        by_node: list[list[Step]] = [[] for _ in tree.parents]
        for step in with_losses(instance, tree, steps):
            by_node[step.node].append(step)
        self._events: list[Step] = []
        self._before: list[int] = []
        pending = [(tree.root, -1)]
        while pending:
            node, before = pending.pop()
            for step in by_node[node]:
                self._events.append(step)
                self._before.append(before)
                before = len(self._events) - 1
            pending += [(child, before) for child in reversed(tree.children[node])]
        self._lay_out_lanes()
        self._lay_out_slices()

    def _tube_of(self, step: Step) -> int:
        return self._species.tree.parents[step.branch] if step.kind == LOSS else step.branch

    def _lay_out_lanes(self) -> None:
        species = self._species.tree
        heights = [float(_MARGIN)] * len(species)
        offsets, self._loss_offsets = [0.0] * len(self._events), {}

        def new_lane(tube: int, height: int) -> float:
            heights[tube] += height
            return heights[tube] - height / 2

        for index, step in enumerate(self._events):
            if step.kind not in (DUPLICATION, TRANSFER):
                offsets[index] = new_lane(
                    self._tube_of(step), ROW - 3 if step.kind == LEAF else _LANE
                )
            if step.kind == LOSS:
                self._loss_offsets[index] = new_lane(step.branch, _LANE)
        staying: list[list[float]] = [[] for _ in self._events]
        for index in range(len(self._events) - 1, -1, -1):
            if self._events[index].kind in (DUPLICATION, TRANSFER):
                offsets[index] = sum(staying[index]) / len(staying[index])
            if index and self._events[self._before[index]].moved != self._events[index].node:
                staying[self._before[index]].append(offsets[index])
        # A fork's tube lies between the tubes of its two sides, so no two tubes share a height.
        self._tops, self._bottoms = [0.0] * len(species), [0.0] * len(species)
        y = 0.0
        for leaf in species.leaves:
            node = leaf
            while node != species.root and species.parents[node] == node + 1:
                node += 1
            for tube in [leaf, species.parents[node]][: 1 + (node != species.root)]:
                self._tops[tube], self._bottoms[tube] = y, y + max(heights[tube] + _MARGIN, 14)
                y = self._bottoms[tube] + 3
        self._ys = [self._tops[self._tube_of(s)] + o for s, o in zip(self._events, offsets)]

    def _lay_out_slices(self) -> None:
        species = self._species
        slices = max(species.bottom) + 1
        inner, at_fork = [0] * slices, [0] * slices
        transfers: set[tuple[int, int]] = set()
        passing = [0] * len(species.tree)
        columns = []
        for step, before in zip(self._events, self._before):
            if step.kind in (SPECIATION, LOSS):
                passing[self._tube_of(step)] += 1
                columns.append(passing[self._tube_of(step)])
                at_fork[step.slice] = max(at_fork[step.slice], columns[-1])
                continue
            follows = before >= 0 and self._events[before].slice == step.slice
            column = columns[before] + 1 if follows else 1
            if step.recipient >= 0:
                column = max(column, inner[step.slice] + 1)
                transfers.add((step.slice, column))
            while step.recipient < 0 and (step.slice, column) in transfers:
                column += 1
            columns.append(column)
            inner[step.slice] = max(inner[step.slice], column * (step.kind != LEAF))
        self._starts, self._fork_starts = [0.0], []
        for level in range(slices):
            self._fork_starts.append(self._starts[-1] + (inner[level] + 1.5) * _STEP)
            self._starts.append(self._fork_starts[-1] + (at_fork[level] + 1) * 6)
        self._xs = [
            self._starts[-1]
            if step.kind == LEAF
            else self._fork_starts[step.slice] + column * 6
            if step.kind in (SPECIATION, LOSS)
            else self._starts[step.slice] + (column + 0.7) * _STEP
            for step, column in zip(self._events, columns)
        ]

    def drawn(self, title: str, from_root: bool) -> Canvas:
        canvas = Canvas(title)
        self._draw_tubes(canvas)
        xs, ys = self._xs, self._ys
        for index, before in enumerate(self._before):
            x, y = xs[index], ys[index]
            start = (xs[before], ys[before]) if before >= 0 else (0 if from_root else x - 6, y)
            earlier = self._events[before]
            if before >= 0 and (
                earlier.kind == TRANSFER_LOSS or earlier.moved == self._events[index].node
            ):
                _arrow(canvas, start[0], start[1], y)
                start = (start[0], y)
            canvas.line([start, (start[0], y), (x, y)], INK)
        for index, step in enumerate(self._events):
            x, y = xs[index], ys[index]
            if step.kind == LOSS:
                end = (
                    self._starts[step.slice + 1] + 7,
                    self._tops[step.branch] + self._loss_offsets[index],
                )
                canvas.line([(x, y), (x, end[1]), end], GREY, 1, dashed=True)
                _cross(canvas, *end)
            elif step.kind == LEAF:
                canvas.text(x + 6, y, self._tree.labels[step.node])
            else:
                _SYMBOLS[step.kind](canvas, x, y)
        legend = [
            (stroke(PALE, 12), "species tube; its name is in bold"),
            (Canvas.dot, "speciation"),
            (_square, "duplication"),
            (_cross, "loss"),
        ]
        if self._species.sliced:
            legend.append((_diamond, "transfer, along its arrow; from a cross, no copy stays"))
        return canvas.framed(legend)

    def _draw_tubes(self, canvas: Canvas) -> None:
        species = self._species
        names_at = self._starts[-1] + 22 + max(map(text_width, self._tree.leaf_labels))
        for tube, below in enumerate(species.tree.children):
            top, bottom, last = self._tops[tube], self._bottoms[tube], species.bottom[tube]
            end = self._starts[last + 1] if below else names_at - 6
            canvas.box(max(0, self._starts[species.top[tube]] - 1), top, end, bottom, PALE)
            if below:
                canvas.box(
                    self._fork_starts[last],
                    self._tops[below[0]],
                    end,
                    self._bottoms[below[1]],
                    PALE,
                )
            else:
                canvas.text(names_at, (top + bottom) / 2, species.names[tube], bold=True)


def _square(canvas: Canvas, x: float, y: float) -> None:
    canvas.box(x - 4, y - 4, x + 4, y + 4, ORANGE)


def _diamond(canvas: Canvas, x: float, y: float) -> None:
    canvas.polygon([(x - 5, y), (x, y - 5), (x + 5, y), (x, y + 5)], BLUE)


def _cross(canvas: Canvas, x: float, y: float) -> None:
    for slant in (3, -3):
        canvas.line([(x - 3, y - slant), (x + 3, y + slant)], RED, 2)


def _arrow(canvas: Canvas, x: float, start: float, end: float) -> None:
    neck = end - 8 if end > start else end + 8
    canvas.line([(x, start), (x, neck)], BLUE, 1.6)
    canvas.polygon([(x - 4, neck), (x + 4, neck), (x, end)], BLUE)


_SYMBOLS: dict[str, Symbol] = {
    SPECIATION: Canvas.dot,
    DUPLICATION: _square,
    TRANSFER: _diamond,
    TRANSFER_LOSS: _cross,
}
