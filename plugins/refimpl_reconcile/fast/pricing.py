"""What the supertree's solvers use of reconciliation: the costs of families in a species tree."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from refimpl.context import Context
from refimpl.plugin import Solution
from refimpl_reconcile.fast.scorer import Scorer
from refimpl_reconcile.instance import Instance

__all__ = ["Scorer", "cost_and_totals", "family_costs"]


def family_costs(instance: Instance, context: Context) -> Iterator[Fraction | None]:
    """The least cost of each family, with its weight; None for one without a scenario."""
    from refimpl_reconcile.fast.gene_graph import is_too_wide
    from refimpl_reconcile.fast.sliced import Solver

    solver = Solver(instance)
    for tree in instance.families.trees:
        is_wide = is_too_wide(tree, instance.homes(tree))
        cost = solver.optima(solver.settled(tree, context)[0] if is_wide else tree, context).cost
        yield None if cost is None else cost * tree.weight


def cost_and_totals(instance: Instance, context: Context) -> tuple[Solution, dict[str, int]]:
    """The cost with its bound, and the totals of one optimal scenario by their keys."""
    from refimpl_reconcile.fast.sliced import solve

    scenarios = solve(instance, context)
    totals = scenarios.totals()
    return scenarios, {key: totals[kind] for key, kind in instance.events.json_keys.items()}
