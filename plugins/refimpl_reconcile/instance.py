"""An instance of the reconciliation problem."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from refimpl.tree import Tree
from refimpl_reconcile.rules import Rules
from refimpl_reconcile.species import SpeciesTree


@attrs.frozen
class Instance:
    families: Families
    species: SpeciesTree
    rules: Rules
    count: bool = False
    frequencies: bool = False
    listed: int = 0
    sampled: int = 0

    @property
    def explores(self) -> bool:
        """Whether more is asked for than one optimal scenario."""
        return self.count or self.frequencies or self.listed > 0 or self.sampled > 0

    def homes(self, tree: Tree) -> list[int]:
        """The species leaf of each gene leaf, and -1 for each inner node."""
        homes = [-1] * len(tree)
        for leaf in tree.leaves:
            homes[leaf] = self.species.leaf_of[self.families.species_of[tree.labels[leaf]]]
        return homes

    def living(self, tree: Tree) -> list[bool] | None:
        """Under `pruned`, which branches lead to a species of this family; otherwise None."""
        if self.rules.losses != "pruned":
            return None
        parents = self.species.tree.parents
        living = [False] * len(parents)
        for branch in self.homes(tree):
            while branch >= 0 and not living[branch]:
                living[branch] = True
                branch = parents[branch]
        return living


@attrs.frozen
class Families:
    """Trees without one-child nodes. Where `rooted` is False, the root is free."""

    trees: tuple[Tree, ...]
    numbers: tuple[int, ...]
    """The place of each tree in the input, from 1."""
    species_of: Mapping[str, str]
    dropped: tuple[dict[str, Any], ...] = ()
    """The `number` of each tree that rooting by taxa left out, and the `reason`."""

    def species(self) -> list[str]:
        return sorted({self.species_of[gene] for tree in self.trees for gene in tree.leaf_labels})


def is_settled(tree: Tree) -> bool:
    """Whether a tree without one-child nodes has neither a root nor a polytomy left to choose."""
    return tree.rooted is not False and len(tree) == 2 * len(tree.leaves) - 1
