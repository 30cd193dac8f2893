"""All rootings, resolutions or amalgamations of a family, as a graph of shared subtrees."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product

from refimpl.tree import Tree
from refimpl_reconcile.instance import MAX_POLYTOMY, Sample, is_settled

MAX_SPLITS = 100_000
"""At one node. Ten children that all differ need 88,573."""
MAX_SPLITS_IN_ONE_SPECIES = 5_000_000

Counts = tuple[int, ...]


class GeneGraph:
    """Each subtree is a leaf or has one or more `splits` into two earlier subtrees.

    For a rooted binary tree the subtrees are its nodes, under their own numbers. Elsewhere, the
    genes of one species at one node are alike, so a subtree there says only how many it has.
    """

    def __init__(self, tree: Tree, homes: Sequence[int]) -> None:
        self.tree = tree
        self.splits: list[list[tuple[int, int]]] = []
        self.homes: list[int] = []
        """The species of each leaf, and -1 for any other subtree."""
        self.genes: dict[int, list[int]] = {}
        """The leaves of the tree that a leaf stands for."""
        if is_settled(tree):
            self.homes, self.roots = list(homes), [tree.root]
            self.splits = [[(below[0], below[1])] if below else [] for below in tree.children]
        elif isinstance(tree, Sample):
            self._add_sample(tree, homes)
        else:
            self._add_versions(tree, homes)

    def _add(self, splits: list[tuple[int, int]], home: int = -1) -> int:
        self.splits.append(splits)
        self.homes.append(home)
        return len(self.splits) - 1

    def _add_leaf(self, genes: list[int], home: int) -> int:
        self.genes[len(self.splits)] = genes
        return self._add([], home)

    def _add_sample(self, tree: Sample, homes: Sequence[int]) -> None:
        parts = {1 << i: self._add_leaf([leaf], homes[leaf]) for i, leaf in enumerate(tree.leaves)}
        for clade, firsts in tree.splits.items():
            parts[clade] = self._add([(parts[first], parts[clade ^ first]) for first in firsts])
        self.roots = [len(self.splits) - 1]

    def _add_versions(self, tree: Tree, homes: Sequence[int]) -> None:
        groups = [_alike(below, homes) for below in tree.children]
        # By node, the subtree that has so many of each group, and last of the side above.
        known: list[dict[Counts, int]] = [{} for _ in groups]
        below = [-1] * len(tree)
        for node, own in enumerate(groups):
            for index, group in enumerate(own):
                inner = below[group[0]]
                part = self._add_leaf(group, homes[group[0]]) if inner < 0 else inner
                known[node][_unit(index, len(own) + 1)] = part
            if own:
                below[node] = self._add_up_to((*map(len, own), 0), known[node])
        self.roots = [below[-1]]
        for node in range(tree.root, -1, -1) if tree.rooted is False else ():
            if own := groups[node]:
                whole = (*map(len, own), int(node != tree.root))
                self.roots += [self._add_up_to(whole, known[node])] * (node != tree.root)
                for index, (child, *_) in enumerate(own):
                    rest = (*whole[:index], 0, *whole[index + 1 :])
                    if size := len(groups[child]):
                        known[child][_unit(size, size + 1)] = known[node][rest]

    def _add_up_to(self, whole: Counts, known: dict[Counts, int]) -> int:
        for counts in sorted(_at_most(whole), key=sum):
            if counts not in known and any(counts):
                known[counts] = self._add([(known[a], known[b]) for a, b in halves(counts)])
        return known[whole]

    def tree_of(self, root: int, splits: Iterator[Sequence[int]]) -> Tree:
        """The binary tree whose nodes split as told, from the root down and the last child first.

        Only the leaves keep their labels and comments.
        """
        genes = {part: list(leaves) for part, leaves in self.genes.items()}
        children: list[Sequence[int]] = [()]
        leaves, pending = {}, [(0, root)]
        while pending:
            node, part = pending.pop()
            if sides := next(splits):
                children[node] = len(children), len(children) + 1
                pending += zip(children[node], sides)
                children += [(), ()]
            else:
                leaves[node] = genes[part].pop()
        labels, comments = (
            [texts[leaves[node]] if node in leaves else "" for node in range(len(children))]
            for texts in (self.tree.labels, self.tree.comments)
        )
        return Tree.from_children(children, labels, 0, None, comments)


def is_too_wide(tree: Tree, homes: Sequence[int]) -> bool:
    """Whether some polytomy has too many resolutions for the graph."""
    for node, below in enumerate(tree.children):
        if len(below) > MAX_POLYTOMY:
            counts = [len(group) for group in _alike(below, homes)]
            limit = MAX_SPLITS if counts[1:] else MAX_SPLITS_IN_ONE_SPECIES
            if splits_up_to(counts + [1] * (tree.rooted is False and node != tree.root)) > limit:
                return True
    return False


def splits_up_to(counts: Sequence[int]) -> int:
    """About how many splits all subtrees have that hold at most so many of each group."""
    return math.prod((count + 1) * (count + 2) // 2 for count in counts) // 2


def halves(counts: Counts) -> Iterator[tuple[Counts, Counts]]:
    for second in _at_most(counts):
        first = tuple([count - part for count, part in zip(counts, second)])
        if first < second:
            return
        if any(second):
            yield first, second


def _at_most(counts: Counts) -> Iterator[Counts]:
    return product(*[range(count + 1) for count in counts])


def _unit(index: int, size: int) -> Counts:
    return (0,) * index + (1,) + (0,) * (size - index - 1)


def _alike(children: Sequence[int], homes: Sequence[int]) -> list[list[int]]:
    groups: dict[int, list[int]] = {}
    for child in children:
        groups.setdefault(homes[child] if homes[child] >= 0 else ~child, []).append(child)
    return list(groups.values())
