"""From an acyclic agreement forest to a network (rule H4; Baroni, Semple and Steel 2006)."""

from __future__ import annotations

from collections.abc import Sequence
from graphlib import TopologicalSorter

from refimpl.tree import Tree
from refimpl_forest.hybridization.solution import Network
from refimpl_forest.papers.linked import NONE, Forest, ForestSet
from refimpl_forest.papers.resolution import resolved_along


def roots_in(forest: Forest, names: Sequence[int]) -> dict[int, int]:
    """The root of each component in a binary tree. `names` has the component of each leaf."""
    roots = {name: name for name in names}
    for leaf, name in enumerate(names):
        roots[name] = forest.lca(roots[name], leaf)
    return roots


def from_the_top(forests: Sequence[Forest], names: Sequence[int]) -> list[int]:
    """The components, each after those that are above it in either tree."""
    above: dict[int, list[int]] = {name: [] for name in names}
    for forest in forests:
        at_node = {node: name for name, node in roots_in(forest, names).items()}
        nearest = [NONE] * len(forest.parent)
        for node in range(len(nearest) - 2, -1, -1):
            nearest[node] = at_node.get(forest.parent[node], nearest[forest.parent[node]])
            if node in at_node and nearest[node] != NONE:
                above[at_node[node]].append(nearest[node])
    return list(TopologicalSorter(above).static_order())


def network_of(trees: Sequence[Tree], leaf_sets: Sequence[Sequence[str]]) -> Network:
    """Start with a top component. Hang each further one from its places in the two trees."""
    trees = resolved_along(trees, leaf_sets)
    labels = trees[0].leaf_labels
    number = {label: leaf for leaf, label in enumerate(labels)}
    members = {min(own): own for own in ([number[label] for label in s] for s in leaf_sets)}
    names = [name for _, name in sorted((leaf, n) for n, own in members.items() for leaf in own)]
    forests = ForestSet.of_trees(trees, marker=False).forests
    growing = _Growing(forests)
    for name in from_the_top(forests, names):
        growing.add(members[name])
    return growing.network(labels)


class _Growing:
    """A network that displays both trees on the leaves so far."""

    def __init__(self, forests: Sequence[Forest]) -> None:
        self._forests = forests
        self._children: list[list[int]] = [[] for _ in range(forests[0].leaves + 1)]
        self._top = forests[0].leaves
        self._parent: dict[int, int] = {}
        self._second_parents: dict[int, int] = {}
        self._images: list[dict[int, int]] = [{} for _ in forests]
        """In each tree, the network's node for each leaf so far, and each node where two part."""
        self._reached: list[set[int]] = [set() for _ in forests]
        """The nodes above those leaves."""

    def add(self, leaves: list[int]) -> None:
        tops, root = self._subtree(leaves)
        if self._children[self._top]:
            hybrid = self._node([root])
            for tree, top in enumerate(tops):
                self._second_parents[hybrid] = self._attach(hybrid, tree, top)
        else:
            self._children[self._top], self._parent[root] = [root], self._top
        for forest, reached in zip(self._forests, self._reached):
            for node in leaves:
                while node != NONE and node not in reached:
                    reached.add(node)
                    node = forest.parent[node]

    def _subtree(self, leaves: list[int]) -> tuple[list[int], int]:
        """Copy a component. Returns its root in each tree, and in the network."""
        first, second = self._forests
        for images in self._images:
            images.update(zip(leaves, leaves))
        # Leaves are numbered from left to right in the first tree, so neighbours part at each node.
        ordered = sorted(leaves)
        parts = {leaf: (leaf, leaf, leaf, leaf) for leaf in leaves}  # ends, top in tree 2, image
        tops, image = [ordered[0]] * 2, ordered[0]
        for u, a, b in sorted((first.lca(a, b), a, b) for a, b in zip(ordered, ordered[1:])):
            (start, _, left_top, left), (_, end, right_top, right) = parts[a], parts[b]
            tops, image = [u, second.lca(left_top, right_top)], self._node([left, right])
            parts[start] = parts[end] = start, end, tops[1], image
            for images, node in zip(self._images, tops):
                images[node] = image
        return tops, image

    def _attach(self, hybrid: int, tree: int, node: int) -> int:
        """Put a new parent on the edge above the component's neighbours in one tree."""
        forest, images, reached = self._forests[tree], self._images[tree], self._reached[tree]
        while node not in reached:
            node = forest.parent[node]
        beside = node
        while beside not in images:
            (beside,) = reached.intersection(forest.children(beside))
        below = images[beside]
        parent = self._parent[below]
        images[node] = joint = self._node([below, hybrid])
        self._children[parent][self._children[parent].index(below)] = joint
        self._parent[joint] = parent
        return joint

    def _node(self, children: list[int]) -> int:
        self._parent.update(dict.fromkeys(children, len(self._children)))
        self._children.append(children)
        return len(self._children) - 1

    def network(self, labels: Sequence[str]) -> Network:
        graph = {node: below for node, below in enumerate(self._children) if node != self._top}
        order = list(TopologicalSorter(graph).static_order())
        number = {old: new for new, old in enumerate(order)}
        return Network(
            tuple(tuple(number[child] for child in graph[old]) for old in order),
            tuple(labels[old] if old < len(labels) else "" for old in order),
            {number[hybrid]: number[parent] for hybrid, parent in self._second_parents.items()},
        )
