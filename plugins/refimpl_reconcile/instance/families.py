"""The gene trees of an instance."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from refimpl.tree import Tree


@attrs.frozen
class Families:
    """Trees without one-child nodes. Where `rooted` is False, the root is free."""

    trees: tuple[Tree, ...]
    numbers: tuple[int, ...]
    """The place of each tree in the input, from 1."""
    species_of: Mapping[str, str]
    dropped: tuple[dict[str, Any], ...] = ()
    """The `number` of each tree that was left out, and the `reason`."""

    def species(self) -> list[str]:
        return sorted({self.species_of[gene] for tree in self.trees for gene in tree.leaf_labels})


def is_settled(tree: Tree) -> bool:
    """Whether a tree without one-child nodes has neither a root nor a polytomy left to choose."""
    return tree.rooted is not False and len(tree) == 2 * len(tree.leaves) - 1
