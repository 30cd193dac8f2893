"""The sizes of Ed sets and the numbers of speciations, summed over the gene trees (rule S4).

Both are sums over distinct gene clades and splits, so no tree is walked for a partition.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from refimpl.tree import Tree
from refimpl_supertree.fast.genes import Genes, node_clades
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import WORD_BITS, size_of, word_at

_Polytomy = tuple[list[int], int, int]
"""The children's clades, the number of the family's group, and the weight."""


class _Words:
    """A column of sets cut into machine words, which PyPy tests far faster than long integers."""

    def __init__(self, sets: list[int], everything: int) -> None:
        self._shifts = range(0, everything.bit_length(), WORD_BITS)
        self._columns = [[word_at(each, shift) for each in sets] for shift in self._shifts]
        self._scratch = [0] * len(sets)

    def inside(self, chosen: list[int], outer: int, inner: int) -> list[int]:
        """Of the chosen sets, those that have no species of `outer` outside `inner`."""
        kept = self._scratch
        for column, shift in zip(self._columns, self._shifts):
            if barred := word_at(outer ^ inner, shift):
                count = 0
                for index in chosen:
                    kept[count] = index
                    count -= ((column[index] & barred) - 1) >> 63  # adds 1 if nothing is barred
                chosen = kept[:count]
        return chosen


class Terms:
    """Weights that count for every set of species that contains their clade."""

    def __init__(self) -> None:
        self.clades: list[int] = []
        self.details: list[int] = []
        self.weights: list[int] = []

    def add(self, clade: int, detail: int, weight: int) -> None:
        if weight:
            self.clades.append(clade)
            self.details.append(detail)
            self.weights.append(weight)

    def total(self, chosen: list[int]) -> int:
        return _total(self.weights, chosen)


class EdCounts:
    """The terms of all the gene trees."""

    def __init__(
        self, instance: Instance, genes: Genes, unresolved: Iterable[Tree] = (), species: int = 0
    ) -> None:
        """`species` is their number, if the genes do not have those of the instance."""
        self.dup, self.loss, _ = instance.whole_costs
        self.losses = instance.rules.losses
        self.species = (1 << species) - 1 or instance.everything
        self.leaves = instance.weighted_leaves
        """With their weights. No |Ed(V)| is greater."""
        self.within_species = 0
        """The binary nodes inside single species: duplications that c({s}) = 0 leaves out."""
        self.lineages = Terms()
        """+1 for a leaf and -1 for a fork, whose sum is |Ed(V)|; one term for each clade."""
        self.shares: list[list[int]] = []
        """Under `pruned`, each of those terms by groups: a group's number, its share, and so on."""
        self.groups: dict[int, int] = {}
        """The number of each group of families, by the species that they have."""
        self._term_of: dict[int, int] = {}
        self.forks = Terms()
        """The nodes whose children share no species. The detail is one child's clade."""
        self.families = Terms()
        self.polytomies: list[_Polytomy] = []
        for tree in unresolved:
            self._add_unresolved(instance, tree)
        for present, group in genes.groups.items():
            number = self.groups.setdefault(present, len(self.groups))
            for entry, mass in enumerate(group.masses_by_clade()):
                self._add_lineage(group.clades[entry], number, mass)
        group = genes.merged
        for entry, left in enumerate(group.left):
            self._add_root(group.clades[entry], group.roots[entry])
            if left >= 0:
                self._add_fork(
                    group.clades[left], group.clades[group.right[entry]], group.weights[entry]
                )

    def _add_unresolved(self, instance: Instance, tree: Tree) -> None:
        clades, weight = node_clades(instance, tree), instance.weight_of(tree)
        number = self.groups.setdefault(instance.counted_species(tree), len(self.groups))
        self._add_root(clades[-1], weight)
        for clade, below in zip(clades, tree.children):
            parts = [clades[child] for child in below]
            if len(parts) > 2:
                self.polytomies.append((parts, number, weight))
                continue
            self._add_lineage(clade, number, -weight if parts else weight)
            if parts:
                self._add_fork(parts[0], parts[1], weight)

    def _add_lineage(self, clade: int, group: int, weight: int) -> None:
        if not weight:
            return
        term = self._term_of.setdefault(clade, len(self.shares))
        if term < len(self.shares):
            self.lineages.weights[term] += weight
        else:
            self.lineages.add(clade, 0, weight)
            self.shares.append([])
        if self.losses == "pruned":
            self.shares[term].append(group)
            self.shares[term].append(weight)

    def _add_root(self, clade: int, weight: int) -> None:
        if self.losses == "lca":
            self.families.add(clade, 0, weight)

    def _add_fork(self, first: int, second: int, weight: int) -> None:
        if not first & second:
            self.forks.add(first | second, first, weight)
        elif first == second and not first & (first - 1):
            self.within_species += weight

    @cached_property
    def words(self) -> list[_Words]:
        """The clades of the lineages, forks and families, those of the forks' children, and the
        species of the groups."""
        forks = self.forks
        others = [clade ^ part for clade, part in zip(forks.clades, forks.details)]
        columns = (self.lineages.clades, forks.clades, self.families.clades, forks.details, others)
        return [_Words(column, self.species) for column in (*columns, list(self.groups))]

    def whole(self) -> SetCounts:
        chosen = [list(range(len(t.clades))) for t in (self.lineages, self.forks, self.families)]
        by_group = self.shared_out([0] * len(self.groups), chosen[0], 1)
        return SetCounts(self, self.species, chosen, self.polytomies, by_group)

    def shared_out(self, start: list[int], terms: list[int], sign: int) -> list[int]:
        """Each group's sum after adding or taking away these terms of the lineages."""
        sums = list(start)
        for term in terms:
            shares = self.shares[term]
            for index in range(0, len(shares), 2):
                sums[shares[index]] += sign * shares[index + 1]
        return sums


