"""The instances of `maf`: two trees, or a table of many."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from refimpl.errors import InputError, UsageError
from refimpl.plugin import Traits
from refimpl.tree import Tree


class Instance(NamedTuple):
    """Trees on one leaf set, without one-child nodes (F1), and what is asked about them."""

    trees: tuple[Tree, ...]
    root_marker: bool = True
    dropped: tuple[str, ...] = ()
    """The leaves that some input tree lacks."""
    max_distance: int | None = None
    moves: bool = False
    max_forests: int = 0
    """How many maximum forests to look for, if any."""
    list_forests: bool = False
    common: bool = False
    """Whether one forest of all the trees was asked for, as it must be for more than two."""

    def traits(self) -> Traits:
        if len(self.trees) > 2 and not self.common:
            raise UsageError("more than two trees need --common")
        return {**_traits(self.trees), "same_leaves": not self.dropped}


def _traits(trees: Sequence[Tree]) -> Traits:
    return {
        "rooted": all(tree.rooted is not False for tree in trees),
        "binary": all(tree.is_binary for tree in trees),
        "same_leaves": len({frozenset(tree.leaf_labels) for tree in trees}) == 1,
        "trees": [len(trees)],
        "leaves": [len(tree.leaves) for tree in trees],
    }


def on_shared_leaves(trees: Sequence[Tree], root_marker: bool) -> Instance:
    shared = set(trees[0].leaf_labels)
    for tree in trees[1:]:
        shared.intersection_update(tree.leaf_labels)
        if not shared:
            examples = f"{trees[0].leaf_labels[0]!r} and {tree.leaf_labels[0]!r}"
            cause = f"the trees have no leaf in common (their labels look like {examples})"
            raise InputError(cause, tree.place)
    dropped: set[str] = set()
    restricted = []
    for tree in trees:
        if len(tree.leaves) > len(shared):
            dropped.update(set(tree.leaf_labels) - shared)
            tree = tree.restricted(shared)
        restricted.append(tree)
    return Instance(tuple(restricted), root_marker, tuple(sorted(dropped)))


class TableInstance(NamedTuple):
    trees: tuple[Tree | InputError, ...]
    """Each tree once prepared, or why it cannot be used. A reference comes first."""
    names: tuple[str, ...]
    has_reference: bool
    root_marker: bool

    def traits(self) -> Traits:
        return _traits([tree for tree in self.trees if isinstance(tree, Tree)])

    def pairs(self) -> list[tuple[int, int]]:
        if self.has_reference:
            return [(0, other) for other in range(1, len(self.trees))]
        return list(combinations(range(len(self.trees)), 2))

    def pair(self, first: int, second: int) -> Instance:
        """Raises InputError if the two trees are no instance."""
        trees = []
        for tree in (self.trees[first], self.trees[second]):
            if isinstance(tree, InputError):
                raise InputError(tree.cause, tree.place)
            trees.append(tree)
        return on_shared_leaves(trees, self.root_marker)
