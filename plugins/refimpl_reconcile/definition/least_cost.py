"""The least cost of one family, straight from spec/: what a species tree is judged by (S2)."""

from __future__ import annotations

from collections.abc import Sequence

from refimpl.tree import Tree


def duplications_and_losses(
    genes: Tree, homes: Sequence[str], species: Tree, losses: str
) -> tuple[int, int]:
    """Those of rule R6 for a rooted binary tree, whose leaves are of the species `homes`."""
    if losses == "pruned":
        species = species.restricted(set(homes))
    leaf_of = dict(zip(species.leaf_labels, species.leaves))
    images = {leaf: leaf_of[home] for leaf, home in zip(genes.leaves, homes)}
    duplications = lost = 0
    for node, below in enumerate(genes.children):
        if below:
            images[node], passed = _meeting(species, images[below[0]], images[below[1]])
            is_duplication = any(images[child] == images[node] for child in below)
            duplications += is_duplication
            lost += passed if is_duplication else passed - 2
    if losses == "root":
        lost += _meeting(species, images[genes.root], species.root)[1]
    return duplications, lost


def _meeting(species: Tree, one: int, other: int) -> tuple[int, int]:
    """The last common ancestor of two nodes, and the number of branches between them."""
    passed = 0
    while one != other:  # in postorder, the lesser node is not the ancestor
        one, other = species.parents[min(one, other)], max(one, other)
        passed += 1
    return one, passed
