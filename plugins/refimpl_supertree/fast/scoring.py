"""The duplication-loss cost of a species tree, over all rootings and resolutions of the genes."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

from refimpl.ancestry import Ancestry
from refimpl.context import Context
from refimpl.tree import Tree
from refimpl_reconcile.fast.pricing import Scorer
from refimpl_reconcile.instance import is_settled
from refimpl_supertree.fast.genes import node_clades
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
        instance = self._instance
        return sum(
            instance.weight_of(tree) * self._scorer.cost(tree, self._homes(tree), self._context)
            for tree in instance.families.trees
        )

    def settled_trees(self) -> list[Tree]:
        return [
            tree
            if is_settled(tree)
            else self._scorer.settled(tree, self._homes(tree), self._context)
            for tree in self._instance.families.trees
        ]

    def counts(self, settled: list[Tree]) -> tuple[int, int]:
        """The numbers of duplications and of losses."""
        duplications = losses = 0
        for tree in settled:
            _, in_tree, lost = self._scorer.embedded(tree, self._homes(tree))
            duplications += in_tree
            losses += lost
        return duplications, losses

    def _homes(self, tree: Tree) -> list[int]:
        return [self._leaf_of[number] for number in self._instance.leaf_species(tree)]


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