class SetCounts:
    """The counts for one set V of species; `within` narrows them to a subset."""

    def __init__(
        self,
        counts: EdCounts,
        species: int,
        chosen: list[list[int]],
        polytomies: list[_Polytomy],
        by_group: list[int],
    ) -> None:
        self._counts = counts
        self._species = species
        self._chosen = chosen
        """The positions of the lineages, forks and families that lie in V."""
        self._polytomies = polytomies
        self._by_group = by_group
        """Under `pruned`, each group's sum over those lineages."""

    def within(self, species: int) -> SetCounts:
        counts, by_group = self._counts, self._by_group
        chosen = [
            words.inside(positions, self._species, species)
            for words, positions in zip(counts.words, self._chosen)
        ]
        polytomies = [
            (inside, group, weight)
            for parts, group, weight in self._polytomies
            if len(inside := [part for part in parts if part & species == part]) > 1
        ]
        if counts.losses == "pruned":  # from whichever is nearer: the empty set, or V
            if 2 * size_of(species) < size_of(self._species):
                by_group = counts.shared_out([0] * len(by_group), chosen[0], 1)
            else:
                left_out = _left_out(self._chosen[0], chosen[0])
                by_group = counts.shared_out(by_group, left_out, -1)
        return SetCounts(counts, species, chosen, polytomies, by_group)

    def entering(self) -> int:
        """Σ |Ed(V, G)|. The children of a polytomy that lie in V count once (remark 2.1)."""
        merged = sum((len(parts) - 1) * weight for parts, _, weight in self._polytomies)
        return self._counts.lineages.total(self._chosen[0]) - merged

    def whole_families(self) -> int:
        """Under `lca`, the families that lie in V. No loss above V is charged to them."""
        return self._counts.families.total(self._chosen[2])

    def speciations(self, first: int) -> int:
        """The gene nodes with a child in Ed(V1) and a child in Ed(V2), for V1 = `first`."""
        species, total = self._species, 0
        small = min(first, species ^ first, key=size_of)
        children = self._counts.words[3:5]
        for one, other in (children, children[::-1]):
            forks = one.inside(self._chosen[1], species, small)
            total += self._counts.forks.total(other.inside(forks, species, species ^ small))
        for parts, _, weight in self._polytomies:
            if any(part & first == part for part in parts) and any(not p & first for p in parts):
                total += weight
        return total

    def uncharged(self, parts: list[int]) -> list[int]:
        """For each V1, the lineages of the families that lack one side, and so lose nothing."""
        if self._counts.losses != "pruned":
            return [0] * len(parts)
        entering = list(self._by_group)
        for children, group, weight in self._polytomies:
            entering[group] -= (len(children) - 1) * weight
        groups = [group for group in range(len(entering)) if entering[group]]
        species, words = self._species, self._counts.words[5]
        return [
            _total(entering, words.inside(groups, species, part))
            + _total(entering, words.inside(groups, species, species ^ part))
            for part in parts
        ]


def _total(weights: list[int], chosen: list[int]) -> int:
    total = 0
    for index in chosen:
        total += weights[index]
    return total


def _left_out(positions: list[int], kept: list[int]) -> list[int]:
    """The positions that are not kept. Both lists are in order."""
    rest, passed = [], 0
    for position in positions:
        if passed < len(kept) and kept[passed] == position:
            passed += 1
        else:
            rest.append(position)
    return rest
