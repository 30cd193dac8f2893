"""The solution of `hybrid`: an acyclic forest, and a network."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import attrs

from refimpl.tree import Tree
from refimpl_forest.solution import ForestSolution


@attrs.frozen
class Network:
    """A rooted network. Its nodes are numbered after their children, so the root is last."""

    children: tuple[tuple[int, ...], ...]
    labels: tuple[str, ...]
    """Empty but for the leaves."""
    second_parents: Mapping[int, int] = attrs.field(factory=dict, eq=False)
    """For each reticulation, its parent in the second tree, where that is known."""

    @property
    def reticulations(self) -> int:
        """The number of edges beyond those of a tree."""
        return sum(map(len, self.children)) - len(self.children) + 1

    def __str__(self) -> str:
        """Extended Newick. A reticulation has its subtree where it first occurs."""
        parents = Counter(child for below in self.children for child in below)
        tags: dict[int, str] = {}
        parts: list[str] = []
        pending: list[int | str] = [";", len(self.children) - 1]
        while pending:
            item = pending.pop()
            if isinstance(item, str) or item in tags:
                parts.append(item if isinstance(item, str) else tags[item])
                continue
            if parents[item] > 1:
                tags[item] = f"#H{len(tags) + 1}"
            if below := self.children[item]:
                pending.append(f"){tags.get(item, '')}")
                for child in reversed(below):
                    pending += [child, ","]
                pending[-1] = "("
            else:
                leaf = Tree((-1,), (self.labels[item],), ("",), ("",))
                parts.append(str(leaf)[:-1] + tags.get(item, ""))
        return "".join(parts)


@attrs.frozen(kw_only=True)
class Hybridization(ForestSolution):
    """An acyclic agreement forest. Its cost is the hybridization number when it is optimal."""

    network: Network
    """It displays both trees, with as many reticulations as the cost."""
