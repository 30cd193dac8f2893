"""Local search over topologies and the order of their forks, for any event model (rule T6)."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from fractions import Fraction

import attrs

from refimpl.context import Context
from refimpl.errors import NoSolutionError, OutOfTimeError
from refimpl.events import Move
from refimpl.tree import Tree
from refimpl_reconcile.fast import sliced
from refimpl_reconcile.instance import Instance as Reconcile
from refimpl_reconcile.rules import Rules
from refimpl_reconcile.species import SpeciesTree
from refimpl_reconcile.write.json_form import total_keys
from refimpl_supertree.fast.ranked import History, history_of, neighbours, ranked_tree
from refimpl_supertree.instance import Instance
from refimpl_supertree.solution import Supertree

WORK = 4_000_000_000
"""In cells of the reconciliation tables."""
NEIGHBOURS_A_ROUND = 6


def without_transfers(instance: Instance) -> Instance:
    """The duplication-loss instance whose tree the search starts from."""
    costs = {}
    for name, move in (("dup_cost", Move.DUPLICATION), ("loss_cost", Move.LOSS)):
        price = instance.rules.constant(move)
        costs[name] = price if isinstance(price, Fraction) else Fraction(1)
    return attrs.evolve(instance, rules=Rules("dl", costs, instance.rules.losses))


def reconciliation(instance: Instance, tree: Tree) -> Reconcile:
    return Reconcile(
        instance.families, SpeciesTree(tree, instance.rules.needs_slices), instance.rules
    )


def improve(instance: Instance, start: Tree, context: Context) -> Supertree:
    context.notice(
        f"with --model {instance.rules.model} the search is a heuristic; "
        "--algorithm brute is exact for a few species"
    )
    history = history_of(start, instance.number_of)
    with contextlib.suppress(OutOfTimeError):
        for better in _improvements(instance, history, context):
            history = better
    if context.expired():
        context.notice("time is up; the best tree so far still needs one pass over the families")
    tree = ranked_tree(history, instance.species)
    try:
        cost, totals = reconciled(instance, tree, context)
    except NoSolutionError:
        raise NoSolutionError("no tree without a forbidden event was found") from None
    return Supertree(cost=cost, lower_bound=Fraction(0), tree=tree, totals=totals)


def reconciled(instance: Instance, tree: Tree, context: Context) -> tuple[Fraction, dict[str, int]]:
    """The cost of a tree and its numbers of events, whatever the time."""
    task = reconciliation(instance, tree)
    scenarios = sliced.solve(task, context.overtime())
    totals, keys = scenarios.totals(), total_keys(task)
    return scenarios.cost, {key: totals[keys[key]] for key in keys if key != "speciations"}


def _improvements(instance: Instance, history: History, context: Context) -> Iterator[History]:
    score = _read(_score(instance, history, context))
    cells = instance.gene_nodes * len(instance.species) * (len(instance.species) + 1) // 2
    budget = WORK * instance.effort // (cells + 200 * instance.gene_nodes)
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
            clades = {first | second for first, second in other}
            if tuple(other) not in tried and clades.issuperset(instance.required):
                tried.add(tuple(other))
                yield other
                if len(tried) == wanted:
                    return


def _score(instance: Instance, history: History, context: Context) -> list[str]:
    """The number of families without a scenario, and the cost of the others."""
    solver = sliced.Solver(reconciliation(instance, ranked_tree(history, instance.species)))
    impossible, cost = 0, Fraction(0)
    for tree in instance.families.trees:
        optima = solver.optima(tree, context)
        if optima.cost >= optima.tubes.never:
            impossible += 1
        else:
            cost += Fraction(optima.cost, optima.tubes.scale) * tree.weight
    return [str(impossible), str(cost)]


def _read(score: list[str]) -> tuple[int, Fraction]:
    return int(score[0]), Fraction(score[1])
