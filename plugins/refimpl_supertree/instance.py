"""An instance of the supertree problem."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import Any

import attrs

from refimpl.costs import common_denominator
from refimpl.tree import Tree
from refimpl_reconcile.instance import (
    MAX_POLYTOMY,
    Families,
    Rules,
    Sample,
    SpeciesTree,
    is_settled,
)
from refimpl_reconcile.instance import Instance as Reconciling
from refimpl_supertree.shapes import members


@attrs.frozen(slots=False)
class Instance:
    families: Families
    rules: Rules
    species: tuple[str, ...]
    """In alphabetical order. Bit i of a clade stands for species i."""
    required: tuple[int, ...] = ()
    clades: str | tuple[int, ...] = "standard"
    basis: tuple[Tree, ...] = ()
    trace: bool = False
    listed: int = 0
    saves_basis: bool = False
    effort: int = 1
    refined: Tree | None = None
    """The tree that a solution must resolve. Where `rooted` is False, its root is free."""
    glue_score: str | None = None
    memo: dict[object, Any] = attrs.field(factory=dict, eq=False, repr=False)
    """What the solvers derive from the families and rules alone, so that it is derived once."""

    @cached_property
    def number_of(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.species)}

    @cached_property
    def is_settled(self) -> bool:
        """Whether all gene trees are rooted and binary."""
        return all(map(is_settled, self.families.trees))

    @cached_property
    def has_wide_polytomy(self) -> bool:
        """Whether the cost of some family may have only bounds (rule R11)."""
        trees = () if self.rules.is_linear else self.families.trees
        plain = (tree for tree in trees if not isinstance(tree, Sample))
        return any(len(below) > MAX_POLYTOMY for tree in plain for below in tree.children)

    @cached_property
    def weight_scale(self) -> int:
        return common_denominator(tree.weight for tree in self.families.trees)

    @cached_property
    def gene_nodes(self) -> int:
        return sum(
            sum(map(len, tree.splits.values())) if isinstance(tree, Sample) else len(tree)
            for tree in self.families.trees
        )

    @cached_property
    def weighted_leaves(self) -> int:
        return sum(len(tree.leaves) * self.weight_of(tree) for tree in self.families.trees)

    @cached_property
    def whole_costs(self) -> tuple[int, int, int]:
        """The duplication and loss costs as integers, and what a total must be divided by."""
        heaviest = max(map(self.weight_of, self.families.trees))
        dup, loss, scale = self.rules.whole_costs(
            2 * self.gene_nodes * len(self.species) * heaviest
        )
        return dup, loss, scale * self.weight_scale

    @cached_property
    def constant(self) -> int:
        """What a linear model adds to the whole costs of the duplications and losses (rule E9)."""
        if self.rules.is_duplication_loss:
            return 0
        return sum(
            self.weight_of(tree) * self.rules.linear_constant(len(genes), len(set(genes)))
            for tree in self.families.trees
            for genes in [[self.families.species_of[gene] for gene in tree.leaf_labels]]
        )

    def true_cost(self, whole: int) -> Fraction:
        """The cost of a tree whose duplications and losses have this whole cost."""
        return Fraction(whole + self.constant, self.whole_costs[2])

    def against(self, tree: Tree) -> Reconciling:
        """The instance of reconciling these families with one species tree."""
        return Reconciling(self.families, SpeciesTree(tree, self.rules.dated), self.rules)

    @cached_property
    def _gene_numbers(self) -> dict[str, int]:
        known = self.number_of
        return {g: known[name] for g, name in self.families.species_of.items() if name in known}

    @property
    def everything(self) -> int:
        return (1 << len(self.species)) - 1

    def weight_of(self, tree: Tree) -> int:
        return tree.weight.numerator * self.weight_scale // tree.weight.denominator

    def leaf_species(self, tree: Tree) -> list[int]:
        """The number of each gene leaf's species, and -1 for each inner node."""
        numbers = [-1] * len(tree)
        of_gene = self._gene_numbers
        for leaf in tree.leaves:
            numbers[leaf] = of_gene[tree.labels[leaf]]
        return numbers

    def counted_species(self, tree: Tree) -> int:
        """The species of the tree in which a family's losses are counted."""
        if self.rules.losses != "pruned":
            return self.everything
        return sum({1 << self._gene_numbers[gene] for gene in tree.leaf_labels})

    def clades_in(self, species: Tree) -> list[int]:
        """The clade of each node of a species tree."""
        clades: list[int] = []
        for label, below in zip(species.labels, species.children):
            clades.append(sum(clades[child] for child in below) or 1 << self.number_of[label])
        return clades

    def names(self, clade: int) -> list[str]:
        return [self.species[number] for number in members(clade)]
