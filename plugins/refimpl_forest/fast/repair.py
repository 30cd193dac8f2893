"""Turns a relaxed solution for binary forests into an agreement forest."""

from __future__ import annotations

from refimpl_forest.fast.descent import Descent
from refimpl_forest.fast.program import Program
from refimpl_forest.fast.relaxation import FORBIDDING, Layout
from refimpl_forest.papers.linked import NONE, Join


class _Component:
    """An agreement subtree, and the entries of the price list that it takes from all others."""

    __slots__ = ("joins", "leaf", "nodes", "top", "trust")

    def __init__(self, leaf: int) -> None:
        self.leaf = self.top = leaf
        self.joins: list[Join] = []
        self.nodes: list[int] = []
        self.trust = 1.0


def repaired(descent: Descent, program: Program) -> list[Join]:
    """Keep the components that fit, the steadiest first; then fill the gaps at lower prices."""
    layout = descent.layout
    prices, loads = descent.latest[:], descent.loads
    joins: list[Join] = []
    rounds = 0
    while True:
        before = len(joins)
        for component in _components(layout, loads, descent.average):
            if all(prices[node] != FORBIDDING for node in component.nodes):
                joins += component.joins
                for node in component.nodes:
                    prices[node] = FORBIDDING
        if len(joins) == before and rounds >= 2:
            return joins
        rounds += 1
        for node in descent.priced:
            if prices[node] != FORBIDDING:
                prices[node] = prices[node] * 2 // 3 if rounds == 1 else prices[node] // 8
        layout.worth(program, prices)
        loads = layout.loads(program)


def _components(layout: Layout, loads: list[int], average: list[float]) -> list[_Component]:
    """Those of a relaxed solution, read from the edges that it uses in the first forest."""
    first, parent, offset = layout.first, layout.second.parent, layout.offset
    rising: dict[int, _Component] = {}
    found = []
    for node in first.inner_nodes():
        left = first.child[node]
        component = None
        for child in (left, first.next[left]):
            if not loads[offset + child]:
                continue
            part = rising.pop(child) if child >= first.leaves else _Component(child)
            part.trust = min(part.trust, average[offset + child])
            if component is not None:
                if len(part.nodes) < len(component.nodes):
                    part, component = component, part
                part.joins += component.joins
                part.joins.append((part.leaf, component.leaf))
                part.nodes += component.nodes
                part.trust = min(part.trust, component.trust)
                low, high = part.top, component.top
                while low != high:
                    low, high = parent[min(low, high)], max(low, high)
                    if low != high:
                        part.nodes.append(low)
                part.top = low
            component = part
        if component is not None:
            component.nodes += (offset + left, offset + first.next[left])
            if first.parent[node] != NONE and loads[offset + node]:
                rising[node] = component
            else:
                found.append(component)
    found.sort(key=lambda component: -component.trust)
    return found
