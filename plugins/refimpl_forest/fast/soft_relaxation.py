"""The priced relaxation for polytomies, in which both forests carry prices (F17)."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce

from refimpl.context import Context
from refimpl_forest.fast.program import NEVER, ZERO, Program
from refimpl_forest.fast.relaxation import Layout, Table, is_binary


def soft_program(layout: Layout, context: Context) -> Program:
    """An upper bound on what components can gain beyond the prices that they pay.

    Parts that meet at a polytomy may use one of its children twice, at twice the price: ruling
    that out would take time exponential in the degree.
    """
    builder = _Builder(layout)
    for u in layout.first.inner_nodes():
        builder.add(u, context)
    return builder.program


class _Builder:
    """At a pair of nodes (u, v), the children of u are called rows and those of v columns."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.program = Program(layout.inputs)
        # For each u and v, the best open component below both, and the best with its root at v.
        self.tables: dict[int, Table] = {}
        self.spans: dict[int, Table] = {}

    def add(self, u: int, context: Context) -> None:
        layout, program, second = self.layout, self.program, self.layout.second
        step, best, price = program.step, program.best, layout.edge + u
        rows, row_spans = self._rows(u)
        table: Table = {}
        spans: Table = {}
        unpaid: Table = {}
        shared: Table = {}  # like `unpaid`, but of two rows or more
        columns: dict[int, list[int]] = {}
        closed = ZERO
        for v in sorted(rows):
            columns.setdefault(second.parent[v], []).append(v)
            below = columns.get(v, [])
            if len(below) == 1:
                table[v], unpaid[v], shared[v] = table[below[0]], unpaid[below[0]], shared[below[0]]
                continue
            context.check_time()
            program.require_room()
            enter, across = layout.enter + v, row_spans.get(v, {})
            if len(rows[v]) == 1:
                join = NEVER
            elif is_binary(layout.first, u):
                left, right = rows[v]
                pairs = [(rows[x].get(left, NEVER), rows[x].get(right, NEVER)) for x in below]
                join = self._from_two_places(pairs, enter)
                join = step(across.get(left, NEVER), rows[v][right], enter, join)
                join = step(across.get(right, NEVER), rows[v][left], enter, join)
            elif is_binary(second, v):
                x, y = below
                pairs = [(rows[x].get(row, NEVER), rows[y].get(row, NEVER)) for row in rows[v]]
                join = self._from_two_places(pairs, enter)
                join = step(shared[x], unpaid[y], enter, step(shared[y], unpaid[x], enter, join))
            else:
                join = self._two_or_more([*(unpaid[x] for x in below), *across.values()], enter)
            # A binary node holds one component, a polytomy one for each v.
            others = price if is_binary(layout.first, u) else closed
            closed = step(join, others, layout.close + v, closed)
            if below and not is_binary(second, v):
                spans[v] = step(reduce(best, across.values(), join), price, ZERO, NEVER)
            shared[v] = reduce(best, [shared[x] for x in below], join)
            unpaid[v] = reduce(best, rows[v].values(), shared[v])
            table[v] = step(unpaid[v], price, ZERO, NEVER)
        self.tables[u], self.spans[u] = table, spans
        program.goal = step(closed, program.goal, ZERO, NEVER)

    def _rows(self, u: int) -> tuple[dict[int, Table], dict[int, Table]]:
        """The tables and spans of u's children, by v and then by child."""
        layout = self.layout
        rows: dict[int, Table] = {}
        row_spans: dict[int, Table] = {}
        for child in layout.first.children(u):
            if child < layout.first.leaves:
                start = self.program.step(layout.enter + child, layout.edge + child, ZERO, NEVER)
                self.tables[child] = layout.leaf_table(child, start)
            for v, cell in self.tables.pop(child).items():
                rows.setdefault(v, {})[child] = cell
            for v, cell in self.spans.pop(child, {}).items():
                row_spans.setdefault(v, {})[child] = cell
        return rows, row_spans

    def _from_two_places(self, pairs: Iterable[tuple[int, int]], enter: int) -> int:
        """The best join of the first cell of one pair with the second cell of another."""
        program = self.program
        join = firsts = seconds = NEVER
        for one, other in pairs:
            join = program.step(one, seconds, enter, program.step(other, firsts, enter, join))
            firsts, seconds = program.best(one, firsts), program.best(other, seconds)
        return join

    def _two_or_more(self, parts: Iterable[int], enter: int) -> int:
        program = self.program
        one = more = NEVER
        for part in parts:
            more = program.step(program.best(one, more), part, enter, more)
            one = program.best(part, one)
        return more
