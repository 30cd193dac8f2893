"""From the inputs to one tree or one sample for each family, and the families that are bad."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import chain, islice
from os.path import basename
from typing import Any

import attrs

from refimpl.errors import InputError, LimitError, RefimplError, listing
from refimpl.reader import Reader, TreeFile
from refimpl.tree import Tree
from refimpl.tree_tools import require_distinct_leaves
from refimpl_reconcile.instance.shelf import TREES, Shelf
from refimpl_reconcile.read.species_names import SpeciesNames

_SPECIES_FILE = r"(?i)species(?:\.\w+)?|.*species.?tree.*"
_SAMPLE_FILES = (".ufboot", ".boottrees", ".bootstraps", ".treelist", ".t", ".trprobs")


class Entry:
    """One family while it is read."""

    def __init__(self, file: TreeFile, shelf: Shelf[list[Tree]], trees: list[Tree]) -> None:
        self.shelf, self._index = shelf, len(shelf)
        shelf.append(trees)
        self.number, self.has_trees = 0, bool(trees)
        self.place = trees[0].place if trees else ""
        self.mapping = file.mapping
        self.is_listed = bool(file.name)
        """Whether a families file names it."""
        self.fault: RefimplError | None = None

    @property
    def trees(self) -> list[Tree]:
        """One, unless it is a sample; none for a family that cannot be read."""
        return self.shelf[self._index]

    @trees.setter
    def trees(self, trees: list[Tree]) -> None:
        self.shelf[self._index], self.has_trees = trees, bool(trees)


class _File:
    """The families of a file, and the signs that it may be the species tree."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.entries: list[Entry] = []
        self.trees = self.lost = 0
        self.has_bare_species = False


def read_entries(
    inputs: Sequence[Any],
    samples: bool,
    species: SpeciesNames | None,
    reader: Reader,
    marked: Callable[[Tree], Tree],
) -> list[Entry]:
    """`marked` says of each tree whether its root is free."""
    shelf: Shelf[list[Tree]] = Shelf(TREES, reader.is_frugal)
    files = []
    for given in reader.tree_files(inputs):
        files.append(file := _File(given.path))
        found = iter(given.entries)
        first = list(islice(found, 2))
        for group in [[*first, *found]] if samples else ([tree] for tree in chain(first, found)):
            file.trees += len(group)
            if species is not None and not file.has_bare_species:
                read = (tree for tree in group if isinstance(tree, Tree))
                file.has_bare_species = any(species.names.issuperset(t.leaf_labels) for t in read)
            try:
                trees = _family(group, samples, file)
                if samples or (given.name and len(first) == 1):
                    trees[0] = attrs.evolve(trees[0], name=given.name)
                file.entries.append(Entry(given, shelf, list(map(marked, trees))))
            except (InputError, LimitError) as error:
                file.entries.append(Entry(given, shelf, []))
                file.entries[-1].fault = error
    if len(files) > 1:
        files = _without_the_species_tree(files, species, reader)
    entries = [entry for file in files for entry in file.entries]
    for number, entry in enumerate(entries, 1):
        entry.number = number
    if not entries:
        raise InputError("no tree was given")
    if lost := sum(file.lost for file in files):
        reader.notice(f"left out {lost} leaves named *LOST, which are Notung's losses and no genes")
    return entries


def _family(group: list[Tree | RefimplError], is_sample: bool, file: _File) -> list[Tree]:
    trees = []
    for tree in group:
        if isinstance(tree, RefimplError):
            raise tree
        trees.append(_without_lost_leaves(tree))
        file.lost += len(tree.leaves) - len(trees[-1].leaves)
    if is_sample:
        _require_one_set_of_genes(trees)
    return trees


def _without_lost_leaves(tree: Tree) -> Tree:
    genes = [label for label in tree.leaf_labels if not label.endswith("*LOST")]
    if not genes:
        raise InputError("the tree has only *LOST leaves", tree.place)
    return tree.restricted(None if len(genes) == len(tree.leaves) else set(genes))


def _require_one_set_of_genes(trees: list[Tree]) -> None:
    genes = set(trees[0].leaf_labels)
    for tree in trees:
        require_distinct_leaves(tree, "sampled tree")
        if odd := genes.symmetric_difference(tree.leaf_labels):
            cause = (
                f"the trees of a sample need the same genes, but differ in {listing(sorted(odd))}"
            )
            raise InputError(cause, tree.place)


def _without_the_species_tree(
    files: list[_File], species: SpeciesNames | None, reader: Reader
) -> list[_File]:
    """It is known by its file, by a name such as SpeciesTree.txt, or as the one copy of it."""
    alone = [file for file in files if file.path and file.trees == 1 and file.entries[0].has_trees]
    taken = [file for file in alone if re.fullmatch(_SPECIES_FILE, basename(file.path))]
    taken = taken if 2 * len(taken) <= len(files) else []
    if species is not None:
        own = species.tree.place.rpartition(":")[0]
        taken += [file for file in alone if reader.is_same_file(file.path, own)]
        bare = [file for file in files if file.has_bare_species]
        if len(bare) == 1 and bare[0] in alone and bare[0].path != "<text>":
            taken += bare * (
                sorted(bare[0].entries[0].trees[0].leaf_labels) == sorted(species.names)
            )
    paths = dict.fromkeys(file.path for file in taken)
    for path in paths:
        reader.notice(f"{path}: this is a species tree, so it is not taken for a gene family")
    return [file for file in files if file.path not in paths]


def genes_of_a_sample(tree: Tree, species_of: Mapping[str, str]) -> int | None:
    """A digest of the genes, if another tree with the same would suggest a sample of one family.

    Trees of bare species may well have the same.
    """
    path, genes = tree.place.rpartition(":")[0], tree.leaf_labels
    if len(genes) < 3 or (species_of[genes[0]] == genes[0] and not path.endswith(_SAMPLE_FILES)):
        return None
    return hash(frozenset(genes)) if len(set(genes)) == len(genes) else None
