"""A reconciliation as text and as tables."""

from __future__ import annotations

from collections.abc import Iterator

from refimpl.errors import ranges
from refimpl.output import cost_line, one_line, write_columns, write_tsv
from refimpl.tree import Tree
from refimpl_reconcile.definition.dating import asks_for_dating, is_datable
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.instance.vocabulary import LEAF, TRANSFER_LOSS
from refimpl_reconcile.solution import FamilyScenario, Reconciliation, Step, Steps, all_steps
from refimpl_reconcile.write.clades import OFTEN, ONCE, clades
from refimpl_reconcile.write.json_form import branch_totals, require_listable, routes

_MAX_SPELLED_OUT = 200
"""The most events that the text report lists unasked."""


def write_text(instance: Instance, solution: Reconciliation) -> Iterator[str]:
    keys, totals = instance.events.keys, solution.totals()
    if solution.unfinished:
        yield f"cost: {solution.cost} ({partiality(solution)}, as are the totals)\n"
        yield f"unfinished families: {ranges(row['number'] for row in solution.unfinished)}\n"
    else:
        yield cost_line(solution.cost, solution.lower_bound)
    yield from (f"{spoken(key)}: {totals[kind]}\n" for key, kind in keys.items())
    yield "\n" + write_columns(family_rows(instance, solution))
    if sum(totals.values()) > _MAX_SPELLED_OUT and not (
        instance.listed or instance.sampled or instance.frequencies
    ):
        yield "\n--format events, nhx or json gives each event.\n"
        return
    yield f"\nspecies tree: {instance.species.named()}\n"
    for family in solution.families:
        for title, steps in scenarios_of(family):
            if asks_for_dating(instance):
                datable = is_datable(instance, family.tree, steps)
                title += f" ({'some' if datable else 'no'} dating allows it)"
            yield f"\nfamily {family.number}, {title}\n"
            events = all_steps(instance, family, steps)
            yield write_columns(_spelled(instance, family.tree, list(events)), "  ")
        if family.frequencies:
            yield f"\nfamily {family.number}, mean number of each event over the optima\n"
            shares = [pair for pair in family.frequencies if pair[0].kind != LEAF]
            rows = _spelled(instance, family.tree, [step for step, _ in shares])
            yield write_columns(([f"{float(s):.3f}", *r] for (_, s), r in zip(shares, rows)), "  ")
    if routes(instance, solution):
        yield "\n" + write_columns(route_rows(instance, solution))


def partiality(solution: Reconciliation) -> str:
    done = len(solution.families)
    return f"partial: of {done} of the {done + len(solution.unfinished)} families"


def spoken(key: str) -> str:
    return "transfer losses" if key == "transfer_losses" else key


def scenarios_of(family: FamilyScenario) -> list[tuple[str, Steps]]:
    """The listed and sampled scenarios with their titles, or else the one that was found."""
    titled = [(f"scenario {n}", steps) for n, steps in enumerate(family.listed, 1)]
    titled += [(f"sample {n}", steps) for n, steps in enumerate(family.sampled, 1)]
    return titled or [("scenario 1", family.steps)]


def _spelled(instance: Instance, tree: Tree, steps: list[Step]) -> Iterator[list[str]]:
    names, genes = instance.species.all_names, _gene_names(tree)
    for step in steps:
        if step.kind != LEAF:
            where = names[step.branch]
            if step.recipient >= 0:
                where += f" -> {names[step.recipient]}"
            if instance.species.sliced and step.slice >= 0:
                where += f" (slice {step.slice})"
            gene = ("above " if step.kind in instance.events.on_edges else "at ") + genes[step.node]
            moved = f", moving {genes[step.moved]}" if step.moved >= 0 else ""
            yield [
                "transfer with loss" if step.kind == TRANSFER_LOSS else step.kind,
                where,
                gene + moved,
            ]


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
    keys, dating = instance.events.keys, asks_for_dating(instance)
    rows: list[list[object]] = [
        ["family", "cost", *keys, *["scenarios"] * instance.explores, *["datable"] * dating]
    ]
    for family in solution.families:
        totals = family.totals()
        rows.append(
            [
                family.tree.name or family.number,
                family.cost,
                *(totals[kind] for kind in keys.values()),
            ]
        )
        rows[-1] += [family.count] * instance.explores
        if dating:
            rows[-1].append("yes" if is_datable(instance, family.tree, family.steps) else "no")
    return rows


def route_rows(instance: Instance, solution: Reconciliation) -> list[list[object]]:
    keys = instance.events.route_keys or ("transfers", "transfer_losses")
    header = ["donor", "recipient", *keys, *["mean"] * instance.frequencies]
    clade_of = dict(zip(instance.species.all_names, clades(instance, OFTEN)))
    rows = [
        [*route.values(), clade_of[route["donor"]], clade_of[route["recipient"]]]
        for route in routes(instance, solution)
    ]
    return [[*header, "donor_clade", "recipient_clade"], *rows]


def write_totals(instance: Instance, solution: Reconciliation) -> Iterator[str]:
    """One table: a row for each family, then one for each species branch."""
    require_listable(solution)
    header, *families = family_rows(instance, solution)
    kinds = instance.events.keys.values()
    blanks = [None] * (len(header) - 2 - len(kinds))
    scope = "partial_branch" if solution.unfinished else "branch"
    unfinished = [
        ["unfinished", row["name"] or row["number"], *[None] * len(header)]
        for row in solution.unfinished
    ]
    branches = [
        [scope, name, None, *(totals[kind] for kind in kinds), *blanks, clade]
        for name, totals, clade in zip(
            instance.species.all_names, branch_totals(instance, solution), clades(instance, ONCE)
        )
    ]
    yield write_tsv(
        [
            ["scope", "name", *header[1:], "clade"],
            *(["family", *r, None] for r in families),
            *unfinished,
            *branches,
        ]
    )


def write_routes(instance: Instance, solution: Reconciliation) -> Iterator[str]:
    header, *rows = route_rows(instance, solution)
    cut = bool(solution.unfinished)
    yield write_tsv([[*header, *["partial"] * cut], *([*row, *["yes"] * cut] for row in rows)])


def write_events(instance: Instance, solution: Reconciliation) -> Iterator[str]:
    """A row for each event of each scenario."""
    require_listable(solution)
    names, sliced = instance.species.all_names, instance.species.sliced
    clade_of = clades(instance, OFTEN)
    header = "family scenario node gene event species slice recipient clade recipient_clade"
    yield write_tsv([header.split()])
    for family in solution.families:
        genes = _gene_names(family.tree)
        for title, steps in scenarios_of(family):
            rows = (
                [
                    *(family.tree.name or family.number, title, step.node, genes[step.node]),
                    *(step.kind, names[step.branch]),
                    step.slice if sliced else None,
                    names[step.recipient] if step.recipient >= 0 else None,
                    clade_of[step.branch],
                    clade_of[step.recipient] if step.recipient >= 0 else None,
                ]
                for step in all_steps(instance, family, steps)
            )
            yield write_tsv(rows)
