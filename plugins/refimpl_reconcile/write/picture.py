"""The figures and tables of a reconciliation."""

from __future__ import annotations

from refimpl.drawing.canvas import Canvas
from refimpl.drawing.page import Illustration, Tables
from refimpl.drawing.trees import MAX_DRAWN_LEAVES, annotated_tree, too_large
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.solution import DUPLICATION, LOSS, TRANSFER, TRANSFER_LOSS, Reconciliation
from refimpl_reconcile.write.json_form import branch_totals, require_listable, total_keys
from refimpl_reconcile.write.tables import family_rows, route_rows
from refimpl_reconcile.write.tube_picture import TubePicture

MAX_DRAWN_FAMILIES = 10

_LETTERS = {DUPLICATION: "D", LOSS: "L", TRANSFER: "T", TRANSFER_LOSS: "TL"}


def illustrate(instance: Instance, solution: Reconciliation) -> Illustration:
    require_listable(solution)
    keys, totals, by_branch = (
        total_keys(instance),
        solution.totals(),
        branch_totals(instance, solution),
    )
    figures = [
        _family(instance, solution, n) for n in range(len(solution.families))[:MAX_DRAWN_FAMILIES]
    ]
    if len(solution.families) > 1:
        notes = [
            " ".join(f"{letter}{counts[kind]}" for kind, letter in _LETTERS.items() if counts[kind])
            for counts in by_branch
        ]
        legend = ["On each branch: D duplications, L losses."]
        legend += ["T transfers from it, TL those that leave no copy."] * instance.species.sliced
        title = f"Events of {len(solution.families)} families, at cost {solution.cost}"
        figures.insert(0, annotated_tree(title, instance.species.tree, notes, legend))
    branches = [
        [name, *(counts[kind] for kind in keys.values())]
        for name, counts in zip(instance.species.names, by_branch)
    ]
    facts = {
        "model": instance.rules.model,
        **{key: totals[kind] for key, kind in keys.items()},
        "species tree": instance.species.named(),
    }
    tables: Tables = {
        "Families": family_rows(instance, solution),
        "Branches": [["branch", *keys], *branches],
        "Donors and recipients": route_rows(instance, solution),
    }
    return Illustration(figures, facts, tables)


def _family(instance: Instance, solution: Reconciliation, index: int) -> Canvas:
    family = solution.families[index]
    title = f"Family {family.tree.name or instance.families.numbers[index]}, at cost {family.cost}"
    if max(len(family.tree.leaves), len(instance.species.leaf_of)) > MAX_DRAWN_LEAVES:
        return too_large(title)
    picture = TubePicture(instance, family.tree, family.steps)
    return picture.drawn(title, instance.rules.losses == "root")
