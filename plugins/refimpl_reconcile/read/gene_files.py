"""From the inputs to one tree or one sample for each family, and the families that are bad."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from os.path import basename
from typing import Any

import attrs

from refimpl.errors import InputError, LimitError, RefimplError, listing
from refimpl.reader import Reader, Source, TreeFile
from refimpl.tree import Tree
from refimpl.tree_tools import require_distinct_leaves
from refimpl_reconcile.read.species_names import SpeciesNames

_SPECIES_FILE = r"(?i)species(?:\.\w+)?|.*species.?tree.*"
_SAMPLE_FILES = (".ufboot", ".boottrees", ".bootstraps", ".treelist", ".t", ".trprobs")


@attrs.define
class Entry:
    """One family while it is read."""

    number: int
    trees: list[Tree]
    """One, unless it is a sample; none for a family that cannot be read."""
    mapping: Source | None = None
    is_listed: bool = False
    """Whether a families file names it."""
    fault: RefimplError | None = None

    @property
    def place(self) -> str:
        return self.trees[0].place


def read_entries(
    inputs: Sequence[Any], samples: bool, species: SpeciesNames | None, reader: Reader
) -> list[Entry]:
    files = reader.tree_files(inputs)
    groups = [(file, list(file.entries)) for file in files]
    if len(files) > 1:
        groups = _without_the_species_tree(groups, species, reader)
    entries: list[Entry] = []
    lost = 0
    for file, found in groups:
        for trees in [found] if samples else ([tree] for tree in found):
            entry = Entry(len(entries) + 1, [], file.mapping, bool(file.name))
            entries.append(entry)
            try:
                for tree in trees:
                    if isinstance(tree, RefimplError):
                        raise tree
                    entry.trees.append(_without_lost_leaves(tree))
                    lost += len(tree.leaves) - len(entry.trees[-1].leaves)
                if samples:
                    _require_one_set_of_genes(entry.trees)
                if samples or (file.name and len(found) == 1):
                    entry.trees[0] = attrs.evolve(entry.trees[0], name=file.name)
            except (InputError, LimitError) as error:
                entry.trees, entry.fault = [], error
    if not entries:
        raise InputError("no tree was given")
    if lost:
        reader.notice(f"left out {lost} leaves named *LOST, which are Notung's losses and no genes")
    return entries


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


_Group = tuple[TreeFile, list[Any]]


def _without_the_species_tree(
    groups: list[_Group], species: SpeciesNames | None, reader: Reader
) -> list[_Group]:
    """It is known by its file, by a name such as SpeciesTree.txt, or as the one copy of it."""
    alone = [g for g in groups if g[0].path and len(g[1]) == 1 and isinstance(g[1][0], Tree)]
    taken = [group for group in alone if re.fullmatch(_SPECIES_FILE, basename(group[0].path))]
    taken = taken if 2 * len(taken) <= len(groups) else []
    if species is not None:
        own = species.tree.place.rpartition(":")[0]
        taken += [group for group in alone if reader.is_same_file(group[0].path, own)]
        plain = [
            group
            for group in groups
            if any(
                isinstance(t, Tree) and species.names.issuperset(t.leaf_labels) for t in group[1]
            )
        ]
        if len(plain) == 1 and plain[0] in alone and plain[0][0].path != "<text>":
            taken += plain * (sorted(plain[0][1][0].leaf_labels) == sorted(species.names))
    paths = dict.fromkeys(group[0].path for group in taken)
    for path in paths:
        reader.notice(f"{path}: this is a species tree, so it is not taken for a gene family")
    return [group for group in groups if group[0].path not in paths]


def samples_taken_for_families(trees: Sequence[Tree], species_of: Any) -> Iterator[str]:
    """The files of trees that have the same genes. Trees of bare species may well have."""
    seen: set[int] = set()
    for tree in trees:
        path, genes = tree.place.rpartition(":")[0], tree.leaf_labels
        if len(genes) > 2 and (species_of[genes[0]] != genes[0] or path.endswith(_SAMPLE_FILES)):
            key = frozenset(genes)
            if len(key) == len(genes) and hash(key) in seen:
                yield path
            seen.add(hash(key))
