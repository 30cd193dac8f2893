"""`search`, the default: always a tree, never worse than `ed-dp`, and a proof where it is cheap."""

from __future__ import annotations

from refimpl.context import Context
from refimpl.plugin import Algorithm
from refimpl_supertree.fast.allowed import number_allowed
from refimpl_supertree.fast.free_search import FreeSearch
from refimpl_supertree.fast.genes import first_genes
from refimpl_supertree.fast.rooted_search import RootedSearch
from refimpl_supertree.fast.scoring import Scoring, supertree_of
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import FORK, Shape, constrained, tree_of
from refimpl_supertree.solution import Supertree

SECONDS_TO_DESCRIBE_A_NODE = 1e-5
"""Of the gene trees: a time limit must leave room for the totals and the support."""
FEW_GENE_NODES = 10_000


def solve(instance: Instance, context: Context) -> Supertree:
    """Local search with restarts, whose clades the dynamic programme combines.

    Domain: any event model; exact for `dl` and `mdc` on rooted binary gene trees of up to 16
    species. Complexity: O(3ⁿ) for that proof, and otherwise a fixed budget of work. Source: rules
    S7, S8 and T6, on the recurrence of Gorbunov and Lyubetsky (2011).

    >>> from refimpl_supertree import supertree
    >>> print(supertree("((a,b),c); ((a,c),d);", algorithm="search").solution.tree)
    (((a,b),c),d);
    """
    left = context.seconds_left()
    if not instance.rules.is_linear:
        from refimpl_supertree.fast.model_search import improve, without_transfers

        start = _any_shape(instance)
        if left != 0:
            with context.reserving((left or 0) * 2 / 3):
                start = _linear(without_transfers(instance), context, is_final=False).shape
        return improve(instance, tree_of(start, instance.species), context)
    with context.reserving(min((left or 0) / 4, instance.gene_nodes * SECONDS_TO_DESCRIBE_A_NODE)):
        if left == 0 and instance.gene_nodes > FEW_GENE_NODES:
            shape = _any_shape(instance)
            found = supertree_of(instance, shape, Scoring(instance, shape).cost(), proven=False)
        else:
            search = _linear(instance, context, is_final=True)
            found = supertree_of(instance, search.shape, search.cost, search.proven)
        if context.expired() and not found.optimal:
            context.notice("the search was cut short; this is the best tree so far")
    return found


def _any_shape(instance: Instance) -> Shape:
    comb = [0, *(item for number in range(1, len(instance.species)) for item in (number, FORK))]
    return constrained(comb, instance.required)


def _linear(instance: Instance, context: Context, is_final: bool) -> RootedSearch | FreeSearch:
    search: RootedSearch | FreeSearch
    if instance.is_settled and number_allowed(instance) > 1:
        search = RootedSearch(instance, first_genes(instance), context)
    else:
        search = FreeSearch(instance, context)
    search.run(is_final)
    return search


ALGORITHM = Algorithm(
    solve,
    "local search and restarts, combined by the exact DP",
    exact=False,
    domain="any model; exact for dl and mdc, rooted binary gene trees, 16 species",
)
