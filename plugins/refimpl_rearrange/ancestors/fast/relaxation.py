"""Sankoff's algorithm on each character alone (rule A10): a lower bound, often attained.

Feijão and Meidanis, SCJ: a breakpoint-like distance that simplifies several rearrangement
problems (2011), prove that it is attained at equal costs.
"""

from __future__ import annotations

from refimpl.tree import Tree
from refimpl_rearrange.ancestors.papers.characters import Characters, Labelling


def relax(characters: Characters) -> tuple[Labelling, int]:
    """The least cheapest labelling if characters may share ends, and its cost.

    Linear in the number of nodes times the number of distinct leaf patterns.
    """
    labelling = characters.bare()
    bound = 0
    for holders, numbers in characters.by_pattern().items():
        solved: dict[bool, tuple[int, list[int]]] = {}
        for number in numbers:
            _, _, absence, gain, loss = characters.all[number]
            if absence not in solved:
                solved[absence] = least_changes(characters.tree, set(holders), gain, loss)
            cost, nodes = solved[absence]
            bound += cost
            for node in nodes:
                labelling[node].add(number)
    return labelling, bound


def least_changes(tree: Tree, holders: set[int], gain: int, loss: int) -> tuple[int, list[int]]:
    """The least cost of one character, and the inner nodes that have it. Ties go to lacking."""
    lacking, having = [0] * len(tree), [0] * len(tree)
    children = tree.children
    for node in range(tree.root):
        parent = tree.parents[node]
        if children[node]:
            lacking[parent] += min(lacking[node], gain + having[node])
            having[parent] += min(loss + lacking[node], having[node])
        elif node in holders:
            lacking[parent] += gain
        else:
            having[parent] += loss
    has = [False] * len(tree)
    has[-1] = having[-1] < lacking[-1]
    for node in range(tree.root - 1, -1, -1):
        if children[node]:
            bias = loss if has[tree.parents[node]] else -gain
            has[node] = having[node] < lacking[node] + bias
    return min(lacking[-1], having[-1]), [node for node, yes in enumerate(has) if yes]
