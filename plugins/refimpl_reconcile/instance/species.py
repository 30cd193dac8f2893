"""The species tree of a reconciliation: its branch names and its time slices."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection
from fractions import Fraction

from refimpl.ancestry import Ancestry
from refimpl.costs import common_denominator
from refimpl.errors import InputError
from refimpl.rules import Place, Species
from refimpl.tree import Tree
from refimpl.tree_tools import require_distinct_leaves

DATE_TOLERANCE = Fraction(1, 100)
"""How far the leaves' distances from the root may differ in a dated tree, relatively."""

_SUPPORT = re.compile(r"(?:[\d./+-]|(?<=[\d.])[eE](?=[\d+-]))*")


class SpeciesTree:
    """A rooted binary tree. Branch b, above node b, lies in slices top[b] … bottom[b].

    Without `sliced`, each branch is one tube, and its slice is only its depth.
    """

    def __init__(
        self, given: Tree, sliced: bool, notice: Callable[[str], None] = lambda message: None
    ) -> None:
        require_distinct_leaves(given, "species tree")
        _require_binary(given)
        if given.rooted is False:
            notice(
                "the species tree is marked [&U], and is taken as rooted where it is written; "
                "--species-outgroup A,B roots it elsewhere"
            )
        self.tree = given.restricted()
        self.sliced = sliced
        self.ancestry = Ancestry(self.tree.parents)
        self.leaf_of = {self.tree.labels[leaf]: leaf for leaf in self.tree.leaves}
        self.names = _branch_names(self.tree)
        self.extinct = len(self.tree)
        """The branch beside the tree. Its name is the last of `all_names`."""
        self.all_names = (*self.names, _unused("extinct", self.names))
        self.bottom = _bottom_slices(given, notice) if sliced else self.ancestry.depths
        self.top = [self.bottom[parent] + 1 if parent >= 0 else 0 for parent in self.tree.parents]

    def seen_by_model(self, living: list[bool] | None) -> Species:
        slices = [range(top, bottom + 1) for top, bottom in zip(self.top, self.bottom)]
        return Species(self.tree, self.names, slices if self.sliced else None, living)

    def level(self, place: Place) -> int:
        """The slice of a place; without slices, the depth of its branch."""
        if place.slice is not None:
            return place.slice
        return (
            0 if place.branch is None or place.branch == self.extinct else self.bottom[place.branch]
        )

    def tube_of(self, branch: int, level: int) -> int:
        """Where the lineage is at an event. A loss names a branch below that one."""
        while branch != self.extinct and self.top[branch] > level:
            branch = self.tree.parents[branch]
        return branch

    def named(self) -> Tree:
        """The tree with every node named, and with lengths that count slices if it has them."""
        spans = [str(low - high + 1) * self.sliced for high, low in zip(self.top, self.bottom)]
        return Tree(self.tree.parents, self.names, tuple(spans), ("",) * len(self.tree))


def _require_binary(tree: Tree) -> None:
    wide = [node for node, below in enumerate(tree.children) if len(below) > 2]
    if wide:
        leaf = next(leaf for leaf in reversed(tree.leaves) if leaf < wide[0])
        where = "its root" if wide[0] == tree.root else f"a node above {tree.labels[leaf]!r}"
        children = len(tree.children[wide[0]])
        way = "'run supertree GENES --refine TREE' finds the cheapest"
        if wide[0] == tree.root and children == 3:
            way = f"if it is unrooted, --species-outgroup A,B roots it, or {way} root"
        else:
            way += " resolution"
        cause = f"the species tree must be rooted and binary; {where} has {children} children"
        raise InputError(f"{cause}; {way}", tree.place)


def _branch_names(tree: Tree) -> tuple[str, ...]:
    """A label where it is a name of one node (not a support value), otherwise n1, n2, …"""
    uses = Counter(tree.labels)
    names = []
    forks = 0
    for label, below in zip(tree.labels, tree.children):
        forks += bool(below)
        if below and (uses[label] > 1 or _SUPPORT.fullmatch(label)):
            label = _unused(f"n{forks}", uses)
        names.append(label)
    return tuple(names)


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _bottom_slices(tree: Tree, notice: Callable[[str], None]) -> list[int]:
    """The last slice of each branch, for the nodes that are leaves or forks (rule T1)."""
    slices = _from_root(tree, [1] * len(tree))
    level = len({slices[leaf] for leaf in tree.leaves}) == 1
    if not level or tree.is_binary:
        dated = _slices_by_date(tree)
        if dated:
            slices = dated
        elif len(tree.leaves) > 3 or not level:
            why = "is not ultrametric" if any(tree.lengths) else "has no dates"
            notice(
                f"the species tree {why}, so each fork is put in the time slice of its depth; "
                "which transfers are possible, and so the result, depends on this; "
                "--model undated needs no dates"
            )
    last = max(slices[leaf] for leaf in tree.leaves)
    return [
        slices[node] if below else last
        for node, below in enumerate(tree.children)
        if len(below) != 1
    ]


def _from_root(tree: Tree, lengths: list[int]) -> list[int]:
    distances = [0] * len(tree)
    for node in range(tree.root - 1, -1, -1):
        distances[node] = distances[tree.parents[node]] + lengths[node]
    return distances


def _slices_by_date(tree: Tree) -> list[int] | None:
    """Slices from the dates of an ultrametric tree; None if it is not one."""
    lengths = [length for length in map(tree.length, range(tree.root)) if length is not None]
    if len(lengths) < tree.root:
        return None
    scale = common_denominator(lengths)
    dates = _from_root(tree, [max(0, n.numerator * scale // n.denominator) for n in lengths])
    ends = [dates[leaf] for leaf in tree.leaves]
    noise = max(ends) - min(ends)
    if not max(ends) or noise > DATE_TOLERANCE * max(ends):
        return None
    slices = [0] * len(tree)
    above = [-1] * len(tree)  # the nearest fork above each node
    for node in range(tree.root - 1, -1, -1):
        parent = tree.parents[node]
        above[node] = parent if len(tree.children[parent]) > 1 else above[parent]
    forks = [node for node, below in enumerate(tree.children) if len(below) > 1]
    current, date = -1, None
    for fork in sorted(forks, key=lambda node: (dates[node], -node)):
        # A branch of length zero still gets a slice of its own.
        if dates[fork] != date or slices[above[fork]] == current:
            current, date = current + 1, dates[fork]
        slices[fork] = current
    for leaf in tree.leaves:
        slices[leaf] = current + 1
    return slices
