"""Descent of a DCJ labelling at the true costs, by the steps that annealing lacks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from refimpl.context import Context
from refimpl.tree import Tree
from refimpl_rearrange.costs import Costs
from refimpl_rearrange.ends import (
    ABSENT,
    FREE,
    Mates,
    cut_at,
    delete_segment,
    force_join,
    link,
    restricted,
    run_from,
)
from refimpl_rearrange.transform.fast.diagram import dcj_distance, lone_cycles
from refimpl_rearrange.transform.fast.scj import scj_distance
from refimpl_rearrange.transform.fast.weighted import cheap_steps, cost_of

MAX_EDGES_FOR_MOVES = 200
"""Each single move at unequal costs prices whole branches again, which is quadratic in all."""


def branch_cost(parent: Mates, child: Mates, costs: Costs) -> int:
    """The distance at equal costs; otherwise the cost of a sequence found without search."""
    if costs.model == "scj":
        return scj_distance(parent, child, costs)
    if costs.have_formula:
        return dcj_distance(parent, child)
    return cost_of(cheap_steps(parent, child, costs), costs)


def runs_only_in(one: Mates, other: Mates) -> list[list[int]]:
    """The longest segments of `one` whose edges `other` lacks."""
    runs, seen = lone_cycles(one, other), set()
    for entry, mate in enumerate(one):
        if (
            other[entry] == ABSENT != mate
            and (mate == FREE or other[mate] != ABSENT)
            and entry not in seen
        ):
            runs.append(run_from(one, other, entry))
            seen.add(runs[-1][-1] ^ 1)
    return runs


def with_run(mates: Mates, run: Sequence[int], source: Mates) -> Mates:
    """With a segment of `source`, put beside one of its neighbours there if it can be."""
    changed = list(mates)
    before, after = source[run[0]], source[run[-1] ^ 1]
    if after == run[0]:
        before, after = run[-1] ^ 1, run[0]
    elif before != FREE and mates[before] != ABSENT:
        after = mates[before]
    elif after != FREE and mates[after] != ABSENT:
        before = mates[after]
    else:
        before = after = FREE
    for one, other in zip([before, *(entry ^ 1 for entry in run)], [*run, after]):
        link(changed, one, other)
    return changed


def without_run(mates: Mates, run: Sequence[int]) -> Mates:
    changed = list(mates)
    delete_segment(changed, run)
    return changed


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
        for run in runs_only_in(toward, labelling[node]):
            yield with_run(labelling[node], run, toward)
        for run in runs_only_in(labelling[node], toward):
            yield without_run(labelling[node], run)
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
