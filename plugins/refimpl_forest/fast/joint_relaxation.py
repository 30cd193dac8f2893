"""The priced relaxation for any number of binary trees: all but the first carry prices (F24)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from refimpl.context import Context
from refimpl_forest.fast.program import MAX_STEPS, NEVER, ZERO, Program
from refimpl_forest.fast.relaxation import UNIT
from refimpl_forest.papers.linked import NONE, Forest


class Meeting(NamedTuple):
    """A place for a join: a node of each tree. Sets of leaves are bit masks."""

    node: int
    """That of the first tree."""
    others: tuple[int, ...]
    """Those of the other trees, as entries of the price list."""
    left: int
    right: int
    """The leaves that lie on either side of it in every tree."""


def leaves_below(forest: Forest) -> list[int]:
    masks = [1 << leaf for leaf in range(forest.leaves)]
    masks += [0] * (len(forest.parent) - forest.leaves)
    for node, parent in enumerate(forest.parent[:-1]):
        masks[parent] |= masks[node]
    return masks


def meetings_of(forests: Sequence[Forest], context: Context) -> list[Meeting]:
    """By the nodes of the first tree, from the bottom up."""
    first, size = forests[0], len(forests[0].parent)
    below = list(map(leaves_below, forests))
    found: list[Meeting] = []
    for node in first.inner_nodes():
        left = first.child[node]
        own = [Meeting(node, (), below[0][left], below[0][first.next[left]])]
        for number, (forest, masks) in enumerate(zip(forests[1:], below[1:])):
            context.check_time()
            own = [
                Meeting(node, (*meeting.others, number * size + other), one, two)
                for meeting in own
                for other, one, two in _parted(forest, masks, meeting.left, meeting.right)
            ]
        found += own
        Program.require(len(found) * len(forests), MAX_STEPS // 2)
    return found


def _parted(forest: Forest, below: list[int], one: int, two: int) -> Iterator[tuple[int, int, int]]:
    """Each node at which leaves of two sets part, with those leaves."""
    stack = [len(below) - 1]
    while stack:
        node = stack.pop()
        x = forest.child[node]
        y = forest.next[x]
        one_x, two_x, one_y, two_y = one & below[x], two & below[x], one & below[y], two & below[y]
        if one_x and two_y:
            yield node, one_x, two_y
        if one_y and two_x:
            yield node, one_y, two_x
        if one_x and two_x:
            stack.append(x)
        if one_y and two_y:
            stack.append(y)


class JointLayout:
    """Like `Layout`. The price list has the nodes of the other trees in turn, then from `offset`
    those of the first, and from `meeting_offset` the meetings."""

    def __init__(self, forests: Sequence[Forest], context: Context) -> None:
        self.first, nodes = forests[0], len(forests[0].parent)
        self.meetings = meetings_of(forests, context)
        self.offset = nodes * (len(forests) - 1)
        self.meeting_offset = self.offset + nodes
        self.size = self.meeting_offset + len(self.meetings)
        self.parents = [
            NONE if parent == NONE else start + parent
            for start, forest in zip(range(0, self.offset, nodes), forests[1:])
            for parent in forest.parent
        ]
        self.priced = [entry for entry in range(self.offset) if entry % nodes >= self.first.leaves]
        # Adding a leaf, a node of the first tree or a meeting gives its input.
        self.start = 2
        self.edge = self.start + self.first.leaves
        self.enter = self.edge + nodes
        self.close = self.enter + len(self.meetings)
        self.inputs = self.close + len(self.meetings)
        self._trees = len(forests) - 1
        self._others = [entry for meeting in self.meetings for entry in meeting.others]
        self._paid = [0] * (self.offset + 1)

    def entries_of(self, leaf: int) -> list[int]:
        return list(range(leaf, self.offset, len(self.first.parent)))

    def live(self, program: Program) -> list[int]:
        """The meetings that a programme still has."""
        return program.inputs_in_use(self.enter, self.close)

    def worth(self, program: Program, prices: list[int]) -> int:
        values, paid, parents, others = program.values, self._paid, self.parents, self._others
        nodes, trees = len(self.first.parent), self._trees
        for entry in range(self.offset - 1, -1, -1):
            paid[entry] = paid[parents[entry]] + prices[entry]
        for leaf in range(self.first.leaves):
            total = 0
            for entry in range(leaf, self.offset, nodes):
                total += paid[entry]
            values[self.start + leaf] = -total
        for node in range(nodes):
            values[self.edge + node] = -prices[self.offset + node]
        for meeting in self.live(program):
            total = own = 0
            for index in range(meeting * trees, (meeting + 1) * trees):
                total += paid[others[index]]
                own += prices[others[index]]
            values[self.enter + meeting] = UNIT + total - prices[self.meeting_offset + meeting]
            values[self.close + meeting] = total - own
        return self.run(program, prices)

    def run(self, program: Program, prices: list[int]) -> int:
        return program.run()

    def loads(self, program: Program) -> list[int]:
        uses, parents, others, trees = program.uses(), self.parents, self._others, self._trees
        nodes = len(self.first.parent)
        loads, closed = [0] * self.size, [0] * self.offset
        for leaf in range(self.first.leaves):
            for entry in range(leaf, self.offset, nodes):
                loads[entry] = uses[self.start + leaf]
        for meeting in self.live(program):
            if uses[self.enter + meeting]:
                loads[self.meeting_offset + meeting] = 1
                for index in range(meeting * trees, (meeting + 1) * trees):
                    loads[others[index]] -= 1
                    closed[others[index]] += uses[self.close + meeting]
        for entry in range(self.offset):
            if parents[entry] != NONE:
                loads[parents[entry]] += loads[entry] - closed[entry]
        loads[self.offset : self.meeting_offset] = uses[self.edge : self.enter]
        return loads


def joint_program(layout: JointLayout, context: Context, most_steps: int = MAX_STEPS) -> Program:
    """The best packing into the first tree of subtrees on which all trees agree.

    `tables[u][leaves]` is the best worth below u with one component left open, all of whose
    leaves are among these. The sets that are asked for are the sides of the meetings above u.
    """
    first, program = layout.first, Program(layout.inputs)
    step, below = program.step, leaves_below(first)
    at_node: list[list[int]] = [[] for _ in first.parent]
    for number, meeting in enumerate(layout.meetings):
        at_node[meeting.node].append(number)
    tables = _sets_asked_for(layout, at_node, below, context, most_steps)
    for leaf in range(first.leaves):
        tables[leaf] = {1 << leaf: layout.start + leaf}
    closed = [ZERO] * len(first.parent)
    for u in first.inner_nodes():
        left = first.child[u]
        right = first.next[left]
        lefts, rights, table = tables[left], tables[right], tables[u]
        both_edges = step(layout.edge + left, layout.edge + right, ZERO, NEVER)
        closed[u] = step(closed[left], closed[right], ZERO, NEVER)
        joins = []
        for number in at_node[u]:
            _, _, one, two = layout.meetings[number]
            joins.append((one | two, step(lefts[one], rights[two], layout.enter + number, NEVER)))
            closed[u] = step(joins[-1][1], both_edges, layout.close + number, closed[u])
        best_join = _BestWithin(program, joins)
        for leaves in sorted(table):  # a subset is less than its superset as a number
            context.check_time()
            program.require_room(most_steps)
            one, two = leaves & below[left], leaves & below[right]
            cell = step(best_join.of(leaves), both_edges, ZERO, NEVER) if one and two else NEVER
            cell = step(lefts.get(one, NEVER), closed[right], layout.edge + left, cell)
            table[leaves] = step(rights.get(two, NEVER), closed[left], layout.edge + right, cell)
        tables[left] = tables[right] = {}
    program.goal = closed[-1]
    return program


def _sets_asked_for(
    layout: JointLayout, at_node: list[list[int]], below: list[int], context: Context, most: int
) -> list[dict[int, int]]:
    first = layout.first
    tables: list[dict[int, int]] = [{} for _ in below]
    total = 0
    for u in reversed(first.inner_nodes()):
        context.check_time()
        sides = [side for number in at_node[u] for side in layout.meetings[number][2:]]
        for child in first.children(u):
            tables[child] = dict.fromkeys(
                [each & below[child] for each in (*tables[u], *sides)], NEVER
            )
            tables[child].pop(0, None)
            total += len(tables[child])
        Program.require(4 * total, most)
    return tables


class _BestWithin:
    """The best of the joins that lie within a set of leaves, built from those of its subsets."""

    def __init__(self, program: Program, joins: list[tuple[int, int]]) -> None:
        self._program, self._joins = program, joins
        self._known: list[tuple[int, list[int], int]] = []
        """A set, the joins in it, and the cell of their best."""

    def of(self, leaves: int) -> int:
        waiting = {index for index, (own, _) in enumerate(self._joins) if own & leaves == own}
        inside, cell = list(waiting), NEVER
        subsets = [known for known in self._known if known[0] & leaves == known[0]]
        for _, covered, best in sorted(subsets, key=lambda known: -len(known[1])):
            if len(waiting) < 2:
                break
            before = len(waiting)
            if len(rest := waiting.difference(covered)) < before - 1:
                waiting, cell = rest, self._program.best(best, cell)
        for index in sorted(waiting):
            cell = self._program.best(self._joins[index][1], cell)
        if len(inside) > 1:
            self._known.append((leaves, inside, cell))
        return cell
