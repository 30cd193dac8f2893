"""The search when gene trees are unrooted or unresolved, so that they adapt to the species tree."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from itertools import islice

from refimpl.ancestry import Ancestry
from refimpl.context import Context
from refimpl.errors import LimitError, OutOfTimeError
from refimpl_supertree.fast.allowed import allowed_trees, number_allowed
from refimpl_supertree.fast.clade_sets import clade_set
from refimpl_supertree.fast.ed_dp import rooted_table
from refimpl_supertree.fast.genes import Genes, first_genes
from refimpl_supertree.fast.rooted_search import RootedSearch
from refimpl_supertree.fast.scoring import Scoring
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import (
    FORK,
    Shape,
    clades_of,
    constrained,
    parents_of,
    regrafted,
    shape_of,
    tree_of,
)

# In gene nodes scored.
WORK_FOR_PROOF = 4_000_000
WORK_A_NEIGHBOURHOOD = 12_000_000
WORK_FOR_RESTARTS = 10_000_000
MAX_RESTARTS = 8


class FreeSearch:
    """Improves the species tree and the gene trees' roots and resolutions in turn."""

    def __init__(self, instance: Instance, context: Context) -> None:
        self._instance, self._context = instance, context
        if number_allowed(instance) == 1:
            self.shape = shape_of(next(allowed_trees(instance)), instance.number_of)
        else:
            is_hurried = context.expired()  # then the trees are taken as they are written
            genes = (
                Genes(instance, instance.families.trees) if is_hurried else first_genes(instance)
            )
            self.shape = RootedSearch(instance, genes, context).shape
        self._size = instance.gene_nodes + 20 * len(instance.families.trees) + 10 * len(self.shape)
        self._work = 0
        self._costs: dict[frozenset[int], int] = {}
        self.cost = self._cost(self.shape)
        self.proven = False

    def run(self, is_final: bool = True) -> None:
        instance, context = self._instance, self._context
        with contextlib.suppress(OutOfTimeError):
            trees = number_allowed(instance)
            if trees == 1 or trees * self._size <= WORK_FOR_PROOF * instance.effort:
                every = allowed_trees(instance)
                self._best_of(shape_of(tree, instance.number_of) for tree in every)
                self.proven = True
                return
            self._climb(self.shape, self.cost)
            for number in range(MAX_RESTARTS * instance.effort):
                if self._work > WORK_FOR_RESTARTS * instance.effort:
                    break
                shape = _shuffled(self.shape, context, number)
                self._climb(*self._alternate(shape, None))
            if is_final:
                self._try_ed_dp()
            while True:
                before = self.cost
                search = RootedSearch(
                    instance, Scoring(instance, self.shape).genes(), context, self.shape
                )
                search.run(is_final=False)
                self._best_of(iter([search.shape]))
                if self.cost == before:
                    return
                self._climb(self.shape, self.cost)

    def _try_ed_dp(self) -> None:
        instance, context = self._instance, self._context
        with contextlib.suppress(LimitError):  # then it has no tree to beat
            table, _ = rooted_table(instance, clade_set(instance, context), context, False)
            if instance.everything in table.cost:
                self._best_of(iter([table.shape(instance.everything)]))

    def _climb(self, shape: Shape, cost: int) -> None:
        """Gene roots hold the species root in place, so try other roots at their true cost."""
        most = max(8, WORK_A_NEIGHBOURHOOD * self._instance.effort // self._size)
        while True:
            shape, cost = self._alternate(shape, cost)
            neighbour = self._best_of(islice(self._neighbours(shape, most // 2), most))
            if neighbour is None or self._cost(neighbour) >= cost:
                return
            shape, cost = neighbour, self._cost(neighbour)

    def _alternate(self, shape: Shape, cost: int | None) -> tuple[Shape, int]:
        while True:
            self._context.check_time()
            self._work += 20 * self._size
            genes = Scoring(self._instance, shape).genes()
            start = constrained(shape, self._instance.required)
            better = RootedSearch(self._instance, genes, self._context, start).shape
            self._best_of(iter([better]))
            if cost is not None and self._cost(better) >= cost:
                return shape, cost
            shape, cost = better, self._cost(better)

    def _neighbours(self, shape: Shape, most_roots: int) -> Iterator[Shape]:
        """Other roots, nearest first; then interchanges; then moves of any subtree."""
        instance = self._instance
        tree = tree_of(shape, instance.species)
        shape = shape_of(tree, instance.number_of)
        links = Ancestry(parents_of(shape))
        nodes = sorted(
            (n for n in range(tree.root) if links.depths[n] > 1), key=links.depths.__getitem__
        )
        for node in nodes[:most_roots]:
            yield shape_of(tree.rooted_above(node), instance.number_of)
        for node in nodes:
            parent = links.parents[node]
            yield regrafted(shape, links.first[node], node, parent, links.sibling(parent))
        if len(shape) ** 2 <= 2 * most_roots:
            for node in range(tree.root):
                for target in range(len(shape)):
                    if not links.first[node] <= target <= node:
                        yield regrafted(shape, links.first[node], node, links.parents[node], target)

    def _best_of(self, shapes: Iterator[Shape]) -> Shape | None:
        """The cheapest of those that have the required clades; kept if it is the best so far."""
        best = None
        for shape in shapes:
            if set(self._instance.required) <= set(clades_of(shape)):
                if best is None or self._cost(shape) < self._cost(best):
                    best = shape
                if self._cost(shape) < self.cost:
                    self.shape, self.cost = shape, self._cost(shape)
                self._context.progress(f"best cost {self._instance.true_cost(self.cost)}")
            self._context.check_time()
        return best

    def _cost(self, shape: Shape) -> int:
        key = frozenset(clades_of(shape))
        if key not in self._costs:
            self._work += self._size
            self._costs[key] = Scoring(self._instance, shape).cost()
        return self._costs[key]


def _shuffled(shape: Shape, context: Context, number: int) -> Shape:
    """The same shape with its species in random places."""
    leaves = [item for item in shape if item != FORK]
    context.random("shuffle", number).shuffle(leaves)
    return [item if item == FORK else leaves.pop() for item in shape]
