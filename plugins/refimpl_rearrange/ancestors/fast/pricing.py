"""Settles one conflict by branch and bound, with bounds from prices on slots (rule A12).

All arithmetic is in integers. Floats would make the bound a guess.
"""

from __future__ import annotations

import heapq
from itertools import count

from refimpl.context import Context
from refimpl_rearrange.ancestors.fast.conflicts import Conflict

EXACT_CLAIMS = 40
"""A conflict of at most this many claims is searched to the end."""

WORK_LIMIT = 60_000_000
"""After this many looks at a claim in one run, larger conflicts get a bound but no branching."""

_SCALE = 1 << 12  # prices are multiples of 1 / _SCALE
_ONE = 1 << 10  # likewise for the running mean of the relaxed solutions
_MEMORY = 12  # about how many of them that mean spans
_ROUNDING_INTERVAL = 15
_FIRST_PATIENCE, _LATER_PATIENCE = 30, 5
_FIRST_HALVINGS, _LATER_HALVINGS = 9, 4


class Settlement:
    """The search of one conflict: `granted` is the best solution, and none is below `bound`."""

    def __init__(self, conflict: Conflict, context: Context) -> None:
        self._conflict = conflict
        self._context = context
        self._work = 0
        self._own = [_SCALE * own for own in conflict.own]
        self._bond = [_SCALE * bond for bond in conflict.bond]
        self._prohibitive = sum(map(abs, self._own)) + sum(self._bond) + 1
        size = len(conflict.claims)
        self._margin = [0] * size
        self.granted = [False] * size
        self.cost = 0
        self.bound = conflict.cost([True] * size)
        self._round([-own for own in conflict.own])

    def search(self, work_limit: int) -> int:
        """Branch, best bound first, and return the work done."""
        small = len(self.granted) <= EXACT_CLAIMS
        order = count(0, -1)
        prices = [0] * len(self._conflict.slots)
        queue: list[tuple[int, int, list[int], list[int]]] = [(self.bound, 1, [], prices)]
        while queue and queue[0][0] < self.cost:
            branched = bool(queue[0][2])
            if self._context.expired() or (branched and self._work > work_limit and not small):
                break
            bound, _, refused, prices = heapq.heappop(queue)
            priced, prices, mean = self._ascend(refused, prices)
            bound = max(bound, priced)
            if bound < self.cost:
                for half in self._halves(refused, mean):
                    heapq.heappush(queue, (bound, next(order), refused + half, prices))
        self.bound = min(self.cost, queue[0][0]) if queue else self.cost
        return self._work

    def _halves(self, refused: list[int], mean: list[int]) -> list[list[int]]:
        """Split the claims on the most disputed slot in two; a solution refuses one half."""
        out = set(refused)
        best: list[int] = []
        for claims in self._conflict.slots:
            ranked = sorted([c for c in claims if c not in out], key=lambda c: -mean[c])
            if len(ranked) > 1 and (not best or mean[ranked[1]] > mean[best[1]]):
                best = ranked
        if best:
            return [best[::2], best[1::2]]
        # No slot is disputed any more, so the relaxation without prices solves this branch.
        granted = [False] * len(mean)
        self._relax(self._costs_without(refused), 0, len(mean), granted)
        self._offer(granted)
        return []

    def _costs_without(self, refused: list[int]) -> list[int]:
        own = list(self._own)
        for claim in refused:
            own[claim] = self._prohibitive
        return own

    def _ascend(self, refused: list[int], start: list[int]) -> tuple[int, list[int], list[int]]:
        """Raise the bound by averaged subgradient steps: the bound, its prices, and the mean."""
        conflict, size = self._conflict, len(self.granted)
        patience = _LATER_PATIENCE if refused else _FIRST_PATIENCE
        own = self._costs_without(refused)
        granted, priced, mean = [False] * size, [0] * size, [0] * size
        prices = best_prices = start
        best = -self._prohibitive - sum(start)
        halvings = stalled = 0
        for step in count():
            for claim in range(size):
                toll = prices[conflict.first_slot[claim]] + prices[conflict.second_slot[claim]]
                priced[claim] = own[claim] + toll
            value = self._relax(priced, 0, size, granted) - sum(prices)
            memory = min(step + 1, _MEMORY)
            for claim in range(size):
                mean[claim] += (_ONE * granted[claim] - mean[claim]) // memory
            stalled = 0 if value > best + max(1, (_SCALE * self.cost - best) >> 7) else stalled + 1
            if value > best:
                best, best_prices = value, prices
            if stalled == patience:
                halvings, stalled = halvings + 1, 0
            if step % _ROUNDING_INTERVAL == 0:
                self._round(mean)
            last = halvings == (_LATER_HALVINGS if refused else _FIRST_HALVINGS)
            if last or best > _SCALE * (self.cost - 1) or self._context.expired():
                break
            prices = self._stepped(prices, mean, _SCALE * self.cost - best, halvings)
        return -(-best // _SCALE), best_prices, mean

    def _stepped(self, prices: list[int], mean: list[int], gap: int, halvings: int) -> list[int]:
        """Prices moved toward the mean excess demand, by Polyak's step length."""
        excess = [-_ONE] * len(prices)
        for claim, share in enumerate(mean):
            excess[self._conflict.first_slot[claim]] += share
            excess[self._conflict.second_slot[claim]] += share
        excess[0] = norm = 0
        for slot, demand in enumerate(excess):
            if demand > 0 or prices[slot]:
                norm += demand * demand
        divisor = max(norm, _ONE * _ONE) << halvings
        length = gap * _ONE
        return [max(0, prices[s] + length * excess[s] // divisor) for s in range(len(prices))]

    def _relax(self, own: list[int], first: int, stop: int, granted: list[bool]) -> int:
        """Sankoff's algorithm on whole pieces, blind to slots. Returns the scaled cost."""
        up, bond, margin = self._conflict.up, self._bond, self._margin
        self._work += stop - first
        total = 0
        for claim in range(first, stop):
            margin[claim] = own[claim]
        for claim in range(stop - 1, first - 1, -1):
            alone = min(0, margin[claim])
            total += alone
            if up[claim] >= 0:
                margin[up[claim]] += min(0, margin[claim] - bond[claim]) - alone
        for claim in range(first, stop):
            bonded = up[claim] >= 0 and granted[up[claim]]
            granted[claim] = margin[claim] < (bond[claim] if bonded else 0)
        return total

    def _round(self, priority: list[int]) -> None:
        """Grant claims in order of priority, then let each piece adapt to the others."""
        conflict, size = self._conflict, len(priority)
        first_slot, second_slot = conflict.first_slot, conflict.second_slot
        granted, taken = [False] * size, [False] * len(conflict.slots)

        def hold(claim: int, held: bool) -> None:
            taken[first_slot[claim]] = taken[second_slot[claim]] = held
            taken[0] = False

        wanted = [claim for claim in range(size) if priority[claim] > 0]
        for claim in sorted(wanted, key=priority.__getitem__, reverse=True):
            if not taken[first_slot[claim]] and not taken[second_slot[claim]]:
                granted[claim] = True
                hold(claim, True)
        own = [0] * size
        for first, stop in conflict.pieces * 2:
            for claim in range(first, stop):
                if granted[claim]:
                    hold(claim, False)
                blocked = taken[first_slot[claim]] or taken[second_slot[claim]]
                own[claim] = self._prohibitive if blocked else self._own[claim]
            self._relax(own, first, stop, granted)
            for claim in range(first, stop):
                if granted[claim]:
                    hold(claim, True)
        self._offer(granted)

    def _offer(self, granted: list[bool]) -> None:
        cost = self._conflict.cost(granted)
        if cost < self.cost:
            self.granted, self.cost = granted, cost
