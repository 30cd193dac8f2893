"""Scenarios: what the algorithms return."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import attrs

from refimpl.plugin import Json, Solution
from refimpl.tree import Tree
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.instance.vocabulary import DUPLICATION, LOSS, SPECIATION, TRANSFER_LOSS


class Step(NamedTuple):
    """An event at a gene node, or on the edge above it."""

    node: int
    kind: str
    branch: int
    slice: int
    """In an undated model, the depth of the branch on which the lineage is."""
    recipient: int = -1
    moved: int = -1
    """The child that the event sends to the recipient."""


Steps = tuple[Step, ...]
"""A scenario: its steps by node, each edge's in order of time, and then the node's own."""


@attrs.frozen
class FamilyScenario:
    """One optimal scenario of one family, and what was asked about the others."""

    tree: Tree
    """The gene tree, rooted and resolved as the scenario has it."""
    cost: Fraction
    """With the tree's weight."""
    steps: Steps
    implied_losses: int | None = None
    """If a number, the steps leave the losses out, which can be quadratic in number."""
    count: int | None = None
    """The number of optimal scenarios, if it was asked for."""
    listed: tuple[Steps, ...] = ()
    sampled: tuple[Steps, ...] = ()
    frequencies: tuple[tuple[Step, Fraction], ...] = ()
    number: int = 0
    """Its place in the input, from 1."""
    gap: Fraction = Fraction(0)
    """How far the cost may be above the least; 0 unless a polytomy was too large to search."""

    @property
    def losses(self) -> int:
        """The number of losses."""
        return self.totals()[LOSS] if self.implied_losses is None else self.implied_losses

    def totals(self) -> Counter[str]:
        """The number of events of each name."""
        totals = Counter([step.kind for step in self.steps])
        totals[LOSS] += self.implied_losses or 0
        return totals


@attrs.frozen(kw_only=True)
class Reconciliation(Solution):
    """A scenario for each family, in the order of the input."""

    families: Sequence[FamilyScenario]
    """A tuple. Only the command line keeps them packed."""
    skipped: tuple[Json, ...] = attrs.field(default=(), hash=False)
    """With `skip_bad`, the `number` and `reason` of each family that could not be solved."""

    unfinished: tuple[Json, ...] = attrs.field(default=(), hash=False)
    """If the run was cut short, the `number` and `name` of each family that it did not reach. The
    cost and the totals are then those of the others."""
    counted: Counter[str] | None = attrs.field(default=None, eq=False, repr=False)
    """The totals, if they are known already."""

    @property
    def optimal(self) -> bool:
        """Whether the cost meets the bound, and is that of all families."""
        return self.cost == self.lower_bound and not self.unfinished

    @property
    def duplications(self) -> int:
        """The number of duplications in all families."""
        return self.totals()[DUPLICATION]

    @property
    def losses(self) -> int:
        """The number of losses in all families."""
        return self.totals()[LOSS]

    def totals(self) -> Counter[str]:
        """The number of events of each name in all families."""
        totals = Counter(self.counted)
        for family in self.families if self.counted is None else ():
            totals.update(family.totals())
        return totals


def all_steps(
    instance: Instance, family: FamilyScenario, steps: Steps | None = None
) -> Iterable[Step]:
    """The family's scenario, or another of its scenarios, with every loss."""
    steps = family.steps if steps is None else steps
    return steps if family.implied_losses is None else _with_losses(instance, family.tree, steps)


def _with_losses(instance: Instance, tree: Tree, steps: Steps) -> Iterator[Step]:
    """The steps, and before each the losses on the way down to it."""
    species, ancestry = instance.species, instance.species.ancestry
    living = instance.living(tree)
    own = {step.node: step for step in steps if step.kind != TRANSFER_LOSS}
    previous = None
    for step in steps:
        if previous is not None and previous.node == step.node:
            branch = previous.recipient
        elif step.node == tree.root:
            branch = species.tree.root if instance.rules.losses == "root" else step.branch
        else:
            above = own[tree.parents[step.node]]
            branch = above.recipient if above.moved == step.node else above.branch
            if above.kind == SPECIATION:
                branch = ancestry.child_toward(branch, step.branch)
        while branch != step.branch:
            taken = ancestry.child_toward(branch, step.branch)
            if living is None or living[ancestry.sibling(taken)]:
                yield Step(step.node, LOSS, ancestry.sibling(taken), species.bottom[branch])
            branch = taken
        yield step
        previous = step
