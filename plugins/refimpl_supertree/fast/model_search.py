"""Local search over topologies, and the order of their forks, for any event model (rule T6)."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice

import attrs

from refimpl.context import Context
from refimpl.errors import NoSolutionError, OutOfTimeError
from refimpl.tree import Tree
from refimpl_reconcile.instance import Rules
from refimpl_supertree.fast.allowed import allowed_trees, number_allowed
from refimpl_supertree.fast.race import Leader, race_of, row_size, species_tree
from refimpl_supertree.fast.ranked import (
    History,
    far_neighbours,
    history_of,
    near_neighbours,
    small_first,
)
from refimpl_supertree.instance import Instance
from refimpl_supertree.solution import Supertree

# In cells of the reconciliation tables.
WORK = 7_000_000_000
WORK_FOR_PROOF = 400_000_000
ROWS_A_TREE = 200
"""What it takes to set a species tree up."""

LEAST_PASSES = 50

NEAR_DOUBT, FAR_DOUBT = 3, 2
"""A far neighbour is seldom better, and is dropped sooner."""
FIRST_BATCH, LARGEST_BATCH = 4, 256
OVERTIME = 1.2
"""The seconds past the time limit that the first tree's cost may take."""
PASSES_FOR_TOTALS = 10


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
    search = _Search(instance, history_of(start, instance.number_of), context)
    trees, proven = number_allowed(instance), False
    work = trees * (instance.gene_nodes + ROWS_A_TREE) * row_size(instance)
    with contextlib.suppress(OutOfTimeError), context.reserving(search.time_to_describe()):
        if (trees == 1 or work <= WORK_FOR_PROOF * instance.effort) and not instance.rules.dated:
            search.try_all()
            proven = True
        else:
            context.notice(
                f"with --model {instance.rules.model} the search is a heuristic; "
                "--algorithm brute is exact for a few species"
            )
            search.descend()
        search.is_cut = False
    if search.is_cut:
        context.notice("the search was cut short; this is the best tree so far")
    if search.best.impossible:
        raise NoSolutionError("no tree without a forbidden event was found")
    cost, tree = search.best.cost, species_tree(instance, search.history)
    bound = cost * (proven and not instance.has_wide_polytomy)
    return Supertree(cost=cost, lower_bound=bound, tree=tree)


class _Search:
    """`history` and `best` are the best tree so far."""

    def __init__(self, instance: Instance, start: History, context: Context) -> None:
        self._instance, self._context = instance, context
        self.history, self.is_cut = start, True
        tree, overtime = species_tree(instance, start), context.overtime(OVERTIME)
        try:
            self.race, began = race_of(instance, overtime), time.monotonic()
            priced, self._work_a_pass = self.race.price(tree, None, overtime)
        except OutOfTimeError:
            raise _unpriced(tree) from None
        assert priced is not None
        self.best, self._seconds_a_pass = priced, time.monotonic() - began
        self._tried = {tuple(start)}

    def time_to_describe(self) -> float:
        """What the totals and the support will take, but at most half of the time that is left."""
        passes = PASSES_FOR_TOTALS + 2 * len(self.history)
        return min(passes * self._seconds_a_pass, (self._context.seconds_left() or 0) / 2)

    def try_all(self) -> None:
        trees = allowed_trees(self._instance)
        histories = self._untried(history_of(tree, self._instance.number_of) for tree in trees)
        while batch := list(islice(histories, LARGEST_BATCH)):
            self._offer(batch, None)

    def descend(self) -> None:
        """Take the best of the first batch of neighbours that has a better one, while one has."""
        instance, random = self._instance, self._context.random("neighbours")
        budget = self.race.work + max(WORK, LEAST_PASSES * self._work_a_pass) * instance.effort
        while True:
            near = list(near_neighbours(self.history, instance.rules.dated))
            random.shuffle(near)
            far = far_neighbours(self.history, instance.rules.dated)
            batches = chain(self._batches(iter(near), NEAR_DOUBT), self._batches(far, FAR_DOUBT))
            for batch, doubt in batches:
                budget -= len(batch) * ROWS_A_TREE * row_size(instance)
                if self.race.work > budget:
                    self._context.notice(
                        "the search used up its work before a local optimum; --effort adds more"
                    )
                    return
                if self._offer(batch, Leader(self.best, doubt)):
                    break
            else:
                return

    def _batches(
        self, histories: Iterator[History], doubt: int
    ) -> Iterator[tuple[list[History], int]]:
        """They grow, since the longer none has won, the less work is lost beside a winner."""
        untried, size = self._untried(histories), FIRST_BATCH
        while batch := list(islice(untried, size)):
            yield batch, doubt
            size = min(size + FIRST_BATCH, LARGEST_BATCH)

    def _untried(self, histories: Iterator[History]) -> Iterator[History]:
        required = self._instance.required
        for other in histories:
            other = other if self._instance.rules.dated else small_first(other)
            if tuple(other) not in self._tried and set(map(sum, other)).issuperset(required):
                self._tried.add(tuple(other))
                yield other

    def _offer(self, batch: list[History], leader: Leader | None) -> bool:
        """Whether one of them is the best so far."""
        before, label = self.best, f"neighbours of a tree of cost {self.best.cost}"
        for history, priced in zip(batch, self.race.run(batch, leader, self._context, label)):
            if priced and priced.beats(self.best):
                self.history, self.best = history, priced
        return self.best is not before


def _unpriced(tree: Tree) -> OutOfTimeError:
    error = OutOfTimeError(
        "the time limit is too short to reconcile all families once, so no tree has a cost; "
        "--format text and newick give the tree that the search would start from"
    )
    error.salvage = dict.fromkeys(("text", "newick"), f"{tree}\n")
    return error
