"""From a solver's joins to the component trees that it reports."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction

from refimpl.plugin import Json
from refimpl.tree import Tree
from refimpl_forest.instance import Instance
from refimpl_forest.papers.linked import NONE, Blocks, Forest, ForestPair, Join
from refimpl_forest.solution import ForestSolution


def most_cost(instance: Instance) -> int:
    """The cost of the forest without joins; each join takes one off."""
    return len(instance.trees[0].leaves) + instance.root_marker - 1


def solution_of(
    instance: Instance, joins: Iterable[Join], lower_bound: int, details: Json | None = None
) -> ForestSolution:
    """The marker's component comes first, and the others in the order of the first tree."""
    leaves = len(instance.trees[0].leaves)
    names = Blocks(leaves + instance.root_marker, joins).names()
    found = components(instance.trees, names[:leaves])
    rooted = [found.pop(names[-1])] if instance.root_marker and names[-1] < leaves else []
    return ForestSolution(
        cost=Fraction(len(set(names)) - 1),
        lower_bound=Fraction(lower_bound),
        forest=(*rooted, *found.values()),
        root_component=0 if rooted else None,
        details=details or {},
    )


def components(trees: Sequence[Tree], names: Sequence[int]) -> dict[int, Tree]:
    """A binary tree for each block, which resolves both trees on it.

    `names` gives, for each leaf of the first tree, the least leaf of its block.
    """
    labels = list(trees[0].leaf_labels)
    number = {label: leaf for leaf, label in enumerate(labels)}
    # Merging common siblings uses up compatible trees, and its order is a common resolution.
    parents, joins = _split(trees[0], number, names)
    if len(trees[0]) < 2 * len(labels) - 1:
        others, _ = _split(trees[1], number, names)
        pair = ForestPair(Forest(len(labels), parents), Forest(len(labels), others))
        pair.simplify()
        joins = pair.joins
    children: list[tuple[int, ...]] = [()] * len(labels)
    top = list(range(len(labels)))
    roots = {name: name for name in names}
    for a, b in joins:
        children.append((top[a], top[b]))
        top[a] = roots[names[a]] = len(children) - 1
    labels += [""] * len(joins)
    return {name: Tree.from_children(children, labels, root) for name, root in roots.items()}


def _split(
    tree: Tree, number: dict[str, int], names: Sequence[int]
) -> tuple[list[int], list[Join]]:
    """The tree restricted to every block at once: as parents, and as joins from the bottom up."""
    missing = Counter(names)
    parents = [NONE] * len(names)
    joins = []
    top = list(range(len(names)))
    # The leaves that stand for the parts that reach each node from below.
    arrivals: dict[int, list[int]] = {}
    for node, parent in enumerate(tree.parents):
        if tree.parents[node - 1] != node:
            leaf = number[tree.labels[node]]
            if missing[names[leaf]] > 1:
                arrivals.setdefault(parent, []).append(leaf)
            continue
        first_of: dict[int, int] = {}
        fresh = len(parents)
        for leaf in arrivals.pop(node, ()):
            first = first_of.setdefault(names[leaf], leaf)
            if first != leaf:
                if top[first] < fresh:
                    parents[top[first]] = len(parents)
                    top[first] = len(parents)
                    parents.append(NONE)
                parents[top[leaf]] = top[first]
                joins.append((first, leaf))
                missing[names[leaf]] -= 1
        for name, first in first_of.items():
            if missing[name] > 1:
                arrivals.setdefault(parent, []).append(first)
    return parents, joins
