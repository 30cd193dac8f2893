"""The cost of attaching a subtree X to every branch of a tree R at once (rule S7).

The cost is loss · Σ mass(g) · depth(image of g) − (2·loss + dup) · speciations + a constant,
where a gene leaf has mass 1 and a gene fork mass −1. Moving X one branch down changes each term
by an amount that depends only on sums over subtrees.
"""

from __future__ import annotations

from refimpl.ancestry import Ancestry


class Placement:
    """Gene entries are filed under the last common ancestor of their species outside X."""

    def __init__(self, tree: Ancestry, masses: list[int], dup: int, loss: int) -> None:
        self.tree = tree
        self.apart = list(masses)
        """The mass of the entries without a species of X."""
        self.mixed = [0] * tree.size
        self.unless_below = [0] * tree.size
        """Speciations between X and a node, which are lost if X goes below that node."""
        self.if_within = [0] * tree.size
        """Speciations at a node's parent, which hold only if X goes to this node's side."""
        self.steps = [0] * tree.size
        """What the cost gains when X moves from above a node's parent to above the node."""
        self._loss = loss
        self.saving = 2 * loss + dup

    def finish(self, inside: int, start: int = 0, node: int = -1) -> None:
        """Add the changes of depth. X has the mass `inside`, and is nodes start … node, if any."""
        tree, apart, mixed, steps = self.tree, self.apart, self.mixed, self.steps
        lefts = tree.left
        if node >= 0:
            apart[node] = 0
        joint = tree.parents[node] if node >= 0 else -1
        for fork in range(tree.size):
            left = lefts[fork]
            if left < 0 or start <= fork <= node:
                continue
            right = fork - 1
            apart[fork] += apart[left] + apart[right]
            mixed[fork] += mixed[left] + mixed[right]
            if fork != joint:
                shared = self._loss * (inside - apart[fork]) + self.saving * self.unless_below[fork]
                steps[left] = shared + self._own_step(left)
                steps[right] = shared + self._own_step(right)

    def _own_step(self, node: int) -> int:
        deeper = self.apart[node] + self.mixed[node]
        return self._loss * deeper - self.saving * self.if_within[node]


def accumulate(steps: list[int], parents: list[int]) -> None:
    """Turn steps into the cost above each node, relative to that above the root."""
    for node in range(len(steps) - 2, -1, -1):
        steps[node] += steps[parents[node]]
