"""Whether a network displays a tree (rule H1), by choosing each reticulation's parent in turn."""

from __future__ import annotations

from collections.abc import Sequence

from refimpl.errors import LimitError
from refimpl.tree import Tree
from refimpl_forest.hybridization.solution import Network

MAX_WORK = 300_000_000
"""In nodes visited. No efficient way to decide this is known."""

Choices = dict[int, int]
"""The parent that each of some reticulations keeps."""


class Display:
    """Without the edges into reticulations, the network falls into *parts*, each a tree.

    Parts with leaves are attached from the top down. What is attached must resolve the tree on its
    leaves, and the part with the fewest ways to do so goes next.
    """

    def __init__(self, network: Network, tree: Tree) -> None:
        self._tree = tree
        ranks = {label: rank for rank, label in enumerate(tree.leaf_labels)}
        self._own = [ranks.get(label, -1) for label in network.labels]
        self._parents: list[list[int]] = [[] for _ in self._own]
        for node, below in enumerate(network.children):
            for child in below:
                self._parents[child].append(node)
        self._root = len(self._own) - 1
        self._part = list(range(len(self._own)))
        for node in range(self._root - 1, -1, -1):
            if len(self._parents[node]) == 1:
                self._part[node] = self._part[self._parents[node][0]]
        leafy = {self._part[node] for node, rank in enumerate(self._own) if rank >= 0} - {
            self._root
        }
        self._leafy, self._from_the_top = leafy, sorted(leafy, reverse=True)
        self._work = 0

    def holds(self) -> bool:
        stack: list[Choices] = [{}] * self._fits({})
        while stack:
            choices = stack.pop()
            fewest = None
            for part in self._from_the_top:
                ways = None if part in choices else self._ways_up(part, choices)
                if ways is not None:
                    fitting = list(filter(self._fits, ways))
                    if fewest is None or len(fitting) < len(fewest):
                        fewest = fitting
                    if len(fewest) < 2:
                        break
            if fewest is None:
                return True
            stack += fewest
        return False

    def _ways_up(self, part: int, choices: Choices) -> list[Choices] | None:
        """Through parts without leaves to what is attached; None if another part must go first."""
        ways, pending = [], [(part, choices)]
        while pending:
            part, chosen = pending.pop()
            self._spend(len(chosen) + 1)
            for parent in dict.fromkeys(self._parents[part]):
                above = self._part[parent]
                if above == self._root or above in choices:
                    ways.append({**chosen, part: parent})
                elif above in self._leafy:
                    return None
                else:
                    pending.append((above, {**chosen, part: parent}))
        return ways

    def _fits(self, choices: Choices) -> bool:
        self._spend(len(self._own))
        kept = [
            own[0] if len(own) == 1 else choices.get(n, -1) for n, own in enumerate(self._parents)
        ]
        attached, ranks = [node == self._root for node in range(len(kept))], [-1] * len(self._tree)
        for node in range(self._root - 1, -1, -1):
            attached[node] = kept[node] >= 0 and attached[kept[node]]
        for rank, is_attached in zip(self._own, attached):
            if rank >= 0 and is_attached:
                ranks[self._tree.leaves[rank]] = rank
        base = len(self._tree)
        return _spans(kept, self._own, base) >= _spans(self._tree.parents, ranks, base)

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > MAX_WORK:
            raise LimitError(
                f"over the limit on deciding what a network displays, {MAX_WORK:,} steps"
            )


def _spans(parents: Sequence[int], ranks: list[int], base: int) -> set[int]:
    """The least and greatest rank below each node, and their number, as one integer.

    A clade of the tree has every attached leaf between its ends, so these three identify it.
    """
    low = [rank if rank >= 0 else base for rank in ranks]
    high, count = list(ranks), [int(rank >= 0) for rank in ranks]
    spans = set()
    for node, parent in enumerate(parents):
        if count[node] > 1:
            spans.add((low[node] * base + high[node]) * base + count[node])
        if parent >= 0:
            low[parent], high[parent] = min(low[parent], low[node]), max(high[parent], high[node])
            count[parent] += count[node]
    return spans
