"""A reconciliation as text, as tables and as NHX."""

from __future__ import annotations

from collections.abc import Iterator

from refimpl.output import cost_line, one_line, write_columns, write_tsv
from refimpl.tree import Tree
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.solution import (
    LEAF,
    LOSS,
    TRANSFER_LOSS,
    FamilyScenario,
    Reconciliation,
    Step,
    Steps,
    with_losses,
)
from refimpl_reconcile.write.json_form import branch_totals, require_listable, routes, total_keys

_MAX_SPELLED_OUT = 200
"""The most events that the text report lists unasked."""


def write_text(instance: Instance, solution: Reconciliation) -> str:
    keys, totals = total_keys(instance), solution.totals()
    parts = [cost_line(solution.cost, solution.lower_bound)]
    parts += [f"{key.replace('_', ' ')}: {totals[kind]}\n" for key, kind in keys.items()]
    parts += ["\n", write_columns(family_rows(instance, solution))]
    if sum(totals.values()) > _MAX_SPELLED_OUT and not (
        instance.listed or instance.sampled or instance.frequencies
    ):
        return "".join([*parts, "\n--format events, nhx or json gives each event.\n"])
    parts.append(f"\nspecies tree: {instance.species.named()}\n")
    for number, family in zip(instance.families.numbers, solution.families):
        for title, steps in scenarios_of(family):
            parts.append(f"\nfamily {number}, {title}\n")
            events = with_losses(instance, family.tree, steps)
            parts.append(write_columns(_spelled(instance, family.tree, list(events)), "  "))
        if family.frequencies:
            parts.append(f"\nfamily {number}, mean number of each event over the optima\n")
            shares = [pair for pair in family.frequencies if pair[0].kind != LEAF]
            rows = _spelled(instance, family.tree, [step for step, _ in shares])
            parts.append(
                write_columns(([f"{float(s):.3f}", *r] for (_, s), r in zip(shares, rows)), "  ")
            )
    if instance.species.sliced and routes(instance, solution):
        parts += ["\n", write_columns(route_rows(instance, solution))]
    return "".join(parts)


def scenarios_of(family: FamilyScenario) -> list[tuple[str, Steps]]:
    """The listed and sampled scenarios with their titles, or else the one that was found."""
    titled = [(f"scenario {n}", steps) for n, steps in enumerate(family.listed, 1)]
    titled += [(f"sample {n}", steps) for n, steps in enumerate(family.sampled, 1)]
    return titled or [("scenario 1", family.steps)]


def _spelled(instance: Instance, tree: Tree, steps: list[Step]) -> Iterator[list[str]]:
    names, genes = instance.species.names, _gene_names(tree)
    for step in steps:
        if step.kind != LEAF:
            where = names[step.branch]
            if step.recipient >= 0:
                where += f" -> {names[step.recipient]}"
            if instance.species.sliced and step.slice >= 0:
                where += f" (slice {step.slice})"
            gene = ("above " if step.kind in (LOSS, TRANSFER_LOSS) else "at ") + genes[step.node]
            moved = f", moving {genes[step.moved]}" if step.moved >= 0 else ""
            yield [step.kind.replace("_", " with "), where, gene + moved]


def _gene_names(tree: Tree) -> list[str]:
    """A leaf's label, or the first and last leaf below an inner node."""
    ends: list[tuple[str, str]] = []
    for label, below in zip(tree.labels, tree.children):
        ends.append((ends[below[0]][0], ends[below[-1]][1]) if below else (label, label))
    return [
        one_line(f"({first}..{last})" if below else first)
        for (first, last), below in zip(ends, tree.children)
    ]


def family_rows(instance: Instance, solution: Reconciliation) -> list[list[object]]:
    keys = total_keys(instance)
    rows: list[list[object]] = [["family", "cost", *keys, *["scenarios"] * instance.explores]]
    for number, family in zip(instance.families.numbers, solution.families):
        totals = family.totals()
        counts = [totals[kind] for kind in keys.values()]
        rows.append(
            [family.tree.name or number, family.cost, *counts, *[family.count] * instance.explores]
        )
    return rows


def route_rows(instance: Instance, solution: Reconciliation) -> list[list[object]]:
    header = [
        "donor",
        "recipient",
        "transfers",
        "transfer_losses",
        *["mean"] * instance.frequencies,
    ]
    return [list(header), *(list(route.values()) for route in routes(instance, solution))]


def write_totals(instance: Instance, solution: Reconciliation) -> str:
    """One table: a row for each family, then one for each species branch."""
    require_listable(solution)
    header, *families = family_rows(instance, solution)
    kinds = total_keys(instance).values()
    branches = [
        ["branch", name, None, *(totals[kind] for kind in kinds), *[None] * instance.explores]
        for name, totals in zip(instance.species.names, branch_totals(instance, solution))
    ]
    return write_tsv(
        [["scope", "name", *header[1:]], *(["family", *r] for r in families), *branches]
    )


def write_routes(instance: Instance, solution: Reconciliation) -> str:
    return write_tsv(route_rows(instance, solution))


def write_events(instance: Instance, solution: Reconciliation) -> str:
    """A row for each event of each scenario."""
    require_listable(solution)
    names, sliced = instance.species.names, instance.species.sliced
    parts = [
        write_tsv(
            [["family", "scenario", "node", "gene", "event", "species", "slice", "recipient"]]
        )
    ]
    for number, family in zip(instance.families.numbers, solution.families):
        genes = _gene_names(family.tree)
        for title, steps in scenarios_of(family):
            rows = (
                [
                    *(family.tree.name or number, title, step.node, genes[step.node]),
                    *(step.kind, names[step.branch]),
                    step.slice if sliced else None,
                    names[step.recipient] if step.recipient >= 0 else None,
                ]
                for step in with_losses(instance, family.tree, steps)
            )
            parts.append(write_tsv(rows))
    return "".join(parts)
