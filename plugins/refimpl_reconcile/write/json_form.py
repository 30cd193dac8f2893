"""A reconciliation as JSON."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

from refimpl.costs import cost_to_json
from refimpl.errors import LimitError
from refimpl.plugin import Json
from refimpl.tree import Tree
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.solution import (
    DUPLICATION,
    LOSS,
    SPECIATION,
    TRANSFER,
    TRANSFER_LOSS,
    FamilyScenario,
    Reconciliation,
    Step,
    Steps,
    with_losses,
)

MAX_LISTED_LOSSES = 50_000_000

TOTALS = {
    "speciations": SPECIATION,
    "duplications": DUPLICATION,
    "losses": LOSS,
    "transfers": TRANSFER,
    "transfer_losses": TRANSFER_LOSS,
}


def total_keys(instance: Instance) -> dict[str, str]:
    """The totals that the model can have, with the kind of step that each counts."""
    return dict(list(TOTALS.items())[: None if instance.species.sliced else 3])


def require_listable(solution: Reconciliation) -> None:
    if solution.losses > MAX_LISTED_LOSSES:
        raise LimitError(
            f"over the limit on losses written one by one, {MAX_LISTED_LOSSES:,}; "
            "--format text gives the totals"
        )


def to_json(instance: Instance, solution: Reconciliation) -> Json:
    require_listable(solution)
    record: Json = {
        **_totals(instance, solution.totals()),
        "model": instance.rules.model,
        "species_tree": str(instance.species.named()),
        "families": [
            _family(instance, number, family)
            for number, family in zip(instance.families.numbers, solution.families)
        ],
        "branches": [
            {"species": name, **_totals(instance, totals)}
            for name, totals in zip(instance.species.names, branch_totals(instance, solution))
        ],
        "dropped": list(instance.families.dropped),
    }
    if instance.species.sliced:
        record["routes"] = routes(instance, solution)
    return record


def branch_totals(instance: Instance, solution: Reconciliation) -> list[Counter[str]]:
    """The events on each branch. A transfer counts at its donor."""
    totals: list[Counter[str]] = [Counter() for _ in instance.species.names]
    for family in solution.families:
        for step in with_losses(instance, family.tree, family.steps):
            totals[step.branch][step.kind] += 1
    return totals


def routes(instance: Instance, solution: Reconciliation) -> list[Json]:
    """Transfers by donor and recipient; with frequencies, also their mean over all optima."""
    counts: Counter[tuple[int, int, str]] = Counter()
    means: dict[tuple[int, int], Fraction] = {}
    for family in solution.families:
        shown = [(step, Fraction(0)) for step in family.steps if step.recipient >= 0]
        counts.update((step.branch, step.recipient, step.kind) for step, _ in shown)
        for step, frequency in (*shown, *family.frequencies):
            if step.recipient >= 0:
                route = step.branch, step.recipient
                means[route] = means.get(route, Fraction(0)) + frequency
    names = instance.species.names
    return [
        {
            "donor": names[donor],
            "recipient": names[recipient],
            "transfers": counts[donor, recipient, TRANSFER],
            "transfer_losses": counts[donor, recipient, TRANSFER_LOSS],
            **({"mean": float(round(mean, 6))} if instance.frequencies else {}),
        }
        for (donor, recipient), mean in sorted(means.items())
    ]


def _totals(instance: Instance, totals: Counter[str]) -> Json:
    return {key: totals[kind] for key, kind in total_keys(instance).items()}


def _family(instance: Instance, number: int, family: FamilyScenario) -> Json:
    tree = family.tree
    record: Json = {
        "number": number,
        "name": tree.name,
        "cost": cost_to_json(family.cost),
        **_totals(instance, family.totals()),
        "tree": str(tree),
        "scenario": _scenario(instance, tree, family.steps),
    }
    if family.count is not None:
        record["optimal_scenarios"] = family.count
    for key, scenarios in (("listed", family.listed), ("sampled", family.sampled)):
        if scenarios:
            record[key] = [_scenario(instance, tree, steps) for steps in scenarios]
    if family.frequencies:
        record["frequencies"] = [
            {"node": step.node, **_event(instance, step), "frequency": cost_to_json(frequency)}
            for step, frequency in family.frequencies
        ]
    return record


def _scenario(instance: Instance, tree: Tree, steps: Steps) -> list[Json]:
    """One record for each gene node, in postorder, with the events on the edge above it."""
    nodes, edge = [], []
    for step in with_losses(instance, tree, steps):
        if step.kind in (LOSS, TRANSFER_LOSS):
            edge.append(_event(instance, step))
            continue
        record = {"node": step.node, **_event(instance, step)}
        if not tree.children[step.node]:
            record["gene"] = tree.labels[step.node]
        if edge:
            record["edge"], edge = edge, []
        nodes.append(record)
    return nodes


def _event(instance: Instance, step: Step) -> Json:
    names = instance.species.names
    record: Json = {"event": step.kind, "species": names[step.branch]}
    if instance.species.sliced and step.slice >= 0:
        record["slice"] = step.slice
    if step.recipient >= 0:
        record["recipient"] = names[step.recipient]
    if step.moved >= 0:
        record["moved"] = step.moved
    return record
