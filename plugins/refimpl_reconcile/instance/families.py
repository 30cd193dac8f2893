"""The gene trees of an instance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from refimpl.errors import RefimplError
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
    pruned: tuple[dict[str, Any], ...] = ()
    """The `number` of each tree that lost genes of unknown species, and those `genes`."""
    skips_bad: bool = False

    def species(self) -> list[str]:
        return sorted({self.species_of[gene] for tree in self.trees for gene in tree.leaf_labels})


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
