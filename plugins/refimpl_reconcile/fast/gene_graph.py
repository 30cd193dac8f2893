"""All rootings and resolutions of a gene tree in one graph of subtrees, which they share."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from refimpl.errors import LimitError
from refimpl.tree import Tree
from refimpl_reconcile.instance import is_settled

MAX_POLYTOMY = 10

_Key = tuple[int, tuple[int, ...]]
"""A node of the tree, and those of its neighbours whose subtrees are joined there."""


class GeneGraph:
    """Each subtree is a leaf or has one or more `splits` into two earlier subtrees.

    For a rooted binary tree the subtrees are its nodes, under their own numbers.
    """

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.splits: list[list[tuple[int, int]]] = []
        self.nodes: list[int] = []
        """The node of the tree at the top of each subtree."""
        if is_settled(tree):
            self.nodes, self.roots = list(range(len(tree))), [tree.root]
            self.splits = [[(below[0], below[1])] if below else [] for below in tree.children]
            return
        self._numbers: dict[_Key, int] = {}
        self._around = [
            (*below, parent) if parent >= 0 else below
            for below, parent in zip(tree.children, tree.parents)
        ]
        if max(map(len, tree.children)) > MAX_POLYTOMY:
            cause = (
                f"over the limit on a polytomy under this model, {MAX_POLYTOMY} children; "
                "'run reconcile --model dl --format nhx' writes the trees resolved"
            )
            raise LimitError(cause, tree.place)
        for node, below in enumerate(tree.children):
            self._add_subsets(node, below)
        self.roots = [len(self.splits) - 1]
        if tree.rooted is False:
            self.roots = []
            for node in range(tree.root, -1, -1):
                if tree.children[node]:
                    self._add_subsets(node, self._around[node])
                    self.roots.append(self._numbers[node, self._around[node]])

    def _add_subsets(self, node: int, neighbours: tuple[int, ...]) -> None:
        if not neighbours:
            self._add((node, ()), [])
        for size in range(2, len(neighbours) + 1):
            for subset in combinations(neighbours, size):
                if (node, subset) not in self._numbers:
                    self._add((node, subset), self._splits(node, subset))

    def _splits(self, node: int, subset: tuple[int, ...]) -> list[tuple[int, int]]:
        splits = []
        for size in range(1, len(subset)):
            for second in combinations(subset[1:], size):
                first = tuple(neighbour for neighbour in subset if neighbour not in second)
                splits.append((self._part(node, first), self._part(node, second)))
        return splits

    def _part(self, node: int, subset: tuple[int, ...]) -> int:
        if len(subset) > 1:
            return self._numbers[node, subset]
        beyond = tuple(other for other in self._around[subset[0]] if other != node)
        return self._numbers[subset[0], beyond]

    def _add(self, key: _Key, splits: list[tuple[int, int]]) -> None:
        self._numbers[key] = len(self.splits)
        self.nodes.append(key[0])
        self.splits.append(splits)

    def tree_of(self, root: int, chosen: dict[int, tuple[int, int]]) -> Tree:
        """The binary tree that takes these splits. Only the leaves keep their text."""
        children: list[Sequence[int]] = [chosen.get(part, ()) for part in range(len(self.nodes))]
        labels = ["" if s else self.tree.labels[node] for node, s in zip(self.nodes, self.splits)]
        return Tree.from_children(children, labels, root)
