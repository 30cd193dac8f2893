"""All maximum agreement forests (F11): branching that keeps ties, with `priced` as its oracle."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from refimpl.context import Context
from refimpl.errors import OutOfTimeError
from refimpl.plugin import Json
from refimpl_forest.fast.reductions import Memory
from refimpl_forest.fast.shrinking import Shrinking
from refimpl_forest.fast.siblings import lift_to, sibling_groups
from refimpl_forest.instance import Instance
from refimpl_forest.papers.linked import NONE, Blocks, ForestPair, Join
from refimpl_forest.papers.witness import most_cost, solution_of
from refimpl_forest.solution import ForestSolution, forest_json


class _Branch(NamedTuple):
    pair: ForestPair
    """It allows a maximum forest, though perhaps none that meets the two conditions below."""
    owed: frozenset[int]
    """Leaves that must still be joined to another, as the forests without are found elsewhere."""
    barred: dict[Join, bool]
    """Pairs that may not become a cherry; True if they may not share a component at all."""


def forests_json(instance: Instance, solution: ForestSolution, context: Context) -> Json:
    """The count, whether it is complete, and the forests if they were asked for."""
    found: dict[tuple[int, ...], list[Join]] = {}
    complete = solution.optimal
    if not complete:
        context.notice("no forests are listed or counted, because none is proven maximum")
    else:
        pair = ForestPair.of_trees(instance.trees, instance.root_marker)
        try:
            for joins in _forests(pair, most_cost(instance) - int(solution.cost), context):
                partition = tuple(Blocks(pair.first.leaves, joins).names())
                if partition not in found and len(found) == instance.max_forests:
                    context.notice(f"stopped at {len(found)} forests; see --max-forests")
                    complete = False
                    break
                found[partition] = joins
                context.progress(f"{len(found)} forests")
        except OutOfTimeError:
            complete = False
    record: Json = {"forest_count": len(found), "forest_count_complete": complete}
    if instance.list_forests:
        record["forests"] = [forest_json(solution_of(instance, found[p], 0)) for p in sorted(found)]
    return record


def _forests(start: ForestPair, most: int, context: Context) -> Iterator[list[Join]]:
    stack = [_Branch(start, frozenset(), {})]
    memory: Memory = {}
    while stack:
        context.check_time()
        branch = stack.pop()
        pair = branch.pair
        while pair.touched:
            leaf = pair.touched.pop()
            if NONE in (pair.first.parent[leaf], pair.second.parent[leaf]):
                pair.remove(leaf)
        if any(pair.first.parent[leaf] == NONE for leaf in branch.owed):
            continue
        groups = list(sibling_groups(pair))
        if not groups:
            yield pair.joins
            continue
        common = [g for g in groups if len({pair.second.parent[leaf] for leaf in g}) == 1]
        if common:
            stack += _merged(branch, common)
            continue
        group = sorted(max(groups, key=lambda group: not branch.owed.isdisjoint(group)))
        for child in _choices(branch, group):
            if child.pair is pair or _reaches(child.pair, most, context, memory):
                stack.append(child)


def _merged(branch: _Branch, groups: list[list[int]]) -> list[_Branch]:
    """Every maximum forest keeps together a whole group whose leaves are siblings in both."""
    for group in groups:
        for leaf in group[1:]:
            if branch.barred.get((min(group[0], leaf), max(group[0], leaf))):
                return []
            branch = _joined(branch, group[0], leaf)
    return [branch]


def _choices(branch: _Branch, group: list[int]) -> Iterator[_Branch]:
    pair, owed, barred = branch
    for a, b in combinations(group, 2):
        meeting = pair.second.lca(a, b)
        if meeting != NONE and (a, b) not in barred:
            siblings = pair.second.parent[a] == pair.second.parent[b]
            # Common siblings part only if both are joined elsewhere: a lone one could be added.
            yield _Branch(pair, owed | {a, b} if siblings else owed, {**barred, (a, b): siblings})
            together = pair.copy()
            lift_to(together, a, meeting)
            lift_to(together, b, meeting)
            yield _joined(_Branch(together, owed, barred), a, b)
            return
    # No two of the group form a cherry, so at most one of them is joined to anything.
    a = max(group, key=owed.__contains__)
    for gone, more in ((set(group) - {a}, {a}), ({a}, set())):
        if owed.isdisjoint(gone):
            rest = pair.copy()
            for leaf in sorted(gone):
                rest.remove(leaf)
            yield _Branch(rest, owed | more, barred)


def _joined(branch: _Branch, a: int, b: int) -> _Branch:
    branch.pair.merge(a, b)
    barred = {}
    for leaves, apart in branch.barred.items():
        x, y = sorted(a if leaf == b else leaf for leaf in leaves)
        if (apart or a not in (x, y)) and NONE not in (
            branch.pair.first.parent[x],
            branch.pair.first.parent[y],
        ):
            barred[x, y] = apart
    return _Branch(branch.pair, branch.owed - {a, b}, barred)


def _reaches(pair: ForestPair, most: int, context: Context, memory: Memory) -> bool:
    trial = pair.copy()
    trial.touched += trial.open_leaves()
    solved = Shrinking(trial, context, memory=memory)
    context.check_time()
    return solved.most >= most
