"""The ways in which a leaf can relate to its siblings in the first forest (F16)."""

from __future__ import annotations

from collections.abc import Iterator

from refimpl_forest.papers.linked import NONE, ForestPair


def sibling_groups(pair: ForestPair) -> Iterator[list[int]]:
    """The children of each node of the first forest that has only leaves below it."""
    for node in pair.first.inner_nodes():
        group = pair.first.children(node)
        if max(group) < pair.first.leaves:
            yield group


def meeting_node(pair: ForestPair, leaf: int, group: list[int]) -> int:
    """The lowest node of the second forest above the leaf and another of its group, or NONE."""
    nodes = [pair.second.lca(leaf, other) for other in group if other != leaf]
    return min((node for node in nodes if node != NONE), default=NONE)


def lift_to(pair: ForestPair, leaf: int, node: int) -> None:
    """Clear the path from a leaf to its ancestor in the second forest."""
    while pair.second.parent[leaf] != node:
        pair.lift(pair.second, leaf)


def outcomes(pair: ForestPair, leaf: int, meeting: int) -> list[ForestPair]:
    """The leaf stands alone; or it joins some of its siblings; or it rises without them."""
    found = [pair.copy()]
    found[-1].remove(leaf)
    if meeting != NONE:
        found.append(pair.copy())
        lift_to(found[-1], leaf, meeting)
    if pair.first.parent[pair.first.parent[leaf]] != NONE:
        found.append(pair.copy())
        found[-1].lift(found[-1].first, leaf)
    return found
