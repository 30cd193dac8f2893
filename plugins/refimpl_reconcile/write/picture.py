"""The figures and tables of a reconciliation."""

from __future__ import annotations

from collections import Counter

from refimpl.drawing.canvas import Canvas
from refimpl.drawing.page import Illustration, Tables
from refimpl.drawing.trees import MAX_DRAWN_LEAVES, annotated_tree, too_large
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.instance.vocabulary import (
    DUPLICATION,
    LOSS,
    SPECIATION,
    TRANSFER,
    TRANSFER_LOSS,
)
from refimpl_reconcile.solution import Reconciliation, all_steps
from refimpl_reconcile.write.clades import ONCE, clades
from refimpl_reconcile.write.json_form import branch_totals, require_listable
from refimpl_reconcile.write.tables import family_rows, partiality, route_rows
from refimpl_reconcile.write.tube_picture import tube_picture

MAX_DRAWN_FAMILIES = 10

_LETTERS = {DUPLICATION: "D", LOSS: "L", TRANSFER: "T", TRANSFER_LOSS: "TL"}


def illustrate(instance: Instance, solution: Reconciliation) -> Illustration:
    require_listable(solution)
    keys, totals = instance.events.keys, solution.totals()
    by_branch = branch_totals(instance, solution)
    figures = [
        _family(instance, solution, n) for n in range(len(solution.families))[:MAX_DRAWN_FAMILIES]
    ]
    if len(solution.families) > 1 or solution.unfinished:
        title = f"Events of {len(solution.families)} families, at cost {solution.cost}"
        title += f" ({partiality(solution)})" * bool(solution.unfinished)
        figures.insert(0, _summary(instance, title, by_branch))
    branches = [
        [name, *(counts[kind] for kind in keys.values()), clade]
        for name, counts, clade in zip(
            instance.species.all_names, by_branch, clades(instance, ONCE)
        )
    ]
    facts = {
        **({"totals": partiality(solution)} if solution.unfinished else {}),
        "model": instance.rules.model,
        **{key: totals[kind] for key, kind in keys.items()},
        "species tree": instance.species.named(),
    }
    tables: Tables = {
        "Families": family_rows(instance, solution),
        "Branches": [["branch", *keys, "clade"], *branches],
        "Donors and recipients": route_rows(instance, solution),
    }
    if solution.unfinished:
        rows = [[row["name"] or row["number"]] for row in solution.unfinished]
        tables = {**tables, "Unfinished families": [["family"], *rows]}
    return Illustration(figures, facts, tables)


def _summary(instance: Instance, title: str, by_branch: list[Counter[str]]) -> Canvas:
    kinds = [kind for kind in instance.events.kinds if kind != SPECIATION]
    notes = [
        " ".join(
            f"{_LETTERS.get(kind, kind + ':')}{counts[kind]}" for kind in kinds if counts[kind]
        )
        for counts in by_branch
    ]
    legend = ["On each branch: D duplications, L losses."] * (LOSS in kinds)
    legend += ["T transfers from it, TL those that leave no copy."] * (TRANSFER in kinds)
    legend += ["NAME:N is N events of that name on the branch."] * bool(set(kinds) - set(_LETTERS))
    legend += [f"In the extinct lineage: {note}" for note in notes[instance.species.extinct :]]
    return annotated_tree(title, instance.species.tree, notes, legend)


def _family(instance: Instance, solution: Reconciliation, index: int) -> Canvas:
    family = solution.families[index]
    title = f"Family {family.tree.name or family.number}, at cost {family.cost}"
    if max(len(family.tree.leaves), len(instance.species.leaf_of)) > MAX_DRAWN_LEAVES:
        return too_large(title)
    return tube_picture(instance, family.tree, all_steps(instance, family), title)
