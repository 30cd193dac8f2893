"""The search for rooted binary gene trees: descents supply clades for the exact DP."""

from __future__ import annotations

import contextlib
from functools import cached_property
from typing import Any

from refimpl.context import Context
from refimpl.errors import OutOfTimeError
from refimpl_supertree.fast.all_splits import solve_all_splits
from refimpl_supertree.fast.allowed import allowed_clades
from refimpl_supertree.fast.basis import Partitions, solve_basis_sets
from refimpl_supertree.fast.clade_sets import clade_set
from refimpl_supertree.fast.descent import Descent
from refimpl_supertree.fast.ed_counts import EdCounts
from refimpl_supertree.fast.genes import Genes
from refimpl_supertree.fast.glue import basis_trees, glued
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import Shape, clades_of, compatible

MAX_SPECIES_FOR_PROOF = 16
MAX_SPECIES_FOR_A_QUICK_PROOF = 13
MAX_CLADES_FOR_GLUING = 1000

# Work is counted in steps, not seconds, so that every machine stops at the same tree.
LEAST_WORK = 250_000_000
MOST_WORK = 1_500_000_000
DESCENTS = 60
"""Between those two limits, the search may work as much as this many first descents."""
RESTARTS_A_ROUND = 4
AGREEING_RESTARTS = 3
IDLE_ROUNDS = 60

SPLITS_FOR_SAMPLING = 20_000
SAMPLED_SHARE = 6
"""A sample has one in so many of the families."""
LEAST_SAMPLE = 50
SAMPLES_A_ROUND = 8
IDLE_SAMPLED_ROUNDS = 3


