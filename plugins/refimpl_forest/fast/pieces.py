"""Finds the parts of a pair that can be solved apart: common clusters, and unrelated components."""

from __future__ import annotations

from refimpl_forest.papers.linked import NONE, Blocks, Forest, ForestPair


class Piece:
    """Some subtrees of both forests on the same leaves, to be copied out under small numbers."""

    def __init__(self, pair: ForestPair, first_roots: list[int], second_roots: list[int]) -> None:
        self._pair = pair
        self._first_nodes = sorted(pair.first.below(first_roots))
        self.second_nodes = sorted(pair.second.below(second_roots))
        self.leaves = [node for node in self._first_nodes if node < pair.first.leaves]

    def copied(self, marker: bool) -> ForestPair:
        """The marker, which stands for all that is outside a cluster, is the last leaf."""
        return ForestPair(
            self._copy(self._pair.first, self._first_nodes, marker),
            self._copy(self._pair.second, self.second_nodes, marker),
        )

    def _copy(self, forest: Forest, nodes: list[int], marker: bool) -> Forest:
        leaves = len(self.leaves)
        number = {node: new + (marker and new >= leaves) for new, node in enumerate(nodes)}
        top = len(nodes) + 1 if marker else NONE
        parents = [number.get(forest.parent[node], top) for node in nodes]
        if marker:
            parents.insert(leaves, top)
            parents.append(NONE)
        return Forest(leaves + marker, parents)


def least_clusters(pair: ForestPair) -> list[tuple[int, int]]:
    """The lowest inner nodes, one of each forest, that have the same leaves below them."""
    first, second = pair.first, pair.second
    leaves = [node for node in second.below(second.roots()) if node < second.leaves]
    with_span = {span: node for node, span in _spans(second, leaves).items()}
    holds_one = [False] * len(first.parent)
    found = []
    for node, span in _spans(first, leaves).items():
        # A cluster is solved twice, which does not pay when little is left outside it.
        if not holds_one[node] and span in with_span and 5 * span[2] <= 4 * len(leaves):
            found.append((node, with_span[span]))
            holds_one[node] = True
        if holds_one[node] and first.parent[node] != NONE:
            holds_one[first.parent[node]] = True
    return found


def _spans(forest: Forest, leaves: list[int]) -> dict[int, tuple[int, int, int]]:
    """The least and greatest rank among the leaves of each inner node, and their number."""
    low, high, count = ([start] * len(forest.parent) for start in (len(leaves), 0, 0))
    for rank, leaf in enumerate(leaves):
        low[leaf], high[leaf], count[leaf] = rank, rank, 1
    inner = forest.inner_nodes()
    for node in leaves + inner:
        parent = forest.parent[node]
        if parent != NONE:
            low[parent], high[parent] = min(low[parent], low[node]), max(high[parent], high[node])
            count[parent] += count[node]
    return {node: (low[node], high[node], count[node]) for node in inner}


def unrelated_pieces(pair: ForestPair) -> list[Piece]:
    """The least groups of whole components that hold the same leaves in both forests."""
    rooted = []
    for forest in (pair.first, pair.second):
        roots = forest.roots()
        rooted.append({r: [n for n in forest.below([r]) if n < forest.leaves] for r in roots})
    links = [(below[0], leaf) for side in rooted for below in side.values() for leaf in below]
    blocks = Blocks(pair.first.leaves, links)
    groups: dict[int, tuple[list[int], list[int]]] = {}
    for index, side in enumerate(rooted):
        for root, below in side.items():
            groups.setdefault(blocks.find(below[0]), ([], []))[index].append(root)
    return [Piece(pair, *roots) for roots in groups.values()]
