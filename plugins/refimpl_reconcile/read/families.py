"""Gene trees as the problems take them: mapped to species, and rooted or free to be rooted."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any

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
from refimpl_reconcile.read.assignment import Assignment, refusal
from refimpl_reconcile.read.gene_files import Entry, read_entries, samples_taken_for_families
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
    entries = read_entries(inputs, options.samples, known, reader)
    readable = [entry for entry in entries if entry.trees]
    for entry in readable:
        entry.trees = [_with_root_marked(tree, rooting) for tree in entry.trees]
    assignment = Assignment(readable, options, reader, known)
    trees = _prepared(
        [entry for entry in readable if entry.trees and not entry.fault], options, reader
    )
    faults = [entry.fault for entry in entries if entry.fault]
    if faults and not (options.skip_bad and trees):
        raise refusal(entries, assignment)
    if not trees:
        raise InputError("--prune-unknown leaves no gene: none is of a known species")
    if faults:
        reader.notice("\n  ".join([f"skipped {len(faults)} bad gene families:", *map(str, faults)]))
    dropped = [
        {"number": entry.number, "reason": str(entry.fault or "no gene is of a known species")}
        for entry in entries
        if entry.number not in trees
    ]
    kept, species_of = _named(list(trees.values()), len(entries)), assignment.species_of
    if known is None:
        for doubt in doubts(kept, species_of, options):
            reader.notice(doubt)
    if not options.samples and (files := set(samples_taken_for_families(kept, species_of))):
        reader.notice(
            f"trees in {listing(sorted(files), 3)} have the same genes, and each counts as a "
            "family; if they are bootstrap or posterior samples of one, give --samples"
        )
    if rooting == "outgroup":
        kept = _rooted_by_outgroup(kept, species_of, options.outgroup, reader)
    families = Families(
        tuple(kept),
        tuple(trees),
        species_of,
        tuple(dropped),
        tuple(assignment.pruned),
        options.skip_bad,
    )
    if rooting == "taxa":
        from refimpl_reconcile.read.taxon_rooting import root_by_taxa

        families = root_by_taxa(families, options, reader)
    _report_open_choices(families.trees, reader)
    return families


def _rooting(options: GeneOptions) -> str:
    rooting = options.rooting or ("taxa" if options.taxa is not None else "auto")
    if rooting != "taxa" and (options.taxa is not None or options.taxon_ages is not None):
        raise UsageError("--taxa and --taxon-ages are used together, with --rooting taxa")
    if options.samples and rooting not in ("auto", "all"):
        raise UsageError(
            f"a sample is rooted at least cost, so --samples cannot root by {rooting!r}"
        )
    return "all" if options.samples else rooting


def _prepared(entries: list[Entry], options: GeneOptions, reader: Reader) -> dict[int, Tree]:
    """The tree of each family, by its number: collapsed, weighted and amalgamated."""
    every = [tree for entry in entries for tree in entry.trees]
    if options.min_support is not None and (
        doubt := doubt_about_support(every, options.min_support)
    ):
        reader.notice(doubt)
    is_weighted = not options.ignore_weights and not options.samples
    if any(tree.weight != 1 for tree in every):
        use = "multiply their trees' costs" if is_weighted else "are ignored"
        reader.notice(f"the gene trees have weights, which {use}")
    prepared = {}
    for entry in entries:
        trees = entry.trees
        if trees[0].rooted is False:  # pruning may have left two children at the top
            trees = [_with_root_marked(tree, "all") for tree in trees]
        if options.min_support is not None:
            trees = [tree.collapsed(options.min_support) for tree in trees]
        if not is_weighted and trees[0].weight != 1:
            trees[0] = attrs.evolve(trees[0], weight=Fraction(1))
        try:
            prepared[entry.number] = amalgamated(trees)
        except LimitError as error:
            entry.fault = error
    return prepared


def _named(trees: list[Tree], families: int) -> list[Tree]:
    names = distinct_names(trees) if families > 1 else None
    if not names:
        return trees
    return [tree if tree.name == n else attrs.evolve(tree, name=n) for tree, n in zip(trees, names)]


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


def _rooted_by_outgroup(
    trees: list[Tree], species_of: Mapping[str, str], outgroup: Sequence[str] | None, reader: Reader
) -> list[Tree]:
    if not outgroup:
        raise UsageError("--rooting outgroup needs --outgroup")
    require_species(outgroup, set(species_of.values()), "--outgroup")
    rooted, failed = [], []
    for number, tree in enumerate(trees, 1):
        genes = {leaf for leaf in tree.leaves if species_of[tree.labels[leaf]] in outgroup}
        try:
            rooted.append(attrs.evolve(rooted_by_outgroup(tree, genes), rooted=None))
        except InputError:
            rooted.append(tree)
            failed.append(number)
    if failed:
        reader.notice(
            f"no branch parts the outgroup from the rest in gene trees {listing(failed)}; "
            "they are treated as with --rooting auto"
        )
    return rooted


def _report_open_choices(trees: Sequence[Tree], reader: Reader) -> None:
    trees = [tree for tree in trees if not isinstance(tree, Sample)]
    unrooted = sum(tree.rooted is False for tree in trees)
    if unrooted:
        reader.notice(
            f"{unrooted} of {len(trees)} gene trees are unrooted, and are rooted at least cost; "
            "--rooting offers other ways"
        )
    unresolved = sum(not is_resolved(tree) for tree in trees)
    if unresolved:
        reader.notice(
            f"{unresolved} of {len(trees)} gene trees have polytomies, resolved at least cost"
        )
