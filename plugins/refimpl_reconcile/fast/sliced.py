"""`sliced`: the least-cost scenario under any event model, over time slices (spec/transfers.md)."""

from __future__ import annotations

from fractions import Fraction

from refimpl.context import Context
from refimpl.plugin import Algorithm, Json
from refimpl.tree import Tree
from refimpl_reconcile.fast.gene_graph import GeneGraph
from refimpl_reconcile.fast.optima import Optima
from refimpl_reconcile.fast.recurrence import Recurrence
from refimpl_reconcile.fast.scenarios import Scenarios, first_choices, steps_of
from refimpl_reconcile.fast.scorer import Scorer
from refimpl_reconcile.fast.tubes import WORD_NEVER, Tubes
from refimpl_reconcile.fast.uniform import UniformRecurrence
from refimpl_reconcile.instance import Instance, is_settled
from refimpl_reconcile.solution import (
    Reconciliation,
    count_losses,
    family_record,
    no_scenario,
    reconcile_all,
)


class Solver:
    """O(gene nodes × tubes) a family, when transfers cost the same everywhere."""

    def __init__(self, instance: Instance, tuned: bool = True) -> None:
        self.instance = instance
        self._tuned = tuned and instance.rules.is_uniform
        self._whole_tree: Recurrence | None = None

    def optima(self, tree: Tree, context: Context) -> Optima:
        instance = self.instance
        living = instance.living(tree)
        recurrence = self._whole_tree or self._recurrence(
            Tubes(instance.species, instance.rules, living)
        )
        if living is None:
            self._whole_tree = recurrence
        return Optima(GeneGraph(tree), instance.homes(tree), recurrence, context)

    def _recurrence(self, tubes: Tubes) -> Recurrence:
        tuned = self._tuned and tubes.never == WORD_NEVER
        return UniformRecurrence(tubes) if tuned else Recurrence(tubes)

    def settled(self, index: int, context: Context) -> Tree:
        """The family's tree, rooted and resolved at least cost."""
        instance = self.instance
        tree = instance.families.trees[index]
        if is_settled(tree):
            return tree
        if instance.rules.is_duplication_loss:  # polytomies of any size are easy here
            dup, loss, _ = instance.rules.whole_costs(len(tree) * len(instance.species.tree))
            scorer = Scorer(instance.species.ancestry, dup, loss, instance.rules.losses)
            return scorer.settled(tree, instance.homes(tree), context)
        optima = self.feasible_optima(tree, index, context)
        choices = list(first_choices(optima))
        splits = {
            step.node: (after[0][0], after[1][0])
            for step, after in choices
            if step and len(after) == 2
        }
        return optima.graph.tree_of(choices[0][1][0][0], splits)

    def feasible_optima(self, tree: Tree, index: int, context: Context) -> Optima:
        optima = self.optima(tree, context)
        if optima.cost >= optima.tubes.never:
            raise no_scenario(self.instance, index)
        return optima


def solve(instance: Instance, context: Context, tuned: bool = True) -> Reconciliation:
    return reconcile_all(_solve_family, Solver(instance, tuned), instance, context)


def _solve_family(solver: Solver, index: int, context: Context) -> Json:
    instance = solver.instance
    tree = solver.settled(index, context)
    optima = solver.feasible_optima(tree, index, context)
    steps = steps_of(first_choices(optima))
    cost = Fraction(optima.cost, optima.tubes.scale)
    losses = count_losses(instance, tree, tuple(steps))
    record = family_record(instance.families.trees[index], tree, cost, steps, losses)
    if instance.explores:
        scenarios = Scenarios(optima, context)
        random = context.random("sample", index)
        # Hexadecimal, because Python refuses to read very long decimal integers.
        record["count"] = hex(scenarios.count)
        numbers = {
            "listed": range(min(instance.listed, scenarios.count)),
            "sampled": (random.randrange(scenarios.count) for _ in range(instance.sampled)),
        }
        for key, wanted in numbers.items():
            record[key] = []
            for number in wanted:
                context.check_time()
                record[key].append(scenarios.numbered(number))
        if instance.frequencies:
            record["frequencies"] = [[s, hex(n)] for s, n in scenarios.occurrences().items()]
    return record


ALGORITHM = Algorithm(
    solve, "dynamic programming over time slices", exact=True, domain="any event model"
)
