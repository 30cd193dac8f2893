"""Scenarios: what the algorithms return."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import attrs

from refimpl.context import Context
from refimpl.errors import (
    InfeasibleError,
    LimitError,
    NoSolutionError,
    OutOfTimeError,
    PluginError,
    listing,
)
from refimpl.plugin import Json, Solution
from refimpl.tree import Tree
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.instance.families import naming_all
from refimpl_reconcile.instance.vocabulary import DUPLICATION, LOSS, SPECIATION, TRANSFER_LOSS

_NONE = Fraction(0)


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

    families: tuple[FamilyScenario, ...]
    skipped: tuple[Json, ...] = attrs.field(default=(), hash=False)
    """With `skip_bad`, the `number` and `reason` of each family that could not be solved."""

    @property
    def duplications(self) -> int:
        """The number of duplications in all families."""
        return self.totals()[DUPLICATION]

    @property
    def losses(self) -> int:
        """The number of losses in all families."""
        return sum(family.losses for family in self.families)

    def totals(self) -> Counter[str]:
        """The number of events of each name in all families."""
        totals: Counter[str] = Counter()
        for family in self.families:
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


def no_scenario(instance: Instance, index: int) -> InfeasibleError:
    cause = (
        f"gene tree {instance.families.numbers[index]} has no scenario without a forbidden event"
    )
    return InfeasibleError(cause, instance.families.trees[index].place)


def family_record(given: Tree, used: Tree, cost: Fraction, steps: Sequence[Step]) -> Json:
    """One family's result as plain data, to cross processes. `cost` is without the weight.

    If the steps leave the losses out, the caller adds their number as `losses`.
    """
    if cost < 0:
        raise PluginError(f"the event model gives a family the cost {cost}, below 0", given.place)
    record: Json = {"cost": str(cost), "steps": steps}
    if used is not given:
        record["tree"] = [used.parents, used.labels, used.lengths, used.comments]
    return record


def reconcile_all(
    solve_family: Callable[[Any, int, Context], Json],
    shared: Any,
    instance: Instance,
    context: Context,
) -> Reconciliation:
    """Run an algorithm on each family. One that is bad does not stop the others."""
    given = instance.families
    task = solve_family, shared
    records = context.map(_record_or_fault, task, range(len(given.trees)), "families")
    families, faults = [], {}
    for number, tree, record in zip(given.numbers, given.trees, records):
        if "fault" in record:
            kind, cause = record["fault"]
            faults[number] = (LimitError if kind == LimitError.kind else InfeasibleError)(
                cause, tree.place
            )
        else:
            families.append(_family(number, tree, record))
    if faults and not (given.skips_bad and families):
        ways = ["--skip-bad goes on with the others"] * bool(families)
        raise naming_all(list(faults.values()), len(records), ways)
    if faults:
        context.notice(
            "\n  ".join([f"skipped {len(faults)} gene families:", *map(str, faults.values())])
        )
    if open_ := [family.tree.name or family.number for family in families if family.gap]:
        context.notice(
            f"a polytomy is too large to search in the families {listing(open_)}, so their costs "
            "are not proven least"
        )
    cost = sum((family.cost for family in families), _NONE)
    bound = cost - sum(family.gap for family in families if family.gap)
    skipped = tuple({"number": number, "reason": str(fault)} for number, fault in faults.items())
    return Reconciliation(cost=cost, lower_bound=bound, families=tuple(families), skipped=skipped)


def _record_or_fault(
    task: tuple[Callable[[Any, int, Context], Json], Any], index: int, context: Context
) -> Json:
    try:
        return task[0](task[1], index, context)
    except OutOfTimeError:
        raise
    except (NoSolutionError, LimitError) as error:
        return {"fault": [error.kind, error.cause]}


def _family(number: int, tree: Tree, record: Json) -> FamilyScenario:
    if "tree" in record:
        parents, labels, lengths, comments = map(tuple, record["tree"])
        tree = Tree(parents, labels, lengths, comments, None, tree.weight, tree.name, tree.place)
    cost = Fraction(record["cost"])
    count = int(record["count"], 16) if "count" in record else None
    return FamilyScenario(
        tree,
        cost * tree.weight,
        _steps(record["steps"]),
        record.get("losses"),
        count,
        tuple(map(_steps, record.get("listed", ()))),
        tuple(map(_steps, record.get("sampled", ()))),
        tuple(
            (Step(*step), Fraction(int(times, 16), count))
            for step, times in record.get("frequencies", ())
        ),
        number,
        (cost - Fraction(record["lower_bound"])) * tree.weight
        if "lower_bound" in record
        else _NONE,
    )


def _steps(rows: Sequence[Sequence[Any]]) -> Steps:
    return tuple([row if isinstance(row, Step) else Step(*row) for row in rows])
