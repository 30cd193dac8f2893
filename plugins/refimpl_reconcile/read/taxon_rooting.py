"""Rooting by taxon groups and their ages (rule R9; Gorbunov and Lyubetsky 2011, remark 2.2)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import attrs

from refimpl.costs import parse_number
from refimpl.errors import InputError, UsageError, listing
from refimpl.reader import Columns, Reader
from refimpl.tree import Tree
from refimpl_reconcile.instance import Families
from refimpl_reconcile.instance.shelf import TREE, Shelf
from refimpl_reconcile.read.options import GeneOptions

# Square roots are integers in units of 1/_ONE, and equal when within _SLACK of each other.
_ONE = 1 << 256
_SLACK = 64


def root_by_taxa(families: Families, options: GeneOptions, reader: Reader) -> Families:
    """The trees that are compact enough, each rooted on its edge e(G)."""
    taxon_of, age_of = _read_tables(families, options, reader)
    threshold = options.taxa_threshold
    kept: Shelf[Tree] = Shelf.following(families.trees, TREE)
    numbers = []
    dropped: list[dict[str, Any]] = []
    for number, tree in zip(families.numbers, families.trees):
        taxa = {leaf: taxon_of[families.species_of[tree.labels[leaf]]] for leaf in tree.leaves}
        present = sorted(set(taxa.values()))
        if len(present) == 1:
            dropped.append({"number": number, "reason": f"only the taxon {present[0]}"})
            continue
        oldest = _marked_taxa(present, age_of)
        edge, score = compactness(tree, {leaf for leaf in taxa if taxa[leaf] in oldest})
        if score - Fraction(_SLACK, _ONE) > threshold:
            kept.append(attrs.evolve(tree.rooted_above(edge), rooted=None))
            numbers.append(number)
        else:
            reason = f"compactness {float(score):.4f} is not above the threshold"
            dropped.append({"number": number, "reason": reason})
    if dropped:
        told = listing(f"{row['number']} ({row['reason']})" for row in dropped)
        if not kept:
            raise InputError(f"rooting by taxa drops every gene tree: {told}")
        reader.notice(f"rooting by taxa drops {len(dropped)} gene trees: {told}")
    dropped = sorted([*families.dropped, *dropped], key=lambda row: row["number"])
    return attrs.evolve(
        families, trees=kept.finished(), numbers=tuple(numbers), dropped=tuple(dropped)
    )


def _marked_taxa(present: list[str], age_of: Mapping[str, Fraction]) -> list[str]:
    """M(G): the oldest taxa, or just the first of them if the tree has no younger one."""
    age = max(age_of[taxon] for taxon in present)
    oldest = [taxon for taxon in present if age_of[taxon] == age]
    return oldest if len(oldest) < len(present) else oldest[:1]


def compactness(tree: Tree, marked: set[int]) -> tuple[int, Fraction]:
    """The node below the edge e(G), and p(G) = √d_max − √d_rmax + d_max²."""
    leaves, inside = [0] * len(tree), [0] * len(tree)
    for leaf in tree.leaves:
        leaves[leaf], inside[leaf] = 1, int(leaf in marked)
    for node in range(tree.root):
        leaves[tree.parents[node]] += leaves[node]
        inside[tree.parents[node]] += inside[node]
    # The two branches at a root with two children are one edge.
    edges = range(tree.root - (len(tree.children[tree.root]) == 2))
    root_d = [
        abs(
            _root_of_share(inside[edge], leaves[edge])
            - _root_of_share(inside[-1] - inside[edge], leaves[-1] - leaves[edge])
        )
        for edge in edges
    ]
    best, second = sorted([*root_d, 0], reverse=True)[:2]
    edge = next(edge for edge in edges if root_d[edge] >= best - _SLACK)
    return edge, Fraction(best - second, _ONE) + Fraction(best, _ONE) ** 4


def _root_of_share(part: int, whole: int) -> int:
    return math.isqrt(part * _ONE * _ONE // whole)


def _read_tables(
    families: Families, options: GeneOptions, reader: Reader
) -> tuple[dict[str, str], dict[str, Fraction]]:
    if options.taxa is None or options.taxon_ages is None:
        raise UsageError("rooting by taxa needs both --taxa and --taxon-ages")

    def complete(flag: str, value: Any, keys: set[str], columns: Columns) -> dict[str, str]:
        table = reader.pairs(value, keys, columns)
        if missing := sorted(keys - set(table)):
            raise InputError(f"{flag} lacks the {columns.key} {listing(missing)}")
        return table

    taxon_of = complete(
        "--taxa", options.taxa, set(families.species()), Columns("species", "taxon", "taxon|group")
    )
    ages = complete(
        "--taxon-ages", options.taxon_ages, set(taxon_of.values()), Columns("taxon", "age", "age")
    )
    age_of = {}
    for taxon, age in ages.items():
        try:
            age_of[taxon] = parse_number(age)
        except ValueError as error:
            raise InputError(f"--taxon-ages: the age of {taxon!r}: {error}") from None
    return taxon_of, age_of
