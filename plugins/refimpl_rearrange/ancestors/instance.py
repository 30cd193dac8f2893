"""The instance of an ancestor reconstruction."""

from __future__ import annotations

import attrs

from refimpl.structure import Structure
from refimpl.tree import Tree
from refimpl_rearrange.costs import Costs


@attrs.frozen
class AncestorsInstance:
    tree: Tree
    """Every node has a label of its own."""
    genomes: dict[int, Structure]
    """By leaf."""
    costs: Costs
    dropped: tuple[str, ...]
    unterminated: str | None
    start: tuple[Structure, ...] | None
    """The user's labelling to start from, by node."""
    majority_start: bool
    trace: bool
    restarts: int

    @property
    def inner_nodes(self) -> list[int]:
        return [node for node, below in enumerate(self.tree.children) if below]
