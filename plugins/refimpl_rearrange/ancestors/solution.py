"""The solution of an ancestor reconstruction."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import attrs

from refimpl.plugin import Solution
from refimpl.structure import Structure
from refimpl.tree import Tree
from refimpl_rearrange.ancestors.instance import AncestorsInstance
from refimpl_rearrange.copies import CopyNumbers
from refimpl_rearrange.operations import Operation


@attrs.frozen
class Branch:
    """The operations from a parent's structure to its child's."""

    parent: str
    child: str
    cost: Fraction
    operations: tuple[Operation, ...]


@attrs.frozen
class TraceStep:
    """The structures that one step of the descent sets, and the labelling's cost after it."""

    cost: Fraction
    structures: tuple[Structure, ...]


@attrs.frozen(kw_only=True)
class Reconstruction(Solution):
    """A labelling of a tree."""

    tree: Tree
    structures: tuple[Structure, ...]
    """By node, leaves included."""
    branches: tuple[Branch, ...]
    """By the node below the branch."""
    trace: tuple[TraceStep, ...] = ()
    numbering: CopyNumbers | None = attrs.field(default=None, hash=False)
    """With repeated markers, the numbers of their copies in each leaf, in the order written. The
    structures then have the numbered copies."""

    @property
    def ancestors(self) -> dict[str, Structure]:
        """The structure of each inner node, by name."""
        below = self.tree.children
        return {s.name: s for node, s in enumerate(self.structures) if below[node]}


def reconstruction(
    instance: AncestorsInstance,
    structures: Sequence[Structure],
    sequences: Sequence[Sequence[Operation]],
    bound: int,
) -> Reconstruction:
    """The solution with these operations above each node, and a lower bound in cost units."""
    tree, costs = instance.tree, instance.costs
    branches = tuple(
        Branch(
            tree.labels[tree.parents[node]],
            tree.labels[node],
            costs.total(operation.kind for operation in operations) * costs.unit,
            tuple(operations),
        )
        for node, operations in enumerate(sequences)
    )
    return Reconstruction(
        cost=sum((branch.cost for branch in branches), Fraction(0)),
        lower_bound=bound * costs.unit,
        tree=tree,
        structures=tuple(structures),
        branches=branches,
    )
