"""Many gene families as one graph, in which subtrees that are alike by species are one entry."""

from __future__ import annotations

from collections.abc import Sequence

from refimpl.ancestry import greater, lesser
from refimpl.tree import Tree
from refimpl_reconcile.fast.gene_graph import GeneGraph
from refimpl_reconcile.instance import Sample, is_resolved


class Pool:
    """An entry is a species, or may be split in one or more ways into two earlier entries.

    The entries of the first k families come first, so that those can be priced alone.
    """

    def __init__(self) -> None:
        self.species: list[int] = []
        """That of each entry, and -1 for one with splits."""
        self.starts = [0]
        """Entry e has the splits starts[e] … starts[e + 1] − 1."""
        self.lefts: list[int] = []
        self.rights: list[int] = []
        self.trees: list[Tree] = []
        self.roots: list[int] = []
        """The entry of each family. Its splits are those of all the family's rootings."""
        self._by_number: dict[int, int] = {}
        self._by_splits: dict[tuple[int, ...], int] = {}

    def add(self, tree: Tree, species: Sequence[int]) -> None:
        """`species` has a number for each leaf, and -1 for each inner node."""
        is_plain = is_resolved(tree) and not isinstance(tree, Sample)
        self.roots.append((self._binary if is_plain else self._any)(tree, species))
        self.trees.append(tree)

    def _binary(self, tree: Tree, species: Sequence[int]) -> int:
        below = [-1 if number < 0 else self._leaf(number) for number in species]
        parents, root = tree.parents, tree.root
        if tree.rooted is not False:
            for node in range(root):
                elder = below[parents[node]]
                below[parents[node]] = below[node] if elder < 0 else self._fork(elder, below[node])
            return below[root]
        children, above = tree.children, [-1] * len(tree)
        for node in range(root):
            if below[node] < 0:
                below[node] = self._fork(below[children[node][0]], below[children[node][1]])
        top = children[root]
        for index, child in enumerate(top):
            above[child] = self._fork(below[top[index - 1]], below[top[index - 2]])
        for node in range(root - 1, -1, -1):
            if species[node] < 0:
                first, second = children[node]
                above[first] = self._fork(above[node], below[second])
                above[second] = self._fork(above[node], below[first])
        return self._entry([_split(below[node], above[node]) for node in range(root)])

    def _any(self, tree: Tree, species: Sequence[int]) -> int:
        graph = GeneGraph(tree, species)
        entries: list[int] = []

        def splits(part: int) -> list[int]:
            return [_split(entries[left], entries[right]) for left, right in graph.splits[part]]

        for part, home in enumerate(graph.homes):
            entries.append(self._leaf(home) if home >= 0 else self._entry(splits(part)))
        tops = [split for root in graph.roots for split in splits(root)]
        return self._entry(tops) if tops else entries[-1]

    def _leaf(self, species: int) -> int:
        if ~species not in self._by_number:
            self._by_number[~species] = self._new(species)
        return self._by_number[~species]

    def _fork(self, first: int, second: int) -> int:
        key = _split(first, second)
        entry = self._by_number.get(key, -1)
        if entry < 0:
            self.lefts.append(key >> _BITS)
            self.rights.append(key & _MASK)
            entry = self._by_number[key] = self._new(-1)
        return entry

    def _entry(self, splits: list[int]) -> int:
        key = tuple(sorted(set(splits)))
        if len(key) == 1:
            return self._fork(key[0] >> _BITS, key[0] & _MASK)
        if key not in self._by_splits:
            self.lefts += [split >> _BITS for split in key]
            self.rights += [split & _MASK for split in key]
            self._by_splits[key] = self._new(-1)
        return self._by_splits[key]

    def _new(self, species: int) -> int:
        self.species.append(species)
        self.starts.append(len(self.lefts))
        return len(self.species) - 1


_BITS = 31
_MASK = (1 << _BITS) - 1


def _split(first: int, second: int) -> int:
    """Two entries as one number, whatever their order."""
    return lesser(first, second) << _BITS | greater(first, second)
