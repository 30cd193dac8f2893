"""The working state of the solvers: two forests on the same leaves, cut down step by step."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from refimpl.tree import Tree

NONE = -1

Join = tuple[int, int]
"""Two leaves that lie in one component. A forest of n leaves with j joins has n − j components."""


class Forest:
    """A mutable forest without one-child nodes, in which a cut takes constant time.

    Leaves are numbered from 0, and each inner node above all its descendants. A node keeps its
    number for good; one that is suppressed is left with neither parent nor child.
    """

    __slots__ = ("child", "leaves", "next", "parent", "previous")

    def __init__(self, leaves: int, parents: Sequence[int]) -> None:
        self.leaves = leaves
        self.parent = [NONE] * len(parents)
        self.child = [NONE] * len(parents)
        # Siblings form a ring, so below a binary node `next` is the sibling.
        self.next = list(range(len(parents)))
        self.previous = list(range(len(parents)))
        for node, parent in enumerate(parents):
            if parent != NONE:
                self._link(node, parent)

    @classmethod
    def of_tree(cls, tree: Tree, number: dict[str, int], marker: bool) -> Forest:
        """The tree with its leaves numbered by label; the root marker is one leaf more."""
        leaves = inner = len(number) + marker
        names = [0] * len(tree)
        above = tree.parents
        for node in range(len(above)):
            if above[node - 1] == node:
                names[node] = inner
                inner += 1
            else:
                names[node] = number[tree.labels[node]]
        parents = [NONE] * (inner + marker)
        for node in range(tree.root):
            parents[names[node]] = names[above[node]]
        if marker:
            parents[names[-1]] = parents[leaves - 1] = inner
        return cls(leaves, parents)

    def copy(self) -> Forest:
        twin = Forest.__new__(Forest)
        twin.leaves = self.leaves
        twin.parent, twin.child = self.parent[:], self.child[:]
        twin.next, twin.previous = self.next[:], self.previous[:]
        return twin

    def inner_nodes(self) -> list[int]:
        """Those that are left, children before parents."""
        child = self.child
        return [node for node in range(self.leaves, len(child)) if child[node] != NONE]

    def roots(self) -> list[int]:
        """Those of the components that have more than one leaf."""
        return [node for node in self.inner_nodes() if self.parent[node] == NONE]

    def children(self, node: int) -> list[int]:
        first = self.child[node]
        if first == NONE:
            return []
        found = [first]
        while self.next[found[-1]] != first:
            found.append(self.next[found[-1]])
        return found

    def has_one_sibling(self, node: int) -> bool:
        return self.next[node] == self.previous[node] != node

    def is_binary(self) -> bool:
        return all(self.has_one_sibling(self.child[node]) for node in self.inner_nodes())

    def below(self, roots: Iterable[int]) -> list[int]:
        """The nodes of these subtrees, in preorder."""
        order = []
        stack = list(roots)
        while stack:
            order.append(stack.pop())
            stack += self.children(order[-1])
        return order

    def lca(self, a: int, b: int) -> int:
        """The last common ancestor; NONE for nodes of different components."""
        while a != b:
            if a > b:
                a, b = b, a
            a = self.parent[a]
            if a == NONE:
                break
        return a

    def pendants(self, a: int, b: int) -> list[int] | None:
        """P(a, b) in a binary forest: the nodes that hang off the path. None without a path."""
        found = []
        while self.parent[a] != self.parent[b]:
            if self.parent[a] > self.parent[b]:
                a, b = b, a
            if self.parent[a] == NONE or self.parent[self.parent[a]] == NONE:
                return None
            found.append(self.next[a])
            a = self.parent[a]
        return None if self.parent[a] == NONE else found

    def cut(self, node: int) -> int:
        """Delete the edge above a node. Returns the sibling that took the parent's place."""
        parent = self.parent[node]
        if parent == NONE:
            return NONE
        sibling = self.next[node]
        self._unlink(node)
        if self.next[sibling] != sibling:
            return NONE
        self.child[parent] = self.parent[sibling] = NONE
        self._replace(parent, sibling)
        return sibling

    def lift(self, node: int) -> int:
        """Give a node its parent's place, cutting off its siblings as one. Returns their root."""
        parent, sibling = self.parent[node], self.next[node]
        if self.has_one_sibling(node):
            self.cut(sibling)
            return sibling
        self._unlink(node)
        self._replace(parent, node)
        return parent

    def _replace(self, old: int, new: int) -> None:
        if self.parent[old] != NONE:
            self._link(new, self.parent[old])
            self._unlink(old)

    def _link(self, node: int, parent: int) -> None:
        self.parent[node] = parent
        first = self.child[parent]
        if first == NONE:
            self.child[parent] = node
        else:
            last = self.previous[first]
            self.next[last] = self.previous[first] = node
            self.previous[node], self.next[node] = last, first

    def _unlink(self, node: int) -> None:
        before, after = self.previous[node], self.next[node]
        self.next[before], self.previous[after] = after, before
        self.child[self.parent[node]] = after
        self.parent[node] = NONE
        self.next[node] = self.previous[node] = node


