"""Descent of a DCJ labelling at the true costs, by the steps that annealing lacks."""

from __future__ import annotations

from collections.abc import Iterator

from refimpl.context import Context
from refimpl.tree import Tree
from refimpl_rearrange.costs import Costs
from refimpl_rearrange.ends import ABSENT, FREE, Mates, cut_at, force_join, restricted
from refimpl_rearrange.transform.fast.diagram import dcj_distance
from refimpl_rearrange.transform.fast.weighted import cheap_steps, cost_of

MAX_EDGES_FOR_MOVES = 200
"""Each single move at unequal costs prices whole branches again, which is quadratic in all."""


def branch_cost(parent: Mates, child: Mates, costs: Costs) -> int:
    """The distance at equal costs; otherwise the cost of a sequence found without search."""
    if costs.have_formula:
        return dcj_distance(parent, child)
    return cost_of(cheap_steps(parent, child, costs), costs)


def polished(tree: Tree, start: list[Mates], costs: Costs, context: Context) -> list[Mates]:
    """A labelling that costs no more, and that no step at one node improves."""
    labelling = list(start)
    single_moves = not costs.have_formula and len(start[0]) <= 2 * MAX_EDGES_FOR_MOVES

    def star_cost(node: int, centre: Mates) -> int:
        below = sum(branch_cost(centre, labelling[child], costs) for child in tree.children[node])
        if node == tree.root:
            return below
        return below + branch_cost(labelling[tree.parents[node]], centre, costs)

    def steps(node: int, toward: Mates) -> Iterator[Mates]:
        """Each is made from the node's structure as it then is, so that gains add up."""
        yield toward
        yield restricted(labelling[node], toward)
        for end, mate in enumerate(toward if single_moves else ()):
            moved = list(labelling[node])
            if mate == FREE and moved[end] >= 0:
                cut_at(moved, end)
            elif end < mate != moved[end] and ABSENT not in (moved[end], moved[mate]):
                force_join(moved, end, mate)
            yield moved

    pending = [node for node, below in enumerate(tree.children) if below]
    while pending and not context.expired():
        node = pending.pop()
        neighbours = [n for n in (*tree.children[node], tree.parents[node]) if n >= 0]
        least = before = star_cost(node, labelling[node])
        for neighbour in neighbours:
            for candidate in steps(node, labelling[neighbour]):
                fresh = candidate != labelling[node] and not context.expired()
                if fresh and (cost := star_cost(node, candidate)) < least:
                    least, labelling[node] = cost, candidate
        if least < before:
            pending += [n for n in (*neighbours, node) if tree.children[n] and n not in pending]
    return labelling
