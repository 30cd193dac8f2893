"""The figure and tables of ancestors, along the tree."""

from __future__ import annotations

from refimpl.drawing.canvas import BLUE, INK, ROW, Canvas
from refimpl.drawing.page import Illustration, Tables
from refimpl.drawing.trees import MAX_DRAWN_LEAVES, too_large
from refimpl_rearrange.ancestors.instance import AncestorsInstance
from refimpl_rearrange.ancestors.solution import Reconstruction
from refimpl_rearrange.write.arrows import Arrows


def illustrate_ancestors(instance: AncestorsInstance, solution: Reconstruction) -> Illustration:
    model = instance.costs.model.upper()
    branches = [[b.parent, b.child, b.cost, len(b.operations)] for b in solution.branches]
    tables: Tables = {
        "Branches": [["parent", "child", "cost", "operations"], *branches],
        "Ancestors": [["node", "structure"], *map(list, solution.ancestors.items())],
    }
    figure = _along_the_tree(f"{model} ancestors, at cost {solution.cost}", solution)
    return Illustration([figure], {"model": model, "tree": solution.tree}, tables)


def _along_the_tree(title: str, solution: Reconstruction) -> Canvas:
    """The tree as an outline, with each node's structure under its name."""
    tree, structures = solution.tree, solution.structures
    if len(tree.leaves) > MAX_DRAWN_LEAVES:
        return too_large(title)
    canvas, arrows = Canvas(title), Arrows(structures)
    pending = [(tree.root, 0.0, 0.0)]
    while pending:
        node, parent_x, parent_y = pending.pop()
        is_root = node == tree.root
        x, y = (4.0, ROW / 2) if is_root else (parent_x + 16, canvas.height + ROW)
        if not is_root:
            canvas.line([(parent_x, parent_y), (parent_x, y), (x, y)], INK)
        canvas.dot(x, y)
        cost = "" if is_root else f"  (branch cost {solution.branches[node].cost})"
        is_leaf = not tree.children[node]
        canvas.text(x + 8, y, tree.labels[node] + cost, INK if is_leaf else BLUE, bold=is_leaf)
        parent = None if is_root else structures[tree.parents[node]]
        canvas.place(arrows.drawn(structures[node], parent), x + 8, y + ROW / 2 + 2)
        pending += [(child, x, y) for child in reversed(tree.children[node])]
    return canvas.framed([*arrows.legend("the parent"), (None, "Given genomes are named in bold.")])
