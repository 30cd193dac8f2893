"""Last common ancestors in constant time, for nodes numbered in postorder."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


class Ancestry:
    """A binary tree as lists. O(n log n) to build.

    In postorder, the ancestor of a < b is the greatest parent among a … b − 1, and a sparse
    table gives that maximum. The right child of a fork is the node just before it.
    """

    def __init__(self, parents: Sequence[int]) -> None:
        size = self.size = len(parents)
        self.parents = list(parents)
        self.left = [-1] * size
        self.first = list(range(size))
        """The subtree of v is first[v] … v."""
        for node in range(size - 1):
            parent = parents[node]
            if self.left[parent] < 0:
                self.left[parent] = node
                self.first[parent] = self.first[node]
        self.depths = [0] * size
        for node in range(size - 2, -1, -1):
            self.depths[node] = self.depths[parents[node]] + 1
        # For each distance b − a: the row of the table, and how many parents a cell covers.
        # Row 0 serves the distance 0, at which a node is its own ancestor.
        self._rows, self._widths = [0] * size, [0] * size
        table = self._table = list(range(size)) + self.parents * max(1, (size - 1).bit_length())
        row, width = size, 1
        while width < size:
            for span in range(width, min(2 * width, size)):
                self._rows[span], self._widths[span] = row, width
            for cell in range(row, row + size - 2 * width):
                table[cell + size] = greater(table[cell], table[cell + width])
            row, width = row + size, 2 * width

    def lca(self, first: int, second: int) -> int:
        """The last common ancestor."""
        high = greater(first, second)
        low = first + second - high
        row = self._rows[high - low]
        return greater(self._table[row + low], self._table[row + high - self._widths[high - low]])

    def child_toward(self, fork: int, descendant: int) -> int:
        """The child of a fork that is the descendant, or is above it."""
        left = self.left[fork]
        return left + ((fork - 1 - left) & (left - descendant) >> 63)

    def sibling(self, node: int) -> int:
        """The other child of the node's parent."""
        parent = self.parents[node]
        return self.left[parent] + parent - 1 - node

    def induced(self, nodes: Iterable[int]) -> tuple[list[int], list[int]]:
        """The nodes and all their common ancestors in postorder, and the parent of each there."""
        given = sorted(set(nodes))
        forks = [self.lca(given[index - 1], given[index]) for index in range(1, len(given))]
        closed = sorted(set(given + forks))
        parents = [self.lca(closed[index - 1], closed[index]) for index in range(1, len(closed))]
        return closed, [*parents, -1]


def lesser(first: int, second: int) -> int:
    """`min` without a jump, for numbers that fit a machine word.

    PyPy compiles every path through a caller's loop separately, and the processor mispredicts them.
    """
    gap = first - second
    return second + (gap & gap >> 63)


def greater(first: int, second: int) -> int:
    """`max` without a jump, like `lesser`."""
    gap = first - second
    return first - (gap & gap >> 63)
