"""An instance of the reconciliation problem: families, a species tree, and a model's rules."""

from __future__ import annotations

from functools import cached_property

import attrs

from refimpl.tree import Tree
from refimpl_reconcile.instance.automaton import Automaton
from refimpl_reconcile.instance.families import MAX_POLYTOMY, Families, is_resolved, is_settled
from refimpl_reconcile.instance.rules import Rules
from refimpl_reconcile.instance.sample import Sample
from refimpl_reconcile.instance.species import SpeciesTree
from refimpl_reconcile.instance.vocabulary import Vocabulary

__all__ = [
    "MAX_POLYTOMY",
    "Families",
    "Instance",
    "Rules",
    "Sample",
    "SpeciesTree",
    "is_resolved",
    "is_settled",
]


@attrs.frozen(slots=False)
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

    def automaton(self, tree: Tree) -> Automaton:
        """The model's rules on the species tree as this family has it."""
        living = self.living(tree)
        if living is None or all(living):
            return self._whole_automaton
        return self.rules.automaton(self.species, living)

    @cached_property
    def _whole_automaton(self) -> Automaton:
        return self.rules.automaton(self.species, None)

    @cached_property
    def events(self) -> Vocabulary:
        """The model's events."""
        return self.rules.fixed.events() if self.rules.fixed else self._whole_automaton.events
