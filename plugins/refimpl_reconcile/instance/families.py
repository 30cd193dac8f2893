"""The gene trees of an instance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from refimpl.errors import RefimplError
from refimpl.tree import Tree

MAX_POLYTOMY = 10
"""So many children are resolved exactly under any model, even if they all differ."""


@attrs.frozen
class Families:
    """Trees without one-child nodes. Where `rooted` is False, the root is free."""

    trees: Sequence[Tree]
    """A tuple; or for the command line, a shelf that packs them."""
    numbers: tuple[int, ...]
    """The place of each tree in the input, from 1."""
    species_of: Mapping[str, str]
    dropped: tuple[dict[str, Any], ...] = ()
    """The `number` of each tree that was left out, and the `reason`."""
    pruned: tuple[dict[str, Any], ...] = ()
    """The `number` of each tree that lost genes of unknown species, and those `genes`."""
    skips_bad: bool = False

    def traits(self) -> dict[str, bool | Sequence[int]]:
        """Those of rule C7."""
        genes = [gene for tree in self.trees for gene in tree.leaf_labels]
        homes = [{self.species_of[gene] for gene in tree.leaf_labels} for tree in self.trees]
        return {
            "rooted": all(tree.rooted is not False for tree in self.trees),
            "binary": all(map(is_resolved, self.trees)),
            "single_copy": sum(map(len, homes)) == len(genes),
            "distinct_genes": len(set(genes)) == len(genes),
            "unweighted": all(tree.weight == 1 for tree in self.trees),
            "trees": [len(self.trees)],
            "leaves": [len(tree.leaves) for tree in self.trees],
            "family_species": list(map(len, homes)),
        }

    def species(self) -> list[str]:
        return sorted({self.species_of[gene] for tree in self.trees for gene in tree.leaf_labels})


def is_resolved(tree: Tree) -> bool:
    """Whether a tree without one-child nodes has no polytomy."""
    return len(tree) + (tree.rooted is False) >= 2 * len(tree.leaves) - 1


def is_settled(tree: Tree) -> bool:
    """Whether a tree without one-child nodes has neither a root nor a polytomy left to choose."""
    return tree.rooted is not False and len(tree) == 2 * len(tree.leaves) - 1


def naming_all(faults: Sequence[RefimplError], families: int, ways: Sequence[str]) -> RefimplError:
    """The faults of some families as one error of the first one's kind, with the ways out."""
    first, advice = faults[0], "; ".join(filter(None, ways))
    if len(faults) == 1:
        return type(first)(f"{first.cause}; {advice}" if advice else first.cause, first.place)
    lines = [f"{len(faults)} of {families} gene families are bad:", *(f"  {f}" for f in faults)]
    return type(first)("\n".join([*lines, advice]).rstrip())
