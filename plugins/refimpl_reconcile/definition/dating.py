"""Whether some dating of the species tree allows the transfers of an undated scenario (rule E8)."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from graphlib import CycleError, TopologicalSorter

from refimpl.tree import Tree
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.instance.vocabulary import LEAF, LOSS, SPECIATION

Event = tuple[int, str, int, int, int, int]
"""A node, the event's name, its branch, its slice, its recipient, and the child that it moves."""


def asks_for_dating(instance: Instance) -> bool:
    return not instance.species.sliced and bool(instance.events.route_keys)


def is_datable(instance: Instance, tree: Tree, events: Iterable[Event]) -> bool:
    """Times exist exactly if "is earlier than" has no cycle among the forks and the events."""
    species, living = instance.species, instance.living(tree)
    parents = species.tree.parents
    by_node: list[list[Event]] = [[] for _ in tree.parents]
    for event in events:
        if event[1] not in (LEAF, LOSS):  # neither says more than the events around it
            by_node[event[0]].append(event)
    if all(event[4] < 0 for own in by_node for event in own):
        return True

    def top(branch: int) -> int:
        while living and parents[branch] >= 0 and not living[species.ancestry.sibling(branch)]:
            branch = parents[branch]
        return parents[branch]

    order: TopologicalSorter[Hashable] = TopologicalSorter()
    for branch, parent in enumerate(parents):
        order.add(branch, parent)
    latest: dict[int, Hashable] = {-1: -1}
    for node in range(tree.root, -1, -1):
        before = latest[tree.parents[node]]
        for number, (_, kind, branch, _, recipient, _) in enumerate(by_node[node]):
            time: Hashable = branch if kind == SPECIATION else (node, number)
            order.add(time, before)
            for inside in (branch, recipient) if kind != SPECIATION else ():
                if 0 <= inside < species.extinct:
                    order.add(time, top(inside))
                    if species.tree.children[inside]:
                        order.add(inside, time)
            before = time
        latest[node] = before
    try:
        order.prepare()
    except CycleError:
        return False
    return True
