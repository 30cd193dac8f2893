"""Gene trees reduced to what the cost depends on: their distinct splits, with weights."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from refimpl.ancestry import greater, lesser
from refimpl.tree import Tree
from refimpl_reconcile.fast.pricing import Pool
from refimpl_reconcile.instance import Sample
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import Shape, members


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

    def add_group(self, other: Group, new: Mapping[int, int] | None = None) -> None:
        """With `new`, only the entries whose species all have new numbers there."""
        entries = [-1] * len(other.left)
        for entry, left in enumerate(other.left):
            right, weight = other.right[entry], other.weights[entry]
            if left < 0 and (new is None or right in new):
                entries[entry] = self.add_leaf(right if new is None else new[right], weight)
            elif left >= 0 and entries[left] | entries[right] >= 0:
                entries[entry] = self.add_split(entries[left], entries[right], weight)
            else:
                continue
            self.roots[entries[entry]] += other.roots[entry]

    def add_pool(self, pool: Pool, chosen: Sequence[int], weights: Sequence[int]) -> None:
        """The families of a pool, with these weights, and each entry split as chosen."""
        uses = [-1] * len(pool.species)  # a family of weight 0 is there too
        for root, weight in zip(pool.roots, weights):
            uses[root] = max(uses[root], 0) + weight
        for entry in range(len(uses) - 1, -1, -1):
            if uses[entry] >= 0 and pool.species[entry] < 0:
                for side in (pool.lefts[chosen[entry]], pool.rights[chosen[entry]]):
                    uses[side] = max(uses[side], 0) + uses[entry]
        own = [-1] * len(uses)
        for entry, weight in enumerate(uses):
            if weight >= 0 and pool.species[entry] >= 0:
                own[entry] = self.add_leaf(pool.species[entry], weight)
            elif weight >= 0:
                left, right = pool.lefts[chosen[entry]], pool.rights[chosen[entry]]
                own[entry] = self.add_split(own[left], own[right], weight)
        for root, weight in zip(pool.roots, weights):
            self.roots[own[root]] += weight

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

    def __init__(self, instance: Instance, trees: Iterable[Tree]) -> None:
        self._instance = instance
        self.groups: dict[int, Group] = defaultdict(Group)
        for tree in trees:
            group = self.groups[instance.counted_species(tree)]
            group.add_tree(tree.parents, instance.leaf_species(tree), instance.weight_of(tree))

    def coarsened(self, pieces: Sequence[Shape]) -> Genes:
        """Piece i as the species i. Only the gene subtrees that lie within the pieces are kept."""
        new = {item: number for number, piece in enumerate(pieces) for item in piece if item >= 0}
        coarse = Genes(self._instance, ())
        for present, group in self.groups.items():
            key = sum({1 << new[number] for number in members(present) if number in new})
            if key:
                coarse.groups[key].add_group(group, new)
        return coarse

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


def first_genes(instance: Instance) -> Genes:
    """The gene trees before any species tree is known: a free root is on the most central edge."""
    if Genes not in instance.memo:
        instance.memo[Genes] = Genes(instance, centrally_rooted(instance))
    genes: Genes = instance.memo[Genes]
    return genes


def centrally_rooted(instance: Instance) -> list[Tree]:
    if centrally_rooted not in instance.memo:
        instance.memo[centrally_rooted] = list(map(_centrally_rooted, instance.families.trees))
    trees: list[Tree] = instance.memo[centrally_rooted]
    return trees


def _centrally_rooted(tree: Tree) -> Tree:
    """An unrooted tree, rooted on the edge that parts its leaves most evenly."""
    if tree.rooted is not False:
        return tree
    sizes = [int(not below) for below in tree.children]
    for node in range(tree.root):
        sizes[tree.parents[node]] += sizes[node]
    return tree.rooted_above(min(range(tree.root), key=lambda n: abs(2 * sizes[n] - sizes[-1])))
