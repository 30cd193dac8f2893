"""A family given as a sample of trees, and the trees that can be amalgamated from it (rule R10)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import attrs

from refimpl.errors import LimitError
from refimpl.tree import Tree

MAX_NEIGHBOURS = 9
"""Of one node. All resolutions of a polytomy count as seen."""


@attrs.frozen(slots=False, repr=False)
class Sample(Tree):
    """The first tree, unrooted. Bit i of a clade stands for its i-th leaf."""

    splits: Mapping[int, Sequence[int]] = attrs.field(factory=dict, eq=False)
    """For each clade of several genes, in increasing order, the lesser part of each split that was
    seen. The last is the whole family, whose splits are the edges."""

    @property
    def everything(self) -> int:
        return (1 << len(self.leaves)) - 1

    def with_splits(self, part_of: Mapping[int, int]) -> Tree:
        """The rooted binary tree in which each of its clades has the given part as a child."""
        clades, children = [self.everything], []
        for clade in clades:
            sides = [part_of[clade], clade ^ part_of[clade]] if clade in self.splits else []
            children.append(range(len(clades), len(clades) + len(sides)))
            clades += sides
        labels, comments = (
            ["" if c in self.splits else texts[self.leaves[c.bit_length() - 1]] for c in clades]
            for texts in (self.labels, self.comments)
        )
        tree = Tree.from_children(children, labels, 0, None, comments)
        return attrs.evolve(tree, name=self.name, place=self.place)

    def amalgamations(self) -> Iterator[Tree]:
        """Every rooted binary tree whose splits were all seen. Exponential."""
        partial: list[tuple[dict[int, int], list[int]]] = [({}, [self.everything])]
        while partial:
            chosen, (clade, *rest) = partial.pop()
            for part in self.splits[clade]:
                waiting = rest + [side for side in (part, clade ^ part) if side in self.splits]
                if waiting:
                    partial.append(({**chosen, clade: part}, waiting))
                else:
                    yield self.with_splits({**chosen, clade: part})


def amalgamated(trees: Sequence[Tree]) -> Tree:
    """The trees are unrooted, on the same distinct genes."""
    first = trees[0]
    if len(first.leaves) < 3 or len(trees) == 1:
        return first
    bits = {gene: 1 << number for number, gene in enumerate(first.leaf_labels)}
    everything = (1 << len(bits)) - 1
    seen: dict[int, set[int]] = {}
    for tree in trees:
        clades = [0] * len(tree)
        for node, below in enumerate(tree.children):
            around = [clades[child] for child in below]
            clades[node] = sum(around) if below else bits[tree.labels[node]]
            if below and node != tree.root:
                around.append(everything ^ clades[node])
            if len(around) > MAX_NEIGHBOURS:
                cause = f"over the limit on a polytomy in a sample, {MAX_NEIGHBOURS} neighbours"
                raise LimitError(cause, tree.place)
            for one, other in _joins(around):
                seen.setdefault(one | other, set()).add(min(one, other))
    seen[everything] = {min(clade, everything ^ clade) for clade in (*seen, *bits.values())}
    splits = {clade: sorted(seen[clade]) for clade in sorted(seen)}
    shape = first.parents, first.labels, ("",) * len(first), first.comments
    return Sample(*shape, rooted=False, name=first.name, place=first.place, splits=splits)


def _joins(around: list[int]) -> list[tuple[int, int]]:
    """Each two disjoint unions of a node's neighbours that leave one out."""
    if len(around) <= 3:
        return (
            [(around[0], around[1]), (around[0], around[2]), (around[1], around[2])]
            if around[2:]
            else []
        )
    return [
        (sum(side), sum(group) - sum(side))
        for size in range(2, len(around))
        for group in combinations(around, size)
        for part in range(1, size)
        for side in combinations(group[1:], part)
    ]
