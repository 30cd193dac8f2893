"""Branch and bound for a maximum acyclic agreement forest of two binary trees (rules H6, H7)."""

from __future__ import annotations

from refimpl_forest.fast.descent import Descent
from refimpl_forest.fast.joint_search import JointSearch
from refimpl_forest.fast.relaxation import FORBIDDING
from refimpl_forest.fast.repair import Component, Keeper, repaired
from refimpl_forest.hybridization.fast.crossings import CrossingLayout
from refimpl_forest.hybridization.papers.network import from_the_top
from refimpl_forest.papers.linked import Blocks, Join

ROUNDS_AT_THE_ROOT = 12
ROUNDS_AT_A_NODE = 1


class AcyclicSearch(JointSearch):
    is_acyclic = True
    _tightened: Descent | None = None
    _rounds = 0

    def layout(self) -> CrossingLayout:
        return CrossingLayout(self.forests, self.context)

    def completed(self) -> list[Join]:
        """A marker that stands alone joins a component that is below no other."""
        marker = self.forests[0].leaves - 1
        names = Blocks(marker + 1, self.joins).names()
        if names[marker] != marker:
            return self.joins
        return [*self.joins, (from_the_top(self.forests, names[:marker])[0], marker)]

    def round_off(self, descent: Descent) -> None:
        self.offer(repaired(descent, descent.program, _Acyclic(descent)))

    def tighten(self, descent: Descent) -> bool:
        """Price the chains that the average overloads, and drop those that have no price."""
        self._rounds = self._rounds + 1 if descent is self._tightened else 1
        self._tightened, layout = descent, descent.layout
        if self._rounds > (ROUNDS_AT_THE_ROOT if descent is self.root else ROUNDS_AT_A_NODE):
            return False
        assert isinstance(layout, CrossingLayout)
        live, start = layout.live(descent.program), layout.chain_offset
        alive = set(live)
        kept: dict[tuple[int, ...], int] = {}
        for chain, price in zip(layout.chains, descent.prices[start:]):
            if price:
                members = tuple([meeting for meeting in chain if meeting in alive])
                kept[members] = kept.get(members, 0) + price
        found = [
            chain
            for chain in map(tuple, layout.overloaded(live, descent.average))
            if chain not in kept
        ]
        if not found:
            return False
        kept.update(dict.fromkeys(found, 0))
        layout = layout.with_chains(list(map(list, kept)))
        priced = [*layout.priced, *range(start, layout.size)]
        descent.restart(layout, descent.program, priced, [*descent.prices[:start], *kept.values()])
        return True


class _Acyclic(Keeper):
    """Keeps, for each component so far, the set of those that it reaches, itself included."""

    def __init__(self, descent: Descent) -> None:
        assert isinstance(descent.layout, CrossingLayout)
        self._layout, self._live = descent.layout, descent.layout.live(descent.program)
        self._us: list[int] = []
        self._vs: list[int] = []
        self._reach: list[int] = []

    def _around(self, u: int, v: int) -> tuple[int, int]:
        """Those above a join in either tree, and those reached from it."""
        first, second = self._layout.orders
        above = reached = 0
        for index in range(len(self._us)):
            if first.covers(self._us[index], u) or second.covers(self._vs[index], v):
                above |= 1 << index
            if first.covers(u, self._us[index]) or second.covers(v, self._vs[index]):
                reached |= self._reach[index]
        return above, reached

    def admits(self, component: Component, prices: list[int]) -> bool:
        if not super().admits(component, prices):
            return False
        above, reached = self._around(component.root, component.tops[0])
        if above & reached:
            return False
        reached |= 1 << len(self._reach)
        self._reach = [own | reached if own & above else own for own in self._reach] + [reached]
        self._us.append(component.root)
        self._vs.append(component.tops[0])
        return True

    def forbid_more(self, prices: list[int]) -> None:
        layout = self._layout
        for meeting in self._live:
            u, v, entry = layout.us[meeting], layout.vs[meeting], layout.meeting_offset + meeting
            is_free = FORBIDDING not in (
                prices[entry],
                prices[v],
                prices[layout.offset + layout.first.child[u]],
            )
            if is_free:
                above, reached = self._around(u, v)
                prices[entry] = FORBIDDING if above & reached else 0
