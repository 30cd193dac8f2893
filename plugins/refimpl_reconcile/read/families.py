"""Gene trees as the problems take them: mapped to species, and rooted or free to be rooted."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs

from refimpl.errors import InputError, UsageError, listing, suggestion
from refimpl.reader import Reader
from refimpl.tree import Tree
from refimpl.tree_tools import (
    distinct_names,
    doubt_about_support,
    looks_unrooted,
    rooted_by_outgroup,
)
from refimpl_reconcile.instance import Families
from refimpl_reconcile.read.gene_species import species_of_genes
from refimpl_reconcile.read.options import GeneOptions

__all__ = ["GeneOptions", "load_families"]


def load_families(
    inputs: Sequence[Any],
    options: GeneOptions,
    reader: Reader,
    known: Collection[str] | None = None,
) -> Families:
    trees = [tree.restricted() for tree in reader.trees(inputs)]
    if len(trees) > 1 and (names := distinct_names(trees)):
        trees = [t if t.name == n else attrs.evolve(t, name=n) for t, n in zip(trees, names)]
    species_of = species_of_genes(trees, options, reader, known)
    rooting = options.rooting or ("taxa" if options.taxa is not None else "auto")
    trees = [_with_root_marked(tree, rooting) for tree in trees]
    if options.min_support is not None:
        if doubt := doubt_about_support(trees, options.min_support):
            reader.notice(doubt)
        trees = [tree.collapsed(options.min_support) for tree in trees]
    if any(tree.weight != 1 for tree in trees):
        if options.ignore_weights:
            trees = [attrs.evolve(tree, weight=Fraction(1)) for tree in trees]
        use = "are ignored" if options.ignore_weights else "multiply their trees' costs"
        reader.notice(f"the gene trees have weights, which {use}")
    if rooting == "outgroup":
        trees = _rooted_by_outgroup(trees, species_of, options.outgroup, reader)
    families = Families(tuple(trees), tuple(range(1, len(trees) + 1)), species_of)
    if rooting == "taxa":
        from refimpl_reconcile.read.taxon_rooting import root_by_taxa

        families = root_by_taxa(families, options, reader)
    elif options.taxa is not None or options.taxon_ages is not None:
        raise UsageError("--taxa and --taxon-ages are used together, with --rooting taxa")
    _report_open_choices(families.trees, reader)
    return families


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
    return attrs.evolve(tree, rooted=False)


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
    unrooted = sum(tree.rooted is False for tree in trees)
    if unrooted:
        reader.notice(
            f"{unrooted} of {len(trees)} gene trees are unrooted, and are rooted at least cost; "
            "--rooting offers other ways"
        )
    unresolved = sum(
        len(tree) + (tree.rooted is False) < 2 * len(tree.leaves) - 1 for tree in trees
    )
    if unresolved:
        reader.notice(
            f"{unresolved} of {len(trees)} gene trees have polytomies, resolved at least cost"
        )
