"""Rearranges several subtrees of a species tree at once, in the best way (rule S8).

A window is a node and some subtrees that together have its species. With each of those taken for
one species, the recurrence over all sets finds the best of all trees that join them.
"""

from __future__ import annotations

import math
from random import Random

from refimpl.ancestry import Ancestry
from refimpl.context import Context
from refimpl_supertree.fast.all_splits import solve_all_splits
from refimpl_supertree.fast.ed_counts import EdCounts
from refimpl_supertree.fast.genes import Genes
from refimpl_supertree.instance import Instance
from refimpl_supertree.shapes import FORK, Shape, clades_of, parents_of

WIDTH = 10
"""The subtrees of a window. Wider ones gain less in the same time."""


def rejoined(
    instance: Instance, genes: Genes, shape: Shape, random: Random, context: Context
) -> Shape:
    """The tree with a random window solved. It costs no more."""
    tree, clades = Ancestry(parents_of(shape)), clades_of(shape)
    # Most forks are near the leaves, where there is little doubt.
    top = random.choice([n for n in range(tree.size) for _ in range(math.isqrt(n - tree.first[n]))])
    parts = [tree.left[top], top - 1]
    while len(parts) < WIDTH:
        ways = [n for n in parts if shape[n] == FORK and clades[n] not in instance.required]
        if top < tree.size - 1 and clades[top] not in instance.required:
            ways.append(top)
        if not ways:
            break
        node = random.choice(ways)
        if node == top:
            parts.append(tree.sibling(top))
            top = tree.parents[top]
        else:
            parts.remove(node)
            parts += [tree.left[node], node - 1]
    pieces = [shape[tree.first[node] : node + 1] for node in parts]
    counts = EdCounts(instance, genes.coarsened(pieces), species=len(parts))
    table = solve_all_splits(counts, lambda clade: True, context)
    joined = [x for i in table.shape(counts.species) for x in ([FORK] if i == FORK else pieces[i])]
    return shape[: tree.first[top]] + joined + shape[top + 1 :]
