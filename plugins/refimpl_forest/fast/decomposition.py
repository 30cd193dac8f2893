"""Reduces a pair, solves what is left piece by piece, and puts joins and prices together (F13)."""

from __future__ import annotations

from refimpl.context import Context
from refimpl.errors import LimitError, OutOfTimeError
from refimpl_forest.fast.binary_search import BinarySearch
from refimpl_forest.fast.descent import Descent
from refimpl_forest.fast.pieces import Piece, least_clusters, unrelated_pieces
from refimpl_forest.fast.reductions import Memory, Reduced
from refimpl_forest.fast.relaxation import UNIT, Layout, binary_program, priced_nodes
from refimpl_forest.fast.search import Search
from refimpl_forest.fast.soft_search import SoftSearch
from refimpl_forest.papers.linked import NONE, Blocks, Forest, ForestPair, Join

_MAX_REMEMBERED = 20_000
_POLISH_MAX_STEPS = 300_000
_POLISH_STRETCH = 30
_POLISH_STRETCHES = 6


class Decomposition:
    """Uses up the pair of `whole`, and records the gap and the prices of every piece."""

    def __init__(
        self, whole: Reduced, context: Context, budget: int | None, memory: Memory | None
    ) -> None:
        self._whole = whole
        self._memory = memory
        self.gap = 0
        self._pair = whole.pair
        self._context = context
        self._budget = budget
        self._forests = self._pair.first, self._pair.second
        kernel = Piece(self._forests, [forest.roots() for forest in self._forests])
        self._kernel, self._kernel_nodes = ForestPair(*kernel.copied(marker=False)), kernel.nodes[1]
        # The search that bounds each piece, the joins it bounds, and what its nodes stand for.
        self._proofs: list[tuple[Search, int, list[int]]] = []

    def run(self) -> None:
        pair = self._pair
        while not self._context.expired() and (clusters := least_clusters(self._forests)):
            for u, v in clusters:
                if pair.first.parent[u] == NONE or pair.second.parent[v] == NONE:
                    self._solve_closed(Piece(self._forests, [[u], [v]]))
                else:
                    self._solve_cluster(Piece(self._forests, [[u], [v]]), pair.second.parent[v])
            self._whole.reduce()
        pieces = sorted(unrelated_pieces(pair), key=lambda piece: len(piece.leaves))
        for piece in pieces:
            if piece is pieces[-1] and not self.gap:
                self._budget = None  # no other piece is waiting
            self._solve_closed(piece)

    def _search(self, forests: list[Forest], closed: Search | None = None) -> Search:
        """`closed` is the search of the same cluster without the marker."""
        pair = ForestPair(*forests)
        binary = pair.first.is_binary() and pair.second.is_binary()
        search = (BinarySearch if binary else SoftSearch)(pair, self._context, self._budget)
        memory, shape = self._memory, (tuple(pair.first.parent), tuple(pair.second.parent))
        if memory is not None and shape in memory:
            search.joins, search.most = memory[shape], len(memory[shape])
            return search
        if closed:
            search.offer(closed.joins)
            search.most = min(search.most, closed.most + 1)
        search.run()
        if memory is not None and search.is_solved() and len(memory) < _MAX_REMEMBERED:
            memory[shape] = search.joins
        return search

    def _solve_closed(self, piece: Piece) -> None:
        search = self._search(piece.copied(marker=False))
        self._settle(piece, search.joins, NONE)
        self._bound(search, len(search.joins), piece.nodes[1])

    def _solve_cluster(self, piece: Piece, above: int) -> None:
        """The cluster becomes a leaf if a component can leave it at no loss, and else goes."""
        closed = self._search(piece.copied(marker=False))
        marker, joins = len(piece.leaves), len(closed.joins)
        opened = self._search(piece.copied(marker=True), closed)
        names = Blocks(marker + 1, opened.joins).names()
        if len(opened.joins) > joins and names[marker] != marker:
            inside = [(name, leaf) for leaf, name in enumerate(names[:marker]) if name != leaf]
            self._settle(piece, inside, names[marker])
            self._bound(closed, len(inside), piece.nodes[1])
        else:
            self._settle(piece, max(closed.joins, opened.joins, key=len), NONE)
            nodes = [*piece.leaves, NONE, *piece.nodes[1][marker:], above]
            self._bound(opened, len(opened.joins), nodes)

    def _settle(self, piece: Piece, joins: list[Join], kept: int) -> None:
        self._pair.joins += [(piece.leaves[a], piece.leaves[b]) for a, b in joins]
        for number, leaf in enumerate(piece.leaves):
            if number != kept:
                self._pair.remove(leaf)

    def _bound(self, search: Search, joins: int, nodes: list[int]) -> None:
        self.gap += search.most - joins
        self._proofs.append((search, joins, nodes))

    def prices(self, suppressed: list[int], most: int) -> dict[int, int] | None:
        """For binary forests, prices that allow the pair as first given no more than `most` joins.

        Each piece may round its own bound down, but a certificate rounds only the sum. Where
        that is not enough, the pieces' prices are the start for pricing them all at once.
        """
        prices = dict.fromkeys(suppressed, UNIT)
        excess = -self.gap * UNIT
        for search, joins, nodes in self._proofs:
            if search.root is None:
                return None
            excess += search.root.bound - joins * UNIT
            prices.update((node, price) for node, price in zip(nodes, search.root.prices) if price)
        if excess < UNIT:
            return prices
        nodes = self._kernel_nodes
        start = [prices.get(node, 0) for node in nodes]
        better = _polished(self._kernel, start, (most + 1) * UNIT, self._context)
        return None if better is None else {**prices, **dict(zip(nodes, better))}


def _polished(pair: ForestPair, start: list[int], goal: int, context: Context) -> list[int] | None:
    """Prices that bring the bound below `goal`, if a modest effort finds them."""
    layout = Layout(pair)
    try:
        program = binary_program(layout, context, _POLISH_MAX_STEPS)
    except (LimitError, OutOfTimeError):
        return None
    prices = start + [0] * (layout.size - len(start))
    descent = Descent(layout, program, priced_nodes(pair.second), prices)
    for stretch in range(_POLISH_STRETCHES):
        before = descent.bound
        for _ in range(_POLISH_STRETCH):
            if descent.bound < goal or context.expired():
                break
            descent.step(BinarySearch.decay)
        # The first steps leave good prices before they come back to better ones.
        if descent.bound < goal or (stretch and descent.is_stalled(before, goal)):
            break
    return descent.prices if descent.bound < goal else None
