"""Local search by moving subtrees, for rooted binary gene trees."""

from __future__ import annotations

import contextlib
from functools import cached_property
from random import Random

from refimpl.ancestry import Ancestry
from refimpl.context import Context
from refimpl.errors import OutOfTimeError
from refimpl_supertree.fast import windows
from refimpl_supertree.fast.genes import Genes
from refimpl_supertree.fast.insertion import GrowingTree, entries_by_species
from refimpl_supertree.fast.regraft import Landscape, Position
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import FORK, Shape, clades_of, constrained, parents_of, regrafted


class Descent:
    """Makes starting trees and improves them. Each method returns a tree even when time is up."""

    def __init__(self, instance: Instance, genes: Genes) -> None:
        self.instance = instance
        self.genes = genes
        self.landscape = Landscape(instance, genes)

    @cached_property
    def _containing(self) -> list[list[int]]:
        return entries_by_species(self.genes.merged, len(self.instance.species))

    def grown(self, random: Random, context: Context) -> Shape:
        """The species added in a random order, each at its best place."""
        instance = self.instance
        order = random.sample(range(len(instance.species)), len(instance.species))
        from_lca = instance.rules.losses != "root"
        tree = GrowingTree(self.genes.merged, self._containing, *instance.whole_costs[:2], from_lca)
        while order and not (tree.shape and context.expired()):
            self.landscape.work += 3 * len(self._containing[order[-1]]) + 8 * len(tree.shape)
            tree.add(order.pop())
        rest = [item for species in order for item in (species, FORK)]
        return constrained(tree.shape + rest, instance.required)

    def shaken(self, shape: Shape, random: Random) -> Shape:
        """The tree after a few random moves."""
        for _ in range(random.randint(2, 3 + len(shape) // 16)):
            tree = Ancestry(parents_of(shape))
            node, target = random.randrange(len(shape) - 1), random.randrange(len(shape))
            if not tree.first[node] <= target <= node:
                shape = regrafted(shape, tree.first[node], node, tree.parents[node], target)
        return constrained(shape, self.instance.required)

    def rejoined(self, shape: Shape, random: Random, context: Context) -> Position:
        """The tree after a round of windows, one for every two species."""
        with contextlib.suppress(OutOfTimeError):
            for _ in range(len(self.instance.species) // 2):
                shape = windows.rejoined(self.instance, self.genes, shape, random, context)
                self.landscape.work += 3**windows.WIDTH + 4 * len(self.genes.merged.left)
        return Position(self.landscape, shape)

    def descended(
        self,
        shape: Shape,
        random: Random,
        context: Context,
        drift: bool = False,
        known: Shape | None = None,
    ) -> Position:
        """A tree that no single move improves, as is `known` to hold of one tree already.

        With `drift`, moves of equal cost are made too.
        """
        goal = set(clades_of(known or []))
        position = Position(self.landscape, shape)
        nodes = len(shape) - 1
        order = random.sample(range(nodes), nodes)
        sideways = nodes * drift
        turn = unchanged = 0
        while unchanged < nodes and not context.expired():
            if not unchanged and not drift and set(clades_of(shape)) == goal:
                break
            node = order[turn % nodes]
            turn += 1
            unchanged += 1
            moves = position.moves(node)
            least = min([gain for gain, _ in moves], default=1)
            if least < 0 or (least == 0 and sideways > 0):
                sideways -= least == 0
                target = random.choice([target for gain, target in moves if gain == least])
                tree = position.tree
                shape = regrafted(shape, tree.first[node], node, tree.parents[node], target)
                position = Position(self.landscape, shape)
                unchanged = 0
        return position
