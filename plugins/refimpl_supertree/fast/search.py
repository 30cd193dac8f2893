"""`search`, the default: always a tree, never worse than `ed-dp`, and a proof where it is cheap."""

from __future__ import annotations

from refimpl.context import Context
from refimpl.plugin import Algorithm
from refimpl_supertree.fast.allowed import number_allowed
from refimpl_supertree.fast.rooted_search import RootedSearch
from refimpl_supertree.fast.scoring import supertree_of
from refimpl_supertree.instance import Instance
from refimpl_supertree.solution import Supertree


def solve(instance: Instance, context: Context) -> Supertree:
    """Local search with restarts, whose clades the dynamic programme combines.

    Domain: any event model; exact for `dl` and `mdc` on rooted binary gene trees of up to 16
    species. Complexity: O(3ⁿ) for that proof, and otherwise a fixed budget of work. Source: rules
    S7, S8 and T6, on the recurrence of Gorbunov and Lyubetsky (2011).

    >>> from refimpl_supertree import supertree
    >>> print(supertree("((a,b),c); ((a,c),d);", algorithm="search").solution.tree)
    (((a,b),c),d);
    """
    if instance.rules.is_linear:
        found = _linear(instance, context)
    else:
        from refimpl_supertree.fast.model_search import improve, without_transfers

        start = _linear(without_transfers(instance), context)
        found = improve(instance, start.tree, context)
    if context.expired() and not found.optimal:
        context.notice("the search was cut short; this is the best tree so far")
    return found


def _linear(instance: Instance, context: Context) -> Supertree:
    if instance.is_settled and number_allowed(instance) > 1:
        rooted = RootedSearch(instance, instance.families.trees, context)
        rooted.run()
        return supertree_of(instance, rooted.shape, rooted.cost, rooted.proven)
    from refimpl_supertree.fast.free_search import FreeSearch

    free = FreeSearch(instance, context)
    free.run()
    return supertree_of(instance, free.shape, free.cost, free.proven)


ALGORITHM = Algorithm(
    solve,
    "local search and restarts, combined by the exact DP",
    exact=False,
    domain="any model; exact for dl and mdc, rooted binary gene trees, 16 species",
)
