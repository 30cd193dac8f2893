"""What the supertree's solvers use of reconciliation: the costs of families in a species tree."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Optional, Union

from refimpl.context import Context
from refimpl.plugin import Solution
from refimpl.tree import Tree
from refimpl_reconcile.fast.gene_graph import is_too_wide
from refimpl_reconcile.fast.pool import Pool
from refimpl_reconcile.fast.scorer import Scorer
from refimpl_reconcile.instance import Instance

__all__ = ["Cost", "Pool", "Pricer", "Scorer", "cost_and_totals", "is_too_wide"]

Cost = Optional[Union[int, Fraction]]
"""None for a family without a scenario. Where it can be, an int, which adds much faster."""

_CELLS_BETWEEN_CLOCKS = 200_000


class Pricer:
    """The least costs of families, without their weights. `work` counts the cells of the rows."""

    def __init__(self, instance: Instance, names: Sequence[str], context: Context) -> None:
        from refimpl_reconcile.fast.sliced import Solver

        self._solver, self._context = Solver(instance), context
        self._leaves = [instance.species.leaf_of[name] for name in names]
        self.work = 0

    def of_pool(self, pool: Pool) -> Iterator[Cost]:
        """Each is worked out only when it is asked for. The families must share their rules."""
        from refimpl_reconcile.fast.optima import require_room

        table = self._solver.table(pool.trees[0])
        require_room(len(pool.species), table, pool.trees[-1])
        starts, lefts, rights = pool.starts, pool.lefts, pool.rights
        rows: list[list[int]] = []
        clock = self.work
        for root in pool.roots:
            for entry in range(len(rows), root + 1):
                if self.work >= clock:
                    self._context.check_time()
                    clock = self.work + _CELLS_BETWEEN_CLOCKS
                splits = range(starts[entry], starts[entry + 1])
                self.work += max(1, len(splits)) * table.size
                if splits:
                    rows.append(
                        table.of_splits([(rows[lefts[s]], rows[rights[s]]) for s in splits])
                    )
                else:
                    rows.append(table.of_leaf(self._leaves[pool.species[entry]]))
            least = table.least(rows[root])
            if least >= table.never // 2:
                yield None
            else:
                yield least if table.scale == 1 else Fraction(least, table.scale)

    def of_wide(self, tree: Tree) -> Cost:
        """For a family with a polytomy that is too wide for a pool."""
        self.work += 1000 * len(tree) * self._solver.table(tree).size
        return self._solver.optima(self._solver.settled(tree, self._context)[0], self._context).cost


def cost_and_totals(instance: Instance, context: Context) -> tuple[Solution, dict[str, int]]:
    """The cost with its bound, and the totals of one optimal scenario by their keys."""
    from refimpl_reconcile.fast.sliced import solve

    scenarios = solve(instance, context)
    totals = scenarios.totals()
    return scenarios, {key: totals[kind] for key, kind in instance.events.json_keys.items()}
