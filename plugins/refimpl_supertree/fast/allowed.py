"""The species trees that have all the required clades."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

from refimpl.tree import Tree
from refimpl.tree_tools import binary_resolutions
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import members

MAX_CHILDREN_FOR_THE_DP = 8
WORK_FOR_EACH_ROOT = 4_000_000
"""In gene nodes scored."""


def _children(instance: Instance) -> dict[int, list[int]]:
    """The largest required clades or species within each required clade, from small to large."""
    top = [1 << number for number in range(len(instance.species))]
    children = {}
    for clade in sorted({*instance.required, instance.everything}.difference(top)):
        children[clade] = sorted({top[number] for number in members(clade)})
        for number in members(clade):
            top[number] = clade
    return children


def number_allowed(instance: Instance) -> int:
    widths = map(len, _children(instance).values())
    return math.prod(math.prod(range(1, 2 * width - 2, 2)) for width in widths)


def allowed_trees(instance: Instance) -> Iterator[Tree]:
    children = _children(instance)
    nodes = {1 << number: number for number in range(len(instance.species))}
    nodes.update({clade: number for number, clade in enumerate(children, len(nodes))})
    below = [[nodes[child] for child in children.get(clade, ())] for clade in nodes]
    labels = [*instance.species, *[""] * len(children)]
    return binary_resolutions(Tree.from_children(below, labels, len(nodes) - 1))


def allowed_clades(instance: Instance) -> set[int] | None:
    """Those of all allowed trees; None if they are many."""
    groups = _children(instance).values()
    if any(len(group) > MAX_CHILDREN_FOR_THE_DP for group in groups):
        return None
    sizes = range(1, MAX_CHILDREN_FOR_THE_DP + 1)
    unions = (sum(some) for group in groups for n in sizes for some in combinations(group, n))
    return {instance.everything, *unions}


def is_cheap_to_prove(instance: Instance) -> bool:
    if instance.rules.is_linear and instance.is_settled:
        return allowed_clades(instance) is not None
    places = 1 if instance.rules.is_linear else len(instance.species)
    trees = number_allowed(instance)
    if instance.rules.dated:  # the order of the forks is searched too
        return trees * instance.gene_nodes * places**3 <= WORK_FOR_EACH_ROOT * instance.effort
    return (
        trees == 1 or trees * instance.gene_nodes * places <= WORK_FOR_EACH_ROOT * instance.effort
    )
