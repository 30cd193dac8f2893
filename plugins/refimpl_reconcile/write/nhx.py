"""A reconciliation as gene trees with NHX tags."""

from __future__ import annotations

import re

import attrs

from refimpl_reconcile.instance import Instance
from refimpl_reconcile.solution import (
    DUPLICATION,
    LOSS,
    TRANSFER,
    TRANSFER_LOSS,
    Reconciliation,
    with_losses,
)
from refimpl_reconcile.write.json_form import require_listable
from refimpl_reconcile.write.tables import scenarios_of


def write_nhx(instance: Instance, solution: Reconciliation) -> str:
    """A line for each scenario: the gene tree, with the events as NHX tags."""
    require_listable(solution)
    # NHX has no quoting, so the characters that would end a tag are written as in a URL.
    names = [
        re.sub(r"[\[\]():;,=%|>'\"\s]", lambda found: f"%{ord(found[0]):02X}", name)
        for name in instance.species.names
    ]
    lines = []
    for family in solution.families:
        for _, steps in scenarios_of(family):
            tags = []
            edge: dict[str, list[str]] = {"L": [], "TL": []}
            for step in with_losses(instance, family.tree, steps):
                route = f"{names[step.branch]}>{names[step.recipient]}"
                if step.kind == LOSS:
                    edge["L"].append(names[step.branch])
                elif step.kind == TRANSFER_LOSS:
                    edge["TL"].append(route)
                else:
                    tag = f"[&&NHX:S={names[step.branch]}:D={'NY'[step.kind == DUPLICATION]}"
                    tag += f":H={route}" if step.kind == TRANSFER else ""
                    tags.append(
                        tag + "".join(f":{k}={'|'.join(v)}" for k, v in edge.items() if v) + "]"
                    )
                    edge = {"L": [], "TL": []}
            lines.append(f"{attrs.evolve(family.tree, comments=tuple(tags), rooted=None)}\n")
    return "".join(lines)
