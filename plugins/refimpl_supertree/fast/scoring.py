"""The duplication-loss cost of a species tree, over all rootings and resolutions of the genes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from operator import mul

from refimpl.ancestry import Ancestry
from refimpl.context import Context
from refimpl.tree import Tree
from refimpl_reconcile.fast.pricing import Pool, Scorer
from refimpl_reconcile.instance import Sample, is_resolved, is_settled
from refimpl_supertree.fast.genes import Genes, first_genes, node_clades
from refimpl_supertree.fast.pools import pools_of
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import FORK, Shape, parents_of, tree_of
from refimpl_supertree.solution import Supertree


class Scoring:
    """Linear in the size of binary gene trees. It never stops for the time limit."""

    def __init__(self, instance: Instance, shape: Shape) -> None:
        self._instance = instance
        self._ancestry = Ancestry(parents_of(shape))
        self._leaf_of = [-1] * (len(instance.species) + 1)  # the last is for inner nodes
        for node, item in enumerate(shape):
            if item != FORK:
                self._leaf_of[item] = node
        self._scorer = Scorer(self._ancestry, *instance.whole_costs[:2], instance.rules.losses)
        self._context = Context()

    def cost(self) -> int:
        instance, (pools, others) = self._instance, _pooled(self._instance)
        total = sum(
            instance.weight_of(tree) * self._scorer.cost(tree, self._homes(tree), self._context)
            for tree in others
        )
        for pool, weights in pools:
            total += sum(map(mul, self._scorer.pooled(pool, self._leaf_of)[0], weights))
        return total

    def genes(self) -> Genes:
        """The gene trees, rooted and resolved at least cost."""
        if self._instance.is_settled:
            return first_genes(self._instance)
        pools, others = _pooled(self._instance)
        genes = Genes(self._instance, map(self._settled, others))
        for pool, weights in pools:
            group = genes.groups[self._instance.counted_species(pool.trees[0])]
            group.add_pool(pool, self._scorer.pooled(pool, self._leaf_of)[1], weights)
        return genes

    def counts(self, context: Context) -> tuple[int, int]:
        """The numbers of duplications and of losses, as `reconcile` finds them."""
        pools, others = _pooled(self._instance)
        tied, duplications, losses = list(others), 0, 0
        for pool, _ in pools:
            context.check_time()
            for tree, *ends in zip(pool.trees, *self._extremes(pool)):
                if ends[0] == ends[1]:
                    duplications, losses = duplications + ends[0][0], losses + ends[0][1]
                else:
                    tied.append(tree)
        for tree in map(self._settled, tied):
            context.check_time()
            _, in_tree, lost = self._scorer.embedded(tree, self._homes(tree))
            duplications, losses = duplications + in_tree, losses + lost
        return duplications, losses

    def _extremes(self, pool: Pool) -> Iterator[list[tuple[int, int]]]:
        """The counts of the optimal rootings that have the least and the most of (losses, dups).

        They are the low digits of costs that are raised or lowered a little by each event.
        """
        dup, loss, _ = self._instance.whole_costs
        base = max(map(len, pool.trees))
        unit = base * 2 * base * len(self._instance.species)
        for sign in (1, -1):
            prices = dup * unit + sign, loss * unit + sign * base
            scorer = Scorer(self._ancestry, *prices, self._instance.rules.losses)
            costs, _ = scorer.pooled(pool, self._leaf_of)
            yield [(sign * cost % base, sign * cost % unit // base) for cost in costs]

    def _settled(self, tree: Tree) -> Tree:
        if is_settled(tree):
            return tree
        return self._scorer.settled(tree, self._homes(tree), self._context)

    def _homes(self, tree: Tree) -> list[int]:
        return [self._leaf_of[number] for number in self._instance.leaf_species(tree)]


_Pooled = tuple[list[tuple[Pool, list[int]]], list[Tree]]


def _pooled(instance: Instance) -> _Pooled:
    """Pools with their weights, and the other families. A polytomy has a faster way of its own."""
    if Scoring not in instance.memo:
        pooled: list[Tree] = []
        others: list[Tree] = []
        for tree in instance.families.trees:
            is_binary = isinstance(tree, Sample) or (is_resolved(tree) and not instance.is_settled)
            (pooled if is_binary else others).append(tree)
        pools = pools_of(
            instance, sorted(pooled, key=instance.counted_species), math.inf, Context()
        )
        weights = [list(map(instance.weight_of, pool.trees)) for pool in pools]
        instance.memo[Scoring] = list(zip(pools, weights)), others
    found: _Pooled = instance.memo[Scoring]
    return found


def forced_cost(instance: Instance) -> int:
    """A lower bound: the duplications that every species tree needs (rule S8)."""
    total = 0
    for tree in instance.families.trees if instance.rules.is_duplication_loss else ():
        if is_settled(tree):
            clades, seen = node_clades(instance, tree), [0] * len(tree)
            forced = 0
            for node in range(tree.root):
                parent = tree.parents[node]
                forced += bool(seen[parent] & clades[node])
                seen[parent] = clades[node]
        else:
            forced = max(Counter(n for n in instance.leaf_species(tree) if n >= 0).values()) - 1
        total += forced * instance.weight_of(tree)
    return total * instance.whole_costs[0]


def supertree_of(instance: Instance, shape: Shape, cost: int, proven: bool) -> Supertree:
    exact = instance.true_cost(cost)
    bound = exact if proven else Fraction(forced_cost(instance), instance.whole_costs[2])
    return Supertree(cost=exact, lower_bound=bound, tree=tree_of(shape, instance.species))
