"""One piece of any number of trees: exact if they are binary, and else by resolutions (F25)."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence
from itertools import combinations, islice, product
from random import Random

from refimpl.context import Context
from refimpl.errors import OutOfTimeError
from refimpl.tree import Tree
from refimpl.tree_tools import binary_resolutions
from refimpl_forest.fast.clusters import Outcome, by_clusters, one_pass
from refimpl_forest.fast.joint_search import JointSearch, joins_by_deletion
from refimpl_forest.fast.shrinking import Shrinking
from refimpl_forest.instance import Instance
from refimpl_forest.papers.approx3 import approximate
from refimpl_forest.papers.linked import Blocks, Forest, ForestPair, Join
from refimpl_forest.papers.resolution import resolved_along
from refimpl_forest.solution import ForestSolution

FEW_RESOLUTIONS, MAX_RESOLUTIONS = 100, 2000
MAX_LEAVES_FOR_BRUTE = 11
MAX_PAIRS = 30
IDLE_ROUNDS = 30
_BUDGET_OF_A_TRY = 100


class JointSolver:
    def __init__(
        self,
        search: type[JointSearch],
        brute: Callable[[Instance, Context], ForestSolution],
        context: Context,
    ) -> None:
        self._search, self._brute, self._context = search, brute, context
        self._acyclic = search.is_acyclic
        self._known: dict[tuple[tuple[int, ...], ...], Outcome] = {}

    def solve(self, forests: Sequence[Forest]) -> Outcome:
        return by_clusters(forests, self._piece, self._acyclic, self._context)

    def _piece(self, forests: Sequence[Forest], budget: int | None) -> Outcome:
        shape = tuple([tuple(forest.parent) for forest in forests])
        if shape in self._known:
            return self._known[shape]
        is_binary = all(forest.is_binary() for forest in forests)
        found = self._binary(forests, budget) if is_binary else self._soft(forests, budget)
        if len(found.joins) == found.most:
            self._known[shape] = found
        return found

    def _binary(self, forests: Sequence[Forest], budget: int | None) -> Outcome:
        search = self._search(forests, self._context, budget)
        search.run()
        joins = search.completed()
        if search.root is None:  # there was no time or no room for prices
            return Outcome(joins, self._by_pairs(forests, budget)[1])
        if not search.is_solved() and self._context.expired():
            pair = ForestPair(forests[0].copy(), forests[1].copy())
            return Outcome(joins, min(search.most, forests[0].leaves - 1 - approximate(pair)[1]))
        return Outcome(joins, search.most)

    def _by_pairs(self, forests: Sequence[Forest], budget: int | None) -> Outcome:
        """A forest of the first two trees, and a bound: one of all trees is one of any two."""
        pairs = [ForestPair(*two) for two in islice(combinations(forests, 2), MAX_PAIRS)]
        found = [Shrinking(pair.copy(), self._context, budget) for pair in pairs]
        most = min(each.most for each in found)
        if pairs[0].first.is_binary() and pairs[0].second.is_binary():
            most = min(most, forests[0].leaves - 1 - approximate(pairs[0].copy())[1])
        return Outcome(found[0].joins, most)

    def _soft(self, forests: Sequence[Forest], budget: int | None) -> Outcome:
        best = joins_by_deletion(forests)
        guide, most = self._by_pairs(forests, budget)
        trees = list(map(_tree_of, forests))
        widths = [len(below) for tree in trees for below in tree.children]
        count = math.prod(math.prod(range(1, 2 * min(width, 9) - 2, 2)) for width in widths)
        random, idle = self._context.random("resolutions", len(widths)), 0
        guide = guide if len(forests) == 2 else best
        while len(best) < most and idle < IDLE_ROUNDS and not self._context.expired():
            found = self._resolved(_along(trees, guide, random), _BUDGET_OF_A_TRY).joins
            idle = 0 if len(found) > len(best) else idle + 1
            guide = best = max(found, best, key=len)
        if (
            len(best) < most
            and count > FEW_RESOLUTIONS
            and forests[0].leaves <= MAX_LEAVES_FOR_BRUTE
        ):
            with contextlib.suppress(OutOfTimeError):
                sets = self._brute(
                    Instance(tuple(trees), root_marker=False), self._context
                ).leaf_sets
                best = [(int(own[0]), int(leaf)) for own in sets for leaf in own[1:]]
                return Outcome(best, len(best))
        if len(best) < most and count <= MAX_RESOLUTIONS:
            bound = 0
            for resolution in product(*map(binary_resolutions, trees)):
                if len(best) == most or self._context.expired():
                    return Outcome(best, most)
                joins, own = self._resolved(resolution, budget)
                best, bound = max(best, joins, key=len), max(bound, own)
            most = min(most, bound)
        return Outcome(best, most)

    def _resolved(self, trees: Sequence[Tree], budget: int | None) -> Outcome:
        number = {label: int(label) for label in trees[0].leaf_labels}
        forests = [Forest.of_tree(tree, number, marker=False) for tree in trees]
        return one_pass(forests, self._piece, self._acyclic, budget, self._context)


def _tree_of(forest: Forest) -> Tree:
    nodes = range(len(forest.parent))
    labels = [str(node) * (node < forest.leaves) for node in nodes]
    return Tree.from_children(list(map(forest.children, nodes)), labels, nodes[-1])


def _along(trees: Sequence[Tree], joins: list[Join], random: Random) -> list[Tree]:
    """Resolutions that keep a forest. What it leaves open falls by chance."""
    blocks: dict[int, list[str]] = {}
    for leaf, name in enumerate(Blocks(len(trees[0].leaves), joins).names()):
        blocks.setdefault(name, []).append(str(leaf))
    shuffled = [t.rebuilt([random.sample(b, len(b)) for b in t.children], t.root) for t in trees]
    return resolved_along(shuffled, blocks.values())
