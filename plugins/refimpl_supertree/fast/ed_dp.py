"""`ed-dp`: the least-cost tree among those whose clades are all in P (spec/supertrees.md).

It finds the costs of `papers/ed_dp.py`, which follows Gorbunov and Lyubetsky (2011) step for step.
"""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from refimpl.context import Context
from refimpl.errors import NoSolutionError
from refimpl.plugin import Algorithm
from refimpl.tree import Tree
from refimpl_reconcile.instance import is_settled
from refimpl_supertree.fast.all_splits import solve_all_splits
from refimpl_supertree.fast.basis import Partitions, optimal_shapes, solve_basis_sets
from refimpl_supertree.fast.clade_sets import (
    MAX_SPECIES_FOR_ALL_BY_ROWS,
    clade_set,
    require_few_species,
)
from refimpl_supertree.fast.ed_counts import EdCounts
from refimpl_supertree.fast.genes import Genes, centrally_rooted, first_genes
from refimpl_supertree.fast.scoring import Scoring, supertree_of
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import tree_of
from refimpl_supertree.solution import BasisTable, Supertree


class NoBasisError(NoSolutionError):
    """The full set of species is no basis set. `table` holds those that are."""

    table: BasisTable


def basis_table(
    instance: Instance, clades: set[int], counts: EdCounts, context: Context, every_set: bool
) -> BasisTable:
    """c(V) for every basis set, or at least for those that a tree on all species can use."""
    species = len(instance.species)
    by_rows = instance.trace or bool(counts.polytomies)
    if by_rows and instance.clades == "all":
        require_few_species(instance, MAX_SPECIES_FOR_ALL_BY_ROWS, " with polytomies or --trace")
    # Once P is a good share of all sets, the transform beats counting partition by partition.
    if not by_rows and len(clades) * 64 > 1 << species:
        return solve_all_splits(counts, clades.__contains__, context)
    basis = Partitions(clades).of_basis_sets(
        clades if every_set else [instance.everything], context
    )
    return solve_basis_sets(basis, counts, context, instance.trace)


def rooted_table(
    instance: Instance, clades: set[int], context: Context, every_set: bool
) -> tuple[BasisTable, EdCounts]:
    """The table, with unrooted gene trees and the species tree improved in turn (rule S6)."""
    trees: Sequence[Tree] = instance.families.trees
    rooted = centrally_rooted(instance)
    unresolved = [tree for tree in rooted if not is_settled(tree)]
    genes = Genes(instance, filter(is_settled, rooted)) if unresolved else first_genes(instance)
    counts = EdCounts(instance, genes, unresolved)
    table = basis_table(instance, clades, counts, context, every_set)
    if instance.everything not in table.cost or all(tree.rooted is not False for tree in trees):
        return table, counts
    scoring = Scoring(instance, table.shape(instance.everything))
    cost = scoring.cost()
    while True:
        next_counts = EdCounts(instance, scoring.genes())
        next_table = basis_table(instance, clades, next_counts, context, every_set)
        scoring = Scoring(instance, next_table.shape(instance.everything))
        next_cost = scoring.cost()
        if next_cost >= cost:
            return table, counts
        table, counts, cost = next_table, next_counts, next_cost


def solve(instance: Instance, context: Context) -> Supertree:
    """The least-cost tree among those whose clades are all in a set P.

    Domain: `dl` and `mdc`; exact within P for rooted binary gene trees. Complexity: O(|P|² ·
    distinct gene splits). Source: Gorbunov and Lyubetsky (2011), and the supplement of their 2012
    paper.

    >>> from refimpl_supertree import supertree
    >>> print(supertree("((a,b),c); (a,b);", algorithm="ed-dp").solution.tree)
    ((a,b),c);
    """
    if not instance.rules.is_linear:
        instance.rules.require_duplication_loss("ed-dp")
    everything = instance.everything
    table, counts = rooted_table(instance, clade_set(instance, context), context, every_set=True)
    if everything not in table.cost:
        error = NoBasisError(
            "the full set of species is not a basis set: no tree has all its clades in the clade "
            "set. Use --algorithm search or glue, or a larger set with --clades differences, "
            "--clades all or --clades FILE"
        )
        error.table = table
        raise error
    shape = table.shape(everything)
    listed = (
        list(optimal_shapes(table, counts, instance.listed, context)) if instance.listed else []
    )
    if instance.is_settled:
        cost = table.cost[everything] + counts.dup * counts.within_species
    else:  # the DP's ties are not those of the true cost
        priced = [(Scoring(instance, other).cost(), other) for other in listed or [shape]]
        cost, shape = min(priced, key=lambda pair: pair[0])
        if listed:
            listed = [other for price, other in priced if price == cost]
            context.notice("with unrooted or unresolved gene trees, the list may lack some ties")
    return attrs.evolve(
        supertree_of(instance, shape, cost, instance.is_settled and instance.clades == "all"),
        optimal_within_clades=instance.is_settled,
        optimal_trees=table.count[everything] if instance.is_settled else None,
        listed=tuple(tree_of(other, instance.species) for other in listed),
        table=table,
    )


ALGORITHM = Algorithm(
    solve,
    "dynamic programming over a set of clades",
    exact=False,
    domain="dl and mdc; exact with --clades all on rooted binary gene trees",
)
