"""The totals, and the extra costs of rule S9, under a model that is not linear."""

from __future__ import annotations

from fractions import Fraction

from refimpl.context import Context
from refimpl.errors import OutOfTimeError
from refimpl.plugin import Solution
from refimpl.tree import Tree
from refimpl_reconcile.fast.pricing import cost_and_totals
from refimpl_reconcile.instance import SpeciesTree
from refimpl_supertree.fast.race import race_of, row_size
from refimpl_supertree.fast.ranked import history_of, interchanges, small_first
from refimpl_supertree.instance import Instance
from refimpl_supertree.solution import NO_TIME_FOR_SUPPORT, Supertree

WORK_FOR_SUPPORT = 20_000_000_000
"""In cells of the reconciliation tables, as if no two subtrees were alike."""


def reconciled(instance: Instance, tree: Tree, context: Context) -> tuple[Solution, dict[str, int]]:
    """The cost of a tree and its numbers of events."""
    cost, totals = cost_and_totals(instance.against(tree), context)
    return cost, {key: total for key, total in totals.items() if key != "speciations"}


def extra_costs(instance: Instance, found: Supertree, context: Context) -> dict[int, Fraction]:
    """By clade, for as many branches as the time allows."""
    dated = instance.rules.dated
    work = 2 * len(instance.species) * instance.gene_nodes * row_size(instance)
    if work > WORK_FOR_SUPPORT * instance.effort:
        context.notice("the extra costs of the support are too much work; --effort adds more")
        return {}
    ages = [-level for level in SpeciesTree(found.tree, True).bottom] if dated else []
    history = history_of(found.tree, instance.number_of, ages)
    others = {
        sum(fork): [tuple(h if dated else small_first(h)) for h in interchanges(history, rank)]
        for rank, fork in enumerate(history[:-1])
        if sum(fork) not in instance.required
    }
    known = {}
    try:
        race = race_of(instance, context)
        known = race.known
        waiting = [list(other) for pair in others.values() for other in pair if other not in known]
        for start in range(0, len(waiting), _BATCH):
            race.run(waiting[start : start + _BATCH], None, context, "trees for the support")
    except OutOfTimeError:
        context.notice(NO_TIME_FOR_SUPPORT)
    extra = {}
    for clade, pair in others.items():
        costs = [cost for cost in map(known.get, pair) if cost is not None]
        if costs and all(other in known for other in pair):
            extra[clade] = min(costs) - found.cost
    return extra


_BATCH = 16