class ForestPair:
    """Two forests, and the joins made so far. A leaf stands for all that were merged into it."""

    __slots__ = ("first", "joins", "second", "touched")

    def __init__(self, first: Forest, second: Forest) -> None:
        self.first = first
        self.second = second
        self.joins: list[Join] = []
        self.touched = list(range(first.leaves))

    @classmethod
    def of_trees(cls, trees: Sequence[Tree], marker: bool) -> ForestPair:
        """Leaves are numbered in the order of the first tree, and the root marker last."""
        number = {label: leaf for leaf, label in enumerate(trees[0].leaf_labels)}
        return cls(*(Forest.of_tree(tree, number, marker) for tree in trees))

    def copy(self) -> ForestPair:
        twin = ForestPair.__new__(ForestPair)
        twin.first, twin.second = self.first.copy(), self.second.copy()
        twin.joins, twin.touched = self.joins[:], self.touched[:]
        return twin

    def open_leaves(self) -> list[int]:
        """The leaves that are not yet finished components."""
        parent = self.first.parent
        return [leaf for leaf in range(self.first.leaves) if parent[leaf] != NONE]

    def is_finished(self) -> bool:
        return all(child == NONE for child in self.first.child)

    def cut(self, forest: Forest, node: int) -> None:
        self._touch(forest.cut(node))
        self._touch(node)

    def lift(self, forest: Forest, node: int) -> None:
        self._touch(forest.lift(node))
        self._touch(node)

    def remove(self, leaf: int) -> None:
        """Make a leaf a component of its own."""
        self._touch(self.first.cut(leaf))
        self._touch(self.second.cut(leaf))

    def merge(self, a: int, b: int) -> None:
        """Let `a` stand for itself and `b`, its sibling in both forests."""
        self.joins.append((a, b))
        self.remove(b)
        self._touch(a)

    def simplify(self) -> None:
        """Merge common sibling leaves, and remove leaves that stand alone in either forest."""
        while self.touched:
            leaf = self.touched.pop()
            if self.first.parent[leaf] == NONE or self.second.parent[leaf] == NONE:
                self.remove(leaf)
            else:
                sibling = self.common_sibling(leaf)
                if sibling != NONE:
                    self.merge(leaf, sibling)

    def common_sibling(self, leaf: int) -> int:
        """A leaf that is a sibling of this one in both forests, or NONE."""
        first, second = self.first, self.second
        one, other = first.next[leaf], second.next[leaf]
        # Walking both rings in step costs only the smaller degree.
        while one != leaf and other != leaf:
            if one < first.leaves and second.parent[one] == second.parent[leaf]:
                return one
            if other < first.leaves and first.parent[other] == first.parent[leaf]:
                return other
            one, other = first.next[one], second.next[other]
        return NONE

    def _touch(self, node: int) -> None:
        if 0 <= node < self.first.leaves:
            self.touched.append(node)


class ForestSet:
    """Any number of forests on the same leaves, from which only whole leaves are cut."""

    def __init__(self, forests: Sequence[Forest]) -> None:
        self.forests = forests
        self.joins: list[Join] = []
        self._touched = list(range(forests[0].leaves))
        self._at_parents: dict[tuple[int, ...], int] = {}

    @classmethod
    def of_trees(cls, trees: Sequence[Tree], marker: bool) -> ForestSet:
        number = {label: leaf for leaf, label in enumerate(trees[0].leaf_labels)}
        return cls([Forest.of_tree(tree, number, marker) for tree in trees])

    def remove(self, leaf: int) -> None:
        for forest in self.forests:
            if 0 <= (moved := forest.cut(leaf)) < forest.leaves:
                self._touched.append(moved)

    def simplify(self) -> None:
        """Merge leaves that are siblings in every forest."""
        while self._touched:
            leaf = self._touched.pop()
            parents = self._parents(leaf)
            other = self._at_parents.get(parents, leaf)
            if other != leaf and parents[0] != NONE and self._parents(other) == parents:
                self.joins.append((other, leaf))
                self.remove(leaf)
            else:
                self._at_parents[parents] = leaf

    def _parents(self, leaf: int) -> tuple[int, ...]:
        return tuple([forest.parent[leaf] for forest in self.forests])


class Blocks:
    """The partition of the leaves that some joins make."""

    def __init__(self, leaves: int, joins: Iterable[Join]) -> None:
        self._above = list(range(leaves))
        for a, b in joins:
            self.join(a, b)

    def find(self, leaf: int) -> int:
        """The least leaf of the block."""
        above = self._above
        while above[leaf] != leaf:
            above[leaf] = above[above[leaf]]
            leaf = above[leaf]
        return leaf

    def join(self, a: int, b: int) -> None:
        a, b = self.find(a), self.find(b)
        self._above[max(a, b)] = min(a, b)

    def names(self) -> list[int]:
        """For each leaf, the least leaf of its block."""
        return [self.find(leaf) for leaf in range(len(self._above))]
