"""Solves any number of trees cluster by cluster (F13, H5)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Optional

from refimpl.context import Context
from refimpl_forest.fast.pieces import Piece, least_clusters
from refimpl_forest.papers.linked import NONE, Blocks, Forest, ForestSet, Join

_FIRST_BUDGET = 100


class Outcome(NamedTuple):
    joins: list[Join]
    most: int
    """Proven: no forest has more joins."""


SolvePiece = Callable[[Sequence[Forest], Optional[int]], Outcome]
"""It takes the trees of a piece, and how many nodes it may search."""


def by_clusters(
    forests: Sequence[Forest], solve: SolvePiece, acyclic: bool, context: Context
) -> Outcome:
    """A short first pass keeps one hard piece from taking the time of all those after it."""
    passes = [one_pass(forests, solve, acyclic, _FIRST_BUDGET, context)]
    if len(passes[0].joins) < passes[0].most and not context.expired():
        passes.append(one_pass(forests, solve, acyclic, None, context))
    return Outcome(max((p.joins for p in passes), key=len), min(p.most for p in passes))


def one_pass(
    forests: Sequence[Forest],
    solve: SolvePiece,
    acyclic: bool,
    budget: int | None,
    context: Context,
) -> Outcome:
    return _Pass(forests, solve, acyclic, budget).outcome(context)


class _Pass:
    def __init__(
        self, forests: Sequence[Forest], solve: SolvePiece, acyclic: bool, budget: int | None
    ) -> None:
        self._set = ForestSet([forest.copy() for forest in forests])
        self._solve, self._acyclic, self._budget = solve, acyclic, budget
        self._gap = 0

    def outcome(self, context: Context) -> Outcome:
        forests = self._set.forests
        self._set.simplify()
        while not context.expired() and (clusters := least_clusters(forests)):
            for nodes in clusters:
                self._solve_cluster(Piece(forests, [[node] for node in nodes]))
            self._set.simplify()
        if forests[0].roots():
            rest = Piece(forests, [forest.roots() for forest in forests])
            found = self._solve(rest.copied(marker=False), self._budget)
            self._settle(rest, found.joins, NONE, found.most)
        return Outcome(self._set.joins, len(self._set.joins) + self._gap)

    def _solve_cluster(self, piece: Piece) -> None:
        """It becomes a leaf if a component can leave it at no loss; an acyclic one can."""
        marker = len(piece.leaves)
        opened = self._solve(piece.copied(marker=True), self._budget)
        names = Blocks(marker + 1, opened.joins).names()
        inside = [(name, leaf) for leaf, name in enumerate(names[:marker]) if name != leaf]
        if self._acyclic:
            self._settle(piece, inside, names[marker], opened.most - 1)
            return
        closed = self._solve(piece.copied(marker=False), self._budget)
        if len(opened.joins) > len(closed.joins) and names[marker] != marker:
            self._settle(piece, inside, names[marker], closed.most)
        else:
            self._settle(piece, max(closed.joins, inside, key=len), NONE, opened.most)

    def _settle(self, piece: Piece, joins: list[Join], kept: int, most: int) -> None:
        self._set.joins += [(piece.leaves[a], piece.leaves[b]) for a, b in joins]
        self._gap += most - len(joins)
        for number, leaf in enumerate(piece.leaves):
            if number != kept:
                self._set.remove(leaf)
