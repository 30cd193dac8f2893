"""Local search over topologies, and the order of their forks, for any event model (rule T6)."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from fractions import Fraction

import attrs

from refimpl.context import Context
from refimpl.errors import NoSolutionError, OutOfTimeError
from refimpl.plugin import Solution
from refimpl.tree import Tree
from refimpl_reconcile.fast.pricing import cost_and_totals, family_costs
from refimpl_reconcile.instance import Rules
from refimpl_supertree.fast.allowed import allowed_trees, number_allowed
from refimpl_supertree.fast.ranked import History, history_of, neighbours, ranked_tree, small_first
from refimpl_supertree.instance import Instance
from refimpl_supertree.solution import Supertree

WORK = 4_000_000_000
"""In cells of the reconciliation tables."""
WORK_FOR_PROOF = 400_000_000
NEIGHBOURS_A_ROUND = 6


def without_transfers(instance: Instance) -> Instance:
    """The duplication-loss instance whose tree the search starts from."""
    rules = instance.rules
    prices = rules.linear_costs if rules.fixed else map(rules.values.get, ("dup_cost", "loss_cost"))
    dup, loss = (price if isinstance(price, Fraction) else Fraction(1) for price in prices)
    costs = {"dup_cost": dup, "loss_cost": loss}
    return attrs.evolve(
        instance, rules=Rules("dl", costs, rules.losses, instance.families.trees[0]), memo={}
    )


def improve(instance: Instance, start: Tree, context: Context) -> Supertree:
    history, proven = history_of(start, instance.number_of), False
    trees = number_allowed(instance)
    with contextlib.suppress(OutOfTimeError):
        is_few = trees == 1 or trees * _work(instance) <= WORK_FOR_PROOF * instance.effort
        if is_few and not instance.rules.dated:
            history, proven = _best_of_all(instance, context), True
        else:
            context.notice(
                f"with --model {instance.rules.model} the search is a heuristic; "
                "--algorithm brute is exact for a few species"
            )
            for better in _improvements(instance, history, context):
                history = better
    if context.expired():
        context.notice("time is up; the best tree so far still needs one pass over the families")
    tree = _tree(instance, history)
    try:
        found, totals = reconciled(instance, tree, context)
    except NoSolutionError:
        raise NoSolutionError("no tree without a forbidden event was found") from None
    bound = found.cost * (proven and not instance.has_wide_polytomy)
    return Supertree(cost=found.cost, lower_bound=bound, tree=tree, totals=totals)


def reconciled(instance: Instance, tree: Tree, context: Context) -> tuple[Solution, dict[str, int]]:
    """The cost of a tree and its numbers of events, whatever the time."""
    cost, totals = cost_and_totals(instance.against(tree), context.overtime())
    return cost, {key: total for key, total in totals.items() if key != "speciations"}


def _tree(instance: Instance, history: History) -> Tree:
    tree = ranked_tree(history, instance.species)
    return tree if instance.rules.dated else tree.topology()


def _work(instance: Instance) -> int:
    """That of scoring one tree. A model's rules take some ten cells a place, and must be listed."""
    species = len(instance.species)
    places = species * (species + 1) // 2 if instance.rules.dated else 2 * species
    if instance.rules.fixed and instance.rules.dated:
        return instance.gene_nodes * (places + 200)
    return instance.gene_nodes * (10 * places + 200) + 2000 * places


def _best_of_all(instance: Instance, context: Context) -> History:
    allowed = [history_of(tree, instance.number_of) for tree in allowed_trees(instance)]
    scores = list(map(_read, context.map(_score, instance, allowed, "species trees")))
    return allowed[scores.index(min(scores))]


def _is_allowed(instance: Instance, history: History) -> bool:
    return {first | second for first, second in history}.issuperset(instance.required)


def _improvements(instance: Instance, history: History, context: Context) -> Iterator[History]:
    score = _read(_score(instance, history, context))
    budget = WORK * instance.effort // _work(instance)
    tried = {tuple(history)}
    turn = 0
    while len(tried) <= budget:
        batch = list(_untried(instance, history, turn, tried))
        if not batch:
            return
        turn += len(batch)
        label = f"neighbours of a tree of cost {score[1]}"
        for other, found in zip(batch, context.map(_score, instance, batch, label)):
            if _read(found) < score:
                history, score = other, _read(found)
                yield history
    context.notice("the search used up its work before a local optimum; --effort adds more")


def _untried(
    instance: Instance, history: History, turn: int, tried: set[tuple[tuple[int, int], ...]]
) -> Iterator[History]:
    """The next few neighbours: near ones first, each kind resumed where the last round ended."""
    wanted = len(tried) + NEIGHBOURS_A_ROUND
    for far in (False, True):
        around = list(neighbours(history, far))
        for index in range(len(around)):
            other = around[(turn + index) % len(around)]
            other = other if instance.rules.dated else small_first(other)
            if tuple(other) not in tried and _is_allowed(instance, other):
                tried.add(tuple(other))
                yield other
                if len(tried) == wanted:
                    return


def _score(instance: Instance, history: History, context: Context) -> list[str]:
    """The number of families without a scenario, and the cost of the others."""
    costs = list(family_costs(instance.against(_tree(instance, history)), context))
    return [str(costs.count(None)), str(sum(cost for cost in costs if cost is not None))]


def _read(score: list[str]) -> tuple[int, Fraction]:
    return int(score[0]), Fraction(score[1])
