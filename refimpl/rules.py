"""What an event model is written in: places, rules, and the species tree that it is given.

A gene lineage is always in one place. Rules say how it moves, splits and ends (rules E1 to E4).
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from refimpl.costs import CostLike
from refimpl.errors import UsageError, suggestion
from refimpl.tree import Tree


class Place(NamedTuple):
    """Where a lineage may be. Output gives an event the branch and slice of its place."""

    branch: int | None
    """The node of the species tree below the branch, or `Species.extinct`; None for a relay."""
    slice: int | None = None
    """The time slice, in a dated model."""
    state: Hashable = None
    """Whatever else the model wants to tell apart, such as "before the genome doubled"."""


class Rule(NamedTuple):
    """What a lineage may do in the place `at`."""

    event: str | None
    """The name in the output. A rule without one is silent, and has one place in `to`."""
    at: Place
    to: tuple[Place, ...]
    """With two places the event is at a gene node, whose children start there in either order.
    With one it is along an edge. With none a gene ends, and the event is "leaf"."""
    cost: CostLike = 0
    """Exact and not negative, or FORBIDDEN. Only a rule at START may cost less than zero."""
    on: int | None = None
    """The branch that output names, if not that of `at`: for a loss, the one not entered."""


def relay(*key: Hashable) -> Place:
    """A place on no branch, which only hands a lineage on by silent rules.

    The branch at which the lineage arrives is the recipient of the event that sent it.
    """
    return Place(None, None, key)


START = relay("start")
"""Where every family is at first. An event here lies on the branch that it leads to."""


class Species:
    """The species tree as a model sees it. A branch is the number of the node below it.

    Under `--losses pruned` it has only the branches that lead to a species of the family. In an
    undated model, those that pruning joins are then one branch, known by the lowest of them.
    """

    def __init__(
        self,
        tree: Tree,
        names: Sequence[str],
        slices: Sequence[range] | None = None,
        living: Sequence[bool] | None = None,
    ) -> None:
        self.tree = tree
        """The whole tree, rooted and binary."""
        self.names = names
        """The name of each branch, as the output prints it."""
        self.dated = slices is not None
        """Whether the branches are cut into time slices."""
        self.extinct = len(tree)
        """The branch that stands for all extinct and unsampled lineages, beside the tree."""
        self._slices = slices
        self._kept: dict[int, int] = {}
        self._children: dict[int, tuple[int, ...]] = {}
        self._parents: dict[int, int] = {}
        for branch, below in enumerate(tree.children):
            if living is None or living[branch]:
                sides = tuple([self._kept[side] for side in below if side in self._kept])
                self._kept[branch] = sides[0] if len(sides) == 1 and not self.dated else branch
                if self._kept[branch] == branch:
                    self._children[branch] = sides
                    self._parents.update(dict.fromkeys(sides, branch))
        self.branches = tuple(self._children)
        """Children before parents."""
        self.root = self.branches[-1]
        """The branch above the root."""

    def children(self, branch: int) -> tuple[int, ...]:
        """Two at a fork, or one if it is dated and a side is pruned; no branch at a species."""
        return self._children[branch]

    def parent(self, branch: int) -> int | None:
        """None for the root."""
        return self._parents.get(branch)

    def siblings(self, branch: int) -> tuple[int, ...]:
        """The other branch of the fork above, if there is one."""
        around = self._children.get(self._parents.get(branch, -1), ())
        return tuple([other for other in around if other != branch])

    def parts(self, branch: int) -> list[int]:
        """The branches of the whole tree that pruning has joined into this one, from the lowest."""
        parts = [branch]
        while self._kept.get(self.tree.parents[parts[-1]]) == branch:
            parts.append(self.tree.parents[parts[-1]])
        return parts

    def tubes(self, branch: int) -> list[Place]:
        """The places of a branch from the top down: one for each slice, or just one if undated."""
        if self._slices is None:
            return [Place(branch)]
        if branch == self.extinct:
            return [Place(branch, level) for level in range(self._slices[0].stop)]
        return [Place(branch, level) for level in self._slices[branch]]

    def has(self, place: Place) -> bool:
        """Whether a place is on one of these branches and, if they are dated, in its slices."""
        if place.branch not in self._children and place.branch != self.extinct:
            return False
        if self._slices is None or place.branch is None:
            return place.slice is None
        if place.branch == self.extinct:
            return place.slice in range(self._slices[0].stop)
        return place.slice in self._slices[place.branch]

    def places(self) -> list[Place]:
        """The tubes of all branches of the tree, each after those below it."""
        places = [place for branch in self.branches for place in self.tubes(branch)]
        return sorted(places, key=lambda place: -(place.slice or 0))

    def branch(self, *names: str) -> int | None:
        """The branch with this name, or that above the last common ancestor of several.

        None if pruning has taken it away.
        """
        for name in names:
            if name not in self.names:
                near = suggestion(name, self.names)
                raise UsageError(f"the species tree has no branch {name!r}{near}")
        nodes = [self.names.index(name) for name in names]
        node = min(nodes)
        while node < max(nodes):  # in postorder, the first ancestor past the last is above all
            node = self.tree.parents[node]
        return self._kept.get(node)