class RootedSearch:
    """`shape` and `cost` are the best so far; `proven` says that no tree costs less."""

    def __init__(
        self, instance: Instance, genes: Genes, context: Context, start: Shape | None = None
    ) -> None:
        self._instance, self._context = instance, context
        self._descent = Descent(instance, genes)
        self._random = context.random("search")
        first = self._descent.descended(
            start or self._descent.grown(self._random, context), self._random, context
        )
        self.shape, self.cost = first.shape, first.cost
        self.proven = len(instance.species) < 3
        self._pool = set(clades_of(self.shape))
        self._work = self._descent.landscape.work

    @cached_property
    def _counts(self) -> EdCounts:
        return EdCounts(self._instance, self._descent.genes)

    def run(self, is_final: bool = True) -> None:
        """A tree that another search goes on from needs no proof, and need not beat `ed-dp`."""
        instance = self._instance
        with contextlib.suppress(OutOfTimeError):
            self._context.check_time()
            if instance.required and (allowed := allowed_clades(instance)):
                self._combine(allowed)
                self.proven = True
                return
            most = MAX_SPECIES_FOR_PROOF if is_final else MAX_SPECIES_FOR_A_QUICK_PROOF
            if len(instance.species) <= most:
                self._prove()
                return
            if not is_final and instance.clades != "all":
                self._restart_until_settled()
                return
            clades = clade_set(instance, self._context)
            if instance.clades == "all":
                self._prove()
                return
            if len(clades) <= MAX_CLADES_FOR_GLUING:
                basis = Partitions(clades).of_basis_sets(clades, self._context)
                table = solve_basis_sets(basis, self._counts, self._context)
                self._descend(glued(instance, basis_trees(table), False, self._context))
            self._restart_until_settled()
            self._combine(clades | self._pool)

    def _prove(self) -> None:
        required = self._instance.required
        counts = self._counts
        table = solve_all_splits(counts, lambda clade: compatible(clade, required), self._context)
        self.shape = table.shape(counts.species)
        self.cost = table.cost[counts.species] + counts.dup * counts.within_species
        self.proven = True

    def _restart_until_settled(self) -> None:
        """Stop when fresh starts agree on the best cost, nothing improves, or work runs out."""
        effort, context = self._instance.effort, self._context
        agreeing, idle, done = 1, 0, 0
        budget = min(max(DESCENTS * self._work, LEAST_WORK), MOST_WORK) * effort
        while agreeing < AGREEING_RESTARTS * effort and idle < IDLE_ROUNDS * effort:
            if self._work > budget:
                return
            if done and self._is_worth_sampling():
                self._sample_until_settled(budget)
                return
            context.check_time()
            before = self.cost
            numbers = range(done, done + (RESTARTS_A_ROUND if done else AGREEING_RESTARTS - 1))
            done = numbers.stop
            cost = self._instance.true_cost(self.cost)
            results = context.map(
                _restart,
                (self._descent, self.shape),
                numbers,
                f"best cost {cost}; restarts",
            )
            for found, shape, work in results:
                self._work += work
                self._offer(shape, found)
            if any(found != self.cost for found, _, _ in results):
                self._combine(self._pool)
                if self.cost < before or done < AGREEING_RESTARTS:
                    self._polish()
            fresh = sum(r[0] == self.cost and _is_fresh(n) for r, n in zip(results, numbers))
            agreeing, idle = (fresh, 0) if self.cost < before else (agreeing + fresh, idle + 1)

    def _is_worth_sampling(self) -> bool:
        instance, splits = self._instance, len(self._descent.genes.merged.left)
        families = len(instance.families.trees) // SAMPLED_SHARE
        return instance.is_settled and splits >= SPLITS_FOR_SAMPLING and families >= LEAST_SAMPLE

    def _sample_until_settled(self, budget: int) -> None:
        """Descents on samples of the families are quick, and bring other clades to the pool."""
        idle = done = 0
        while idle < IDLE_SAMPLED_ROUNDS * self._instance.effort and self._work <= budget // 2:
            self._context.check_time()
            before, numbers = self.cost, range(done, done + SAMPLES_A_ROUND)
            label, done = f"best cost {self._instance.true_cost(before)}; samples", numbers.stop
            for work, *shapes in self._context.map(
                _descents_on_a_sample,
                (self._instance, self.shape),
                [f"sample {n}" for n in numbers],
                label,
            ):
                self._work += work
                self._pool.update(*map(clades_of, shapes))
            self._combine(self._pool)
            idle = idle + 1 if self.cost == before else 0
            if not idle:
                self._polish()

    def _polish(self) -> None:
        """Solve windows of the best tree, until a round of them brings nothing."""
        landscape = self._descent.landscape
        while True:
            work = landscape.work
            position = self._descent.rejoined(self.shape, self._random, self._context)
            is_better = position.cost < self.cost
            if is_better:
                self._descend(position.shape)
            self._work += landscape.work - work
            if not is_better:
                return

    def _combine(self, clades: set[int]) -> None:
        counts = self._counts
        basis = Partitions(clades).of_basis_sets([counts.species], self._context)
        table = solve_basis_sets(basis, counts, self._context)
        self._work += (
            100 * len(clades)
            + sum(len(parts) + 2 for parts in basis.values()) * len(counts.forks.clades) // 4
        )
        if table.cost[counts.species] + counts.dup * counts.within_species < self.cost:
            self._descend(table.shape(counts.species))

    def _descend(self, shape: Shape) -> None:
        position = self._descent.descended(shape, self._random, self._context)
        self._offer(position.shape, position.cost)

    def _offer(self, shape: Shape, cost: int) -> None:
        self._pool.update(clades_of(shape))
        if cost <= self.cost:
            self.shape, self.cost = shape, cost


def _is_fresh(number: int) -> bool:
    """The first restarts grow a new tree; later, every other one shakes the best tree."""
    return number < AGREEING_RESTARTS or number % 2 == 0


def _restart(shared: tuple[Descent, Shape], number: int, context: Context) -> list[Any]:
    descent, best = shared
    random = context.random("restart", number)
    work = descent.landscape.work
    shape = descent.grown(random, context) if _is_fresh(number) else descent.shaken(best, random)
    position = descent.descended(shape, random, context, number >= AGREEING_RESTARTS, best)
    return [position.cost, position.shape, descent.landscape.work - work]


def _descents_on_a_sample(shared: tuple[Instance, Shape], name: str, context: Context) -> list[Any]:
    """The work, and where a new tree and the best tree lead."""
    (instance, best), random = shared, context.random(name)
    trees = instance.families.trees
    descent = Descent(instance, Genes(instance, random.sample(trees, len(trees) // SAMPLED_SHARE)))
    starts = descent.grown(random, context), best
    shapes = [descent.descended(start, random, context).shape for start in starts]
    return [descent.landscape.work, *shapes]
