"""Constraints that keep a relaxed forest from having cycles (rule H6).

Two joins *cross* if one is at or above the other in the first tree, and at or below it in the
second. That is a partial order, and an acyclic forest has at most one join of any chain in it.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence

from refimpl.context import Context
from refimpl_forest.fast.joint_relaxation import JointLayout
from refimpl_forest.fast.program import Program
from refimpl_forest.papers.linked import Forest

_LEAST_USE = 0.02
_LEAST_OVERLOAD = 0.05
_CHAINS_A_ROUND = 40


class Order:
    """Ancestry in one tree, in constant time."""

    def __init__(self, forest: Forest) -> None:
        self.rank, self.size = [0] * len(forest.parent), [1] * len(forest.parent)
        for rank, node in enumerate(forest.below([len(forest.parent) - 1])):
            self.rank[node] = rank
        for node, parent in enumerate(forest.parent[:-1]):
            self.size[parent] += self.size[node]

    def covers(self, high: int, low: int) -> bool:
        """Whether one node is at or above another."""
        return 0 <= self.rank[low] - self.rank[high] < self.size[high]


class CrossingLayout(JointLayout):
    """The price list ends in an entry for each chain."""

    def __init__(self, forests: Sequence[Forest], context: Context) -> None:
        super().__init__(forests, context)
        self.orders = Order(forests[0]), Order(forests[1])
        self.us = [meeting.node for meeting in self.meetings]
        self.vs = [meeting.others[0] for meeting in self.meetings]
        self.chain_offset = self.size
        self.chains: list[list[int]] = []

    def with_chains(self, chains: list[list[int]]) -> CrossingLayout:
        layout = copy.copy(self)
        layout.chains, layout.size = chains, self.chain_offset + len(chains)
        return layout

    def run(self, program: Program, prices: list[int]) -> int:
        values = program.values
        for number, chain in enumerate(self.chains):
            if price := prices[self.chain_offset + number]:
                for meeting in chain:
                    values[self.enter + meeting] -= price
        return program.run()

    def loads(self, program: Program) -> list[int]:
        loads = super().loads(program)
        for number, chain in enumerate(self.chains):
            total = 0
            for meeting in chain:
                total += loads[self.meeting_offset + meeting]
            loads[self.chain_offset + number] = total
        return loads

    def precedes(self, low: int, high: int) -> bool:
        first, second = self.orders
        return first.covers(self.us[high], self.us[low]) and second.covers(
            self.vs[low], self.vs[high]
        )

    def overloaded(self, live: list[int], average: list[float]) -> list[list[int]]:
        """The heaviest chain through each of some meetings, made as long as it can be."""
        use = average[self.meeting_offset : self.chain_offset]
        used = [meeting for meeting in live if use[meeting] > _LEAST_USE]
        used.sort(key=lambda meeting: (self.us[meeting], -self.vs[meeting]))
        down, up = (self._heaviest(order, use) for order in (used, used[::-1]))
        weight = {meeting: down[meeting][0] + up[meeting][0] - use[meeting] for meeting in used}
        chains: list[list[int]] = []
        seen: set[int] = set()
        for meeting in sorted(used, key=lambda meeting: -weight[meeting]):
            if weight[meeting] < 1 + _LEAST_OVERLOAD or len(chains) == _CHAINS_A_ROUND:
                break
            if meeting not in seen:
                chain = [*down[meeting][1], *up[meeting][1][:-1]]
                seen.update(chain)
                chains.append(self._lengthened(chain, live, use))
        return chains

    def _heaviest(self, order: list[int], use: list[float]) -> dict[int, tuple[float, list[int]]]:
        """The weight and the members of the heaviest chain that ends in each meeting."""
        weights: list[float] = []
        chains: list[list[int]] = []
        for meeting in order:
            most, before = 0.0, -1
            for index in range(len(weights)):
                if weights[index] > most and self._cross(order[index], meeting):
                    most, before = weights[index], index
            weights.append(most + use[meeting])
            chains.append([*(chains[before] if before >= 0 else ()), meeting])
        return dict(zip(order, zip(weights, chains)))

    def _cross(self, one: int, other: int) -> bool:
        return self.precedes(one, other) or self.precedes(other, one)

    def _lengthened(self, chain: list[int], live: list[int], use: list[float]) -> list[int]:
        fitting = live
        for member in chain:
            fitting = [other for other in fitting if other != member and self._cross(member, other)]
        fitting.sort(key=lambda meeting: use[meeting])
        while fitting:
            chain.append(member := fitting.pop())
            fitting = [other for other in fitting if self._cross(member, other)]
        return sorted(chain)
