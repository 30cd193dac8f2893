"""Gene trees reduced to what the cost depends on: their distinct splits, with weights."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from refimpl.ancestry import greater, lesser
from refimpl.tree import Tree
from refimpl_reconcile.instance import Sample
from refimpl_supertree.instance import Instance


def node_clades(instance: Instance, tree: Tree) -> list[int]:
    """The set of species below each gene node."""
    clades = [0 if number < 0 else 1 << number for number in instance.leaf_species(tree)]
    parents = tree.parents
    for node in range(len(parents) - 1):
        clades[parents[node]] |= clades[node]
    return clades


def possible_clades(instance: Instance, tree: Tree) -> list[int]:
    """The clades of a gene tree; if it is unrooted or a sample, all that it may have."""
    clades = node_clades(instance, tree)
    if isinstance(tree, Sample):
        of_genes = {1 << number: clades[leaf] for number, leaf in enumerate(tree.leaves)}
        for genes, parts in tree.splits.items():
            of_genes[genes] = of_genes[parts[0]] | of_genes[genes ^ parts[0]]
        return list(of_genes.values())
    if tree.rooted is not False:
        return clades
    outside = [0] * len(tree)
    for node in range(tree.root, -1, -1):
        for order in (tree.children[node], tree.children[node][::-1]):
            seen = outside[node]
            for child in order:
                outside[child] |= seen
                seen |= clades[child]
    return clades + outside[:-1]


class Group:
    """Some gene trees together. Entry e is a species if left[e] < 0, and otherwise a split.

    A split's two parts are earlier entries that have those clades.
    """

    def __init__(self) -> None:
        self.clades: list[int] = []
        self.left: list[int] = []
        self.right: list[int] = []
        self.weights: list[int] = []
        """How many gene nodes the entry stands for."""
        self.roots: list[int] = []
        """How many of those are roots."""
        self._by_clade: dict[int, int] = {}
        self._by_parts: dict[int, int] = {}
        self._standard: list[int] = []

    def add_leaf(self, species: int, weight: int) -> int:
        return self._add(~species, -1, species, weight)

    def add_split(self, first: int, second: int, weight: int) -> int:
        first, second = self._standard[first], self._standard[second]
        low, high = lesser(first, second), greater(first, second)
        return self._add(low << 31 | high, low, high, weight)

    def _add(self, key: int, left: int, right: int, weight: int) -> int:
        entry = self._by_parts.get(key, -1)
        if entry < 0:
            entry = self._by_parts[key] = len(self.clades)
            clade = 1 << right if left < 0 else self.clades[left] | self.clades[right]
            self._standard.append(self._by_clade.setdefault(clade, entry))
            self.clades.append(clade)
            self.left.append(left)
            self.right.append(right)
            self.weights.append(0)
            self.roots.append(0)
        self.weights[entry] += weight
        return entry

    def add_tree(self, parents: Sequence[int], species: Sequence[int], weight: int) -> None:
        """A polytomy is taken as a comb of its children."""
        # Leaves have a loop of their own: PyPy compiles every path through a loop separately.
        entries = [-1 if number < 0 else self.add_leaf(number, weight) for number in species]
        for node in range(len(parents) - 1):
            entry, elder = entries[node], entries[parents[node]]
            entries[parents[node]] = entry if elder < 0 else self.add_split(elder, entry, weight)
        self.roots[entries[-1]] += weight

    def add_group(self, other: Group) -> None:
        entries: list[int] = []
        for entry, left in enumerate(other.left):
            right, weight = other.right[entry], other.weights[entry]
            if left < 0:
                entries.append(self.add_leaf(right, weight))
            else:
                entries.append(self.add_split(entries[left], entries[right], weight))
            self.roots[entries[-1]] += other.roots[entry]

    def masses_by_clade(self) -> list[int]:
        """The leaves less the forks with each clade, filed under the first entry that has it."""
        masses = [0] * len(self.clades)
        for entry, weight in enumerate(self.weights):
            masses[self._standard[entry]] += weight if self.left[entry] < 0 else -weight
        return masses

    def can_speciate(self, entry: int) -> bool:
        left = self.left[entry]
        return left >= 0 and not self.clades[left] & self.clades[self.right[entry]]


class Genes:
    """Rooted binary gene trees. Each of `groups` counts its losses in the tree on its key."""

    def __init__(self, instance: Instance, trees: Sequence[Tree]) -> None:
        self.groups: dict[int, Group] = {}
        for tree in trees:
            species = instance.leaf_species(tree)
            present = instance.everything
            if instance.rules.losses == "pruned":
                present = 0
                for leaf in tree.leaves:
                    present |= 1 << species[leaf]
            if present not in self.groups:
                self.groups[present] = Group()
            self.groups[present].add_tree(tree.parents, species, instance.weight_of(tree))

    @cached_property
    def merged(self) -> Group:
        """All the trees as one group."""
        groups = list(self.groups.values())
        if len(groups) == 1:
            return groups[0]
        merged = Group()
        for group in groups:
            merged.add_group(group)
        return merged


def genes_of(instance: Instance, trees: Sequence[Tree]) -> Genes:
    """The groups of the instance's trees as `trees` settle them; made once if they are settled."""
    if not instance.is_settled:
        return Genes(instance, trees)
    if Genes not in instance.memo:
        instance.memo[Genes] = Genes(instance, instance.families.trees)
    genes: Genes = instance.memo[Genes]
    return genes
