"""The priced relaxation: components may overlap in the second forest, but pay for its nodes."""

from __future__ import annotations

from typing import Protocol

from refimpl.context import Context
from refimpl_forest.fast.program import MAX_STEPS, NEVER, ZERO, Program
from refimpl_forest.papers.linked import NONE, Forest, ForestPair

UNIT = 1 << 16
"""The worth of one join. Prices are whole multiples of 1 / UNIT, so every bound is exact."""

FORBIDDING = 1 << 40
"""A price that no component can afford."""

Table = dict[int, int]
"""A cell for each node of the second forest."""


class Pricing(Protocol):
    """What the descent, the repair and the branching need of a layout."""

    first: Forest
    offset: int
    size: int
    parents: list[int]
    """Those of the entries before `offset`."""

    def entries_of(self, leaf: int) -> list[int]: ...

    def worth(self, program: Program, prices: list[int]) -> int: ...

    def loads(self, program: Program) -> list[int]: ...


class Layout:
    """The inputs of a programme, and how they follow from the prices.

    Prices and loads are lists with an entry for each node of the second forest and then, from
    `offset` on, for each node of the first. `with_edges` adds to the loads, from `size` on,
    how many components use the edge above each node of the second.

    A component pays for a node when it uses the edge above it, or has its root there and the
    node is binary. While a component is open, it has paid for the whole way to the root of the
    second forest, and each join or close is refunded the excess. So a path costs no step.
    """

    def __init__(self, pair: ForestPair, with_edges: bool = False) -> None:
        self.pair = pair
        self._with_edges = with_edges
        self.first, self.second = first, second = pair.first, pair.second
        self.parents, self.offset = second.parent, len(second.parent)
        self.size = self.offset + len(first.parent)
        # Adding a node of the second forest gives the input for starting at a leaf or joining
        # at an inner node, and for closing. Adding one of the first gives that of its price.
        self.enter = 2
        self.close = self.enter + self.offset
        self.edge = self.close + self.offset
        self.inputs = self.edge + len(first.parent)
        self._nodes = pair.open_leaves() + second.inner_nodes()
        self._binary = [int(is_binary(second, node)) for node in range(self.offset)]
        self._paid = [0] * (self.offset + 1)

    def entries_of(self, leaf: int) -> list[int]:
        return [leaf]

    def worth(self, program: Program, prices: list[int]) -> int:
        """Run the programme at these prices."""
        values, paid, parent, nodes = program.values, self._paid, self.second.parent, self._nodes
        for position in range(len(nodes) - 1, -1, -1):
            node = nodes[position]
            paid[node] = total = paid[parent[node]] + prices[node]
            values[self.enter + node] = -total if node < self.second.leaves else UNIT + total
            values[self.close + node] = total - prices[node] * self._binary[node]
        for node in range(self.size - self.offset):
            values[self.edge + node] = -prices[self.offset + node]
        return program.run()

    def loads(self, program: Program) -> list[int]:
        """How many components pay for each node, in a best derivation of the last run."""
        parent, uses = self.second.parent, program.uses()
        loads = [0] * (self.offset + 1)
        for node in self._nodes:
            entered, closed = uses[self.enter + node], uses[self.close + node]
            rising = loads[node] + (entered if node < self.second.leaves else -entered) - closed
            loads[parent[node]] += rising
            loads[node] = rising + closed * self._binary[node]
        loads[self.offset :] = uses[self.edge :]
        if self._with_edges:
            for node in range(self.offset):
                loads.append(loads[node] - uses[self.close + node] * self._binary[node])
        return loads

    def leaf_table(self, leaf: int, cell: int) -> Table:
        table = {}
        while leaf != NONE:
            table[leaf] = cell
            leaf = self.second.parent[leaf]
        return table


def is_binary(forest: Forest, node: int) -> bool:
    return forest.child[node] != NONE and forest.has_one_sibling(forest.child[node])


def priced_nodes(forest: Forest) -> list[int]:
    """The nodes whose capacity does not follow from that of a binary parent."""
    return [
        node
        for node, parent in enumerate(forest.parent)
        if is_binary(forest, node) or (parent != NONE and not forest.has_one_sibling(node))
    ]


def binary_program(layout: Layout, context: Context, most_steps: int = MAX_STEPS) -> Program:
    """The best packing of agreement subtrees into the first of two binary forests (F14).

    For a node u of the first forest, `closed[u]` is the best worth of its subtree, and
    `tables[u][v]` the best with one component left open whose root is at or below v.
    The first forest is packed exactly, so its prices are only a way to forbid or force edges.
    Raises OutOfTimeError when the context expires.
    """
    first, second = layout.first, layout.second
    program = Program(layout.inputs)
    step = program.step
    tables: dict[int, Table] = {}
    closed = [ZERO] * len(first.parent)
    for u in first.inner_nodes():
        context.check_time()
        program.require_room(most_steps)
        left = first.child[u]
        right = first.next[left]
        lefts = tables.pop(left, None) or layout.leaf_table(left, layout.enter + left)
        rights = tables.pop(right, None) or layout.leaf_table(right, layout.enter + right)
        both_edges = step(layout.edge + left, layout.edge + right, ZERO, NEVER)
        closed[u] = step(closed[left], closed[right], ZERO, NEVER)
        table: Table = {}
        joined: Table = {}
        for v in sorted({**lefts, **rights}):
            x = second.child[v]
            y = second.next[x] if x != NONE else NONE
            if (x in table) != (y in table):
                only = x if x in table else y
                table[v], joined[v] = table[only], joined[only]
                continue
            join = program.best(joined.get(x, NEVER), joined.get(y, NEVER))
            join = step(lefts.get(x, NEVER), rights.get(y, NEVER), layout.enter + v, join)
            join = step(lefts.get(y, NEVER), rights.get(x, NEVER), layout.enter + v, join)
            closed[u] = step(join, both_edges, layout.close + v, closed[u])
            cell = step(join, both_edges, ZERO, NEVER)
            cell = step(lefts.get(v, NEVER), closed[right], layout.edge + left, cell)
            table[v] = step(rights.get(v, NEVER), closed[left], layout.edge + right, cell)
            joined[v] = join
        if first.parent[u] == NONE:
            program.goal = step(closed[u], program.goal, ZERO, NEVER)
        else:
            tables[u] = table
    return program
