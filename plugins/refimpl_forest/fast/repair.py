"""Turns a relaxed solution for binary forests into an agreement forest."""

from __future__ import annotations

from refimpl_forest.fast.descent import Descent
from refimpl_forest.fast.program import Program
from refimpl_forest.fast.relaxation import FORBIDDING, Pricing
from refimpl_forest.papers.linked import NONE, Join


class Component:
    """An agreement subtree, and the entries of the price list that it takes from all others."""

    __slots__ = ("joins", "leaf", "nodes", "root", "tops", "trust")

    def __init__(self, leaf: int, tops: list[int]) -> None:
        self.leaf = self.root = leaf
        self.tops = tops
        """Its root in each tree but the first."""
        self.joins: list[Join] = []
        self.nodes: list[int] = []
        self.trust = 1.0


class Keeper:
    """Collects components that fit together, and forbids what they take."""

    def admits(self, component: Component, prices: list[int]) -> bool:
        return all(prices[node] != FORBIDDING for node in component.nodes)

    def forbid_more(self, prices: list[int]) -> None:
        """After each round."""


def repaired(descent: Descent, program: Program, keeper: Keeper) -> list[Join]:
    """Keep the components that fit, the steadiest first; then fill the gaps at lower prices."""
    layout = descent.layout
    prices, loads = descent.latest[:], descent.loads
    joins: list[Join] = []
    rounds = 0
    while True:
        before = len(joins)
        for component in _components(layout, loads, descent.average):
            if keeper.admits(component, prices):
                joins += component.joins
                for node in component.nodes:
                    prices[node] = FORBIDDING
        if len(joins) == before and rounds >= 2:
            return joins
        rounds += 1
        for node in descent.priced:
            if prices[node] != FORBIDDING:
                prices[node] = prices[node] * 2 // 3 if rounds == 1 else prices[node] // 8
        keeper.forbid_more(prices)
        layout.worth(program, prices)
        loads = layout.loads(program)


def _components(layout: Pricing, loads: list[int], average: list[float]) -> list[Component]:
    """Those of a relaxed solution, read from the edges that it uses in the first forest."""
    first, parent, offset = layout.first, layout.parents, layout.offset
    rising: dict[int, Component] = {}
    found = []
    for node in first.inner_nodes():
        left = first.child[node]
        component = None
        for child in (left, first.next[left]):
            if not loads[offset + child]:
                continue
            part = (
                rising.pop(child)
                if child >= first.leaves
                else Component(child, layout.entries_of(child))
            )
            part.trust = min(part.trust, average[offset + child])
            if component is not None:
                if len(part.nodes) < len(component.nodes):
                    part, component = component, part
                part.joins += component.joins
                part.joins.append((part.leaf, component.leaf))
                part.nodes += component.nodes
                part.trust = min(part.trust, component.trust)
                for tree, high in enumerate(component.tops):
                    low = part.tops[tree]
                    while low != high:
                        low, high = parent[min(low, high)], max(low, high)
                        if low != high:
                            part.nodes.append(low)
                    part.tops[tree] = low
                part.root = node
            component = part
        if component is not None:
            component.nodes += (offset + left, offset + first.next[left])
            if first.parent[node] != NONE and loads[offset + node]:
                rising[node] = component
            else:
                found.append(component)
    found.sort(key=lambda component: -component.trust)
    return found
