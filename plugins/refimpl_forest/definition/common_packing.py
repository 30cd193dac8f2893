"""The worth W of rule F26, by a recurrence on pairs of leaves that no solver uses."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from operator import gt

from refimpl.tree import Tree

MAX_LEAVES = 500


def best_common_packing(trees: Sequence[Tree], prices: list[list[int]], join: int) -> int | None:
    """`prices` has those of each tree but the first. None past MAX_LEAVES."""
    first = trees[0]
    size = len(first.leaves)
    if size > MAX_LEAVES:
        return None
    number = {label: index for index, label in enumerate(first.leaf_labels)}
    # For two leaves, their last common ancestors: the depths, the prices, and those above them.
    depths: list[list[list[int]]] = [[[] for _ in number] for _ in number]
    own, above = ([[0] * size for _ in number] for _ in range(2))
    # worth[a][c]: of a component with a and c on either side of its root, or of a alone, paid up to
    # the roots of the trees, and less `hanging[a]` as it was then.
    worth = [[0] * size for _ in number]
    for tree, table in zip(trees[1:], prices):
        depth, paid = [0] * len(tree), [0] * len(tree)
        for node in range(tree.root - 1, -1, -1):
            parent = tree.parents[node]
            depth[node], paid[node] = depth[parent] + 1, paid[parent] + table[parent]
        for leaf in tree.leaves:
            worth[number[tree.labels[leaf]]][number[tree.labels[leaf]]] -= paid[leaf]
        for node, sides in _sides(tree, number):
            for a, b in [*product(*sides), *product(*sides[::-1])]:
                depths[a][b].append(depth[node])
                own[a][b] += table[node]
                above[a][b] += paid[node]

    closed = [0] * len(first)
    hanging = [0] * size  # the best worth of the subtrees beside the path from each leaf so far

    def side(a: int, b: int, leaves: list[int]) -> int:
        """The best part that holds a, paid up to just below where a and b part."""
        wider = (c for c in leaves if c != a and all(map(gt, depths[a][c], depths[a][b])))
        best = max([worth[a][a], *(worth[a][c] for c in wider)])
        return best + hanging[a] + own[a][b] + above[a][b]

    for node, (left, right) in _sides(first, number):
        closed[node] = sum(closed[child] for child in first.children[node])
        found = {
            (a, b): join - own[a][b] + side(a, b, left) + side(b, a, right)
            for a, b in product(left, right)
        }
        closed[node] = max(closed[node], *found.values())
        for leaves, child in zip((right, left), first.children[node]):
            for leaf in leaves:
                hanging[leaf] += closed[child]
        for (a, b), value in found.items():
            worth[a][b], worth[b][a] = (value - above[a][b] - hanging[leaf] for leaf in (a, b))
    return closed[-1]


def _sides(tree: Tree, number: dict[str, int]) -> list[tuple[int, list[list[int]]]]:
    """Each inner node, with the leaves below each of its two children."""
    below: list[list[int]] = []
    for label, children in zip(tree.labels, tree.children):
        below.append([leaf for child in children for leaf in below[child]] or [number[label]])
    return [(node, [below[c] for c in both]) for node, both in enumerate(tree.children) if both]
