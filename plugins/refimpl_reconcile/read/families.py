"""Gene trees as the problems take them: mapped to species, and rooted or free to be rooted."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import attrs

from refimpl.errors import InputError, LimitError, UsageError, listing, suggestion
from refimpl.reader import Reader
from refimpl.tree import Tree
from refimpl.tree_tools import (
    distinct_names,
    doubt_about_support,
    looks_unrooted,
    rooted_by_outgroup,
)
from refimpl_reconcile.instance import Families
from refimpl_reconcile.instance.families import is_resolved
from refimpl_reconcile.instance.sample import Sample, amalgamated
from refimpl_reconcile.instance.shelf import TREE, Shelf
from refimpl_reconcile.read.assignment import Assignment, refusal
from refimpl_reconcile.read.gene_files import Entry, genes_of_a_sample, read_entries
from refimpl_reconcile.read.options import GeneOptions
from refimpl_reconcile.read.species_hints import doubts
from refimpl_reconcile.read.species_names import SpeciesNames

__all__ = ["GeneOptions", "load_families"]


def load_families(
    inputs: Sequence[Any], options: GeneOptions, reader: Reader, species: Tree | None = None
) -> Families:
    """`species` has the species that genes may be of, if those are known."""
    known = None if species is None else SpeciesNames(species)
    rooting = _rooting(options)
    marked = partial(_with_root_marked, rooting=rooting)
    entries = read_entries(inputs, options.samples, known, reader, marked)
    assignment = Assignment([entry for entry in entries if entry.has_trees], options, reader, known)
    species_of, survey = assignment.species_of, _Survey(assignment.species_of)
    kept: Shelf[Tree] = Shelf.following(entries[0].shelf, TREE)
    numbers = []
    good = [entry for entry in entries if entry.has_trees and not entry.fault]
    for number, tree in _prepared(good, options, reader):
        numbers.append(number)
        kept.append(tree)
        survey.add(tree)
    faults = [entry.fault for entry in entries if entry.fault]
    if faults and not (options.skip_bad and numbers):
        raise refusal(entries, assignment)
    if not numbers:
        raise InputError("--prune-unknown leaves no gene: none is of a known species")
    if faults:
        reader.notice("\n  ".join([f"skipped {len(faults)} bad gene families:", *map(str, faults)]))
    dropped = [
        {"number": entry.number, "reason": str(entry.fault or "no gene is of a known species")}
        for entry in entries
        if entry.fault or not entry.has_trees
    ]
    names = distinct_names(survey.titles) if len(entries) > 1 else None
    for index, name in enumerate(names or ()):
        if name != survey.titles[index].name:
            kept[index] = attrs.evolve(kept[index], name=name)
    if known is None:
        for doubt in doubts(kept, species_of, options):
            reader.notice(doubt)
    if not options.samples and survey.sample_files:
        reader.notice(
            f"trees in {listing(sorted(survey.sample_files), 3)} have the same genes, and each "
            "counts as a family; if they are bootstrap or posterior samples of one, give --samples"
        )
    if rooting == "outgroup":
        _root_by_outgroup(kept, species_of, options.outgroup, reader)
    families = Families(
        kept.finished(),
        tuple(numbers),
        species_of,
        tuple(dropped),
        tuple(assignment.pruned),
        options.skip_bad,
    )
    if rooting == "taxa":
        from refimpl_reconcile.read.taxon_rooting import root_by_taxa

        families = root_by_taxa(families, options, reader)
    if rooting in ("outgroup", "taxa"):
        survey = _Survey(species_of, families.trees)
    survey.report_open_choices(reader)
    return families


class _Title(NamedTuple):
    name: str
    place: str


class _Survey:
    """What is to be said of all the trees, gathered as they pass."""

    def __init__(self, species_of: Mapping[str, str], trees: Iterable[Tree] = ()) -> None:
        self._species_of = species_of
        self.titles: list[_Title] = []
        self.sample_files: set[str] = set()
        self._seen: set[int] = set()
        self._single = self._unrooted = self._unresolved = 0
        for tree in trees:
            self.add(tree)

    def add(self, tree: Tree) -> None:
        self.titles.append(_Title(tree.name, tree.place))
        if (genes := genes_of_a_sample(tree, self._species_of)) is not None:
            if genes in self._seen:
                self.sample_files.add(tree.place.rpartition(":")[0])
            self._seen.add(genes)
        if not isinstance(tree, Sample):
            self._single += 1
            self._unrooted += tree.rooted is False
            self._unresolved += not is_resolved(tree)

    def report_open_choices(self, reader: Reader) -> None:
        if self._unrooted:
            reader.notice(
                f"{self._unrooted} of {self._single} gene trees are unrooted, and are rooted at "
                "least cost; --rooting offers other ways"
            )
        if self._unresolved:
            reader.notice(
                f"{self._unresolved} of {self._single} gene trees have polytomies, resolved at "
                "least cost"
            )


def _rooting(options: GeneOptions) -> str:
    rooting = options.rooting or ("taxa" if options.taxa is not None else "auto")
    if rooting != "taxa" and (options.taxa is not None or options.taxon_ages is not None):
        raise UsageError("--taxa and --taxon-ages are used together, with --rooting taxa")
    if options.samples and rooting not in ("auto", "all"):
        raise UsageError(
            f"a sample is rooted at least cost, so --samples cannot root by {rooting!r}"
        )
    return "all" if options.samples else rooting


def _prepared(
    entries: list[Entry], options: GeneOptions, reader: Reader
) -> Iterator[tuple[int, Tree]]:
    """The number and the tree of each family: collapsed, weighted and amalgamated."""
    every = (tree for entry in entries for tree in entry.trees)
    if options.min_support is not None and (
        doubt := doubt_about_support(every, options.min_support)
    ):
        reader.notice(doubt)
    is_weighted, has_weights = not options.ignore_weights and not options.samples, False
    for entry in entries:
        trees = list(entry.trees)
        has_weights = has_weights or any(tree.weight != 1 for tree in trees)
        if trees[0].rooted is False:  # pruning may have left two children at the top
            trees = [_with_root_marked(tree, "all") for tree in trees]
        if options.min_support is not None:
            trees = [tree.collapsed(options.min_support) for tree in trees]
        if not is_weighted and trees[0].weight != 1:
            trees[0] = attrs.evolve(trees[0], weight=Fraction(1))
        try:
            yield entry.number, amalgamated(trees) if trees[1:] else trees[0]
        except LimitError as error:
            entry.fault = error
    if has_weights:
        use = "multiply their trees' costs" if is_weighted else "are ignored"
        reader.notice(f"the gene trees have weights, which {use}")


def require_species(names: Sequence[str], known: Collection[str], role: str) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"{name!r} in {role} is in no gene tree{suggestion(name, known)}")


def _with_root_marked(tree: Tree, rooting: str) -> Tree:
    written_unrooted = tree.rooted is False or looks_unrooted(tree)
    unrooted = rooting == "all" or (rooting != "keep" and written_unrooted)
    if not unrooted or len(tree.leaves) < 3:
        return tree if tree.rooted is None else attrs.evolve(tree, rooted=None)
    return _unrooted(tree)


def _unrooted(tree: Tree) -> Tree:
    """A root with two children is no node of the unrooted tree."""
    top = tree.children[tree.root]
    if len(top) == 2:
        inner = [child for child in top if tree.children[child]]
        # The two branches are one, so keep the half that carries the support.
        tree = tree.contracted([min(inner, key=lambda child: tree.support(child) is not None)])
    return tree if tree.rooted is False else attrs.evolve(tree, rooted=False)


def _root_by_outgroup(
    trees: Shelf[Tree],
    species_of: Mapping[str, str],
    outgroup: Sequence[str] | None,
    reader: Reader,
) -> None:
    if not outgroup:
        raise UsageError("--rooting outgroup needs --outgroup")
    require_species(outgroup, set(species_of.values()), "--outgroup")
    failed = []
    for number, tree in enumerate(trees, 1):
        genes = {leaf for leaf in tree.leaves if species_of[tree.labels[leaf]] in outgroup}
        try:
            trees[number - 1] = attrs.evolve(rooted_by_outgroup(tree, genes), rooted=None)
        except InputError:
            failed.append(number)
    if failed:
        reader.notice(
            f"no branch parts the outgroup from the rest in gene trees {listing(failed)}; "
            "they are treated as with --rooting auto"
        )
