"""A species tree grown one species at a time, scored on gene trees cut down to its species."""

from __future__ import annotations

from refimpl.ancestry import Ancestry
from refimpl_supertree.fast.genes import Group
from refimpl_supertree.fast.placement import Placement, accumulate
from refimpl_supertree.shapes import FORK, WORD_BITS, Shape, members, parents_of, word_at


def entries_by_species(group: Group, species: int) -> list[list[int]]:
    """For each species, the entries whose clade has it, in order."""
    containing: list[list[int]] = [[] for _ in range(species)]
    for entry, clade in enumerate(group.clades):
        start = 0
        while clade:  # word by word, since long arithmetic on every bit is slow
            for number in members(word_at(clade, 0)):
                containing[start + number].append(entry)
            clade >>= WORD_BITS
            start += WORD_BITS
    return containing


class GrowingTree:
    """Each step takes time linear in the tree and in the entries that have the new species."""

    def __init__(
        self, group: Group, containing: list[list[int]], dup: int, loss: int, from_lca: bool
    ) -> None:
        self._group, self._containing = group, containing
        self._dup, self._loss, self._from_lca = dup, loss, from_lca
        self.shape: Shape = []
        self.cost = 0
        self._tree = Ancestry([-1])
        # Nodes are renumbered by each insertion, so images are kept as lasting names.
        self._names: list[int] = []
        self._node_of = [-1] * (2 * len(containing) + 1)  # the last is for "no image"
        self._images = [-1] * len(group.clades)
        self._masses = [0] * (2 * len(containing))
        self._present = [0] * (max(len(group.clades), len(containing)) + 1)
        """1 for an entry with a species of the tree. The last is for a leaf's missing child."""
        self._entry_forks = [0] * len(group.clades)
        self._has = [-1] * len(group.clades)

    def best_place(self, species: int) -> tuple[int, int]:
        """The least that adding the species costs, and the first node above which it does so."""
        tree, group = self._tree, self._group
        if not self.shape:
            forks = [entry for entry in self._containing[species] if group.left[entry] >= 0]
            alone = [
                e
                for e in forks
                if group.clades[group.left[e]] & group.clades[group.right[e]] & 1 << species
            ]
            return self._dup * sum(group.weights[entry] for entry in alone), -1
        placement = Placement(
            tree, [self._masses[name] for name in self._names], self._dup, self._loss
        )
        inside, old_depths, forks_gained = self._file_masses(placement, species)
        speciations = self._file_speciations(placement, species)
        placement.finish(inside)
        above_root = self._loss * (placement.apart[-1] + inside - old_depths)
        above_root += self._dup * forks_gained - placement.saving * speciations
        accumulate(placement.steps, tree.parents)
        least = min(placement.steps)
        return above_root + least, placement.steps.index(least)

    def _file_masses(self, placement: Placement, species: int) -> tuple[int, int, int]:
        """The mass of the entries that appear, Σ mass · depth of the rest, and the new forks."""
        present, entries = self._present, self._containing[species]
        forks_gained = inside = old_depths = 0
        for entry in entries:
            present[entry] = 1
            forks = self._forks(entry)
            forks_gained += forks - self._entry_forks[entry]
            image, mass = self._node_of[self._images[entry]], self._other_mass(entry)
            if image < 0:
                inside += mass - forks
            else:
                before = mass - self._entry_forks[entry]
                placement.apart[image] -= before
                placement.mixed[image] += mass - forks
                old_depths += before * self._tree.depths[image]
        for entry in entries:
            present[entry] = int(self._images[entry] >= 0)
        return inside, old_depths, forks_gained

    def _file_speciations(self, placement: Placement, species: int) -> int:
        """The speciations gained, less those lost, when the species goes above the root."""
        group, has, node_of, images = self._group, self._has, self._node_of, self._images
        speciations = 0
        for entry in self._containing[species]:
            has[entry] = species
            left, right, weight = group.left[entry], group.right[entry], group.weights[entry]
            if left < 0:
                continue
            if has[left] != species:
                left, right = right, left
            second = node_of[images[right]]
            if second < 0:
                continue
            image, first = node_of[images[entry]], node_of[images[left]]
            alone = weight * (has[right] != species)
            if first < 0:
                speciations += alone
                placement.unless_below[second] += alone
            elif image != first and image != second:
                speciations -= weight
                placement.if_within[self._tree.child_toward(image, first)] += alone
        return speciations

    def add(self, species: int) -> None:
        """Add the species at its best place."""
        gain, target = self.best_place(species)
        self.cost += gain
        entries = self._containing[species]
        leaf = len(self._names)
        self.shape[target + 1 : target + 1] = [species, FORK] if self.shape else [species]
        self._names[target + 1 : target + 1] = [leaf, leaf + 1] if leaf else [leaf]
        for node, name in enumerate(self._names):
            self._node_of[name] = node
        self._tree = Ancestry(parents_of(self.shape))
        for entry in entries:
            name, mass = self._images[entry], self._other_mass(entry)
            if name < 0:
                name, self._present[entry] = leaf, 1
            else:
                self._masses[name] -= mass - self._entry_forks[entry]
                name = self._names[self._tree.lca(self._node_of[name], target + 1)]
            self._images[entry], self._entry_forks[entry] = name, self._forks(entry)
            self._masses[name] += mass - self._entry_forks[entry]

    def _other_mass(self, entry: int) -> int:
        """What a present entry weighs, apart from its forks."""
        group = self._group
        return group.weights[entry] * (group.left[entry] < 0) - group.roots[entry] * self._from_lca

    def _forks(self, entry: int) -> int:
        """A fork of a gene tree is there only while both of its children are."""
        group, present = self._group, self._present
        return group.weights[entry] * present[group.left[entry]] * present[group.right[entry]]
