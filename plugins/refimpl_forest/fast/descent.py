"""Moves the prices along an average of recent subgradients, in steps that shrink.

As in the volume algorithm, the average of the relaxed solutions tends to a fractional forest.
Floats only steer: every bound is computed in integers from whole prices.
"""

from __future__ import annotations

from refimpl_forest.fast.program import Program
from refimpl_forest.fast.relaxation import UNIT, Pricing

COLD = 0.2
WARM = 0.06
"""The first step, in joins for each unit of overload: from uniform prices, and from good ones."""

_MAX_PRICE = 8.0 * UNIT
_MAX_LOAD = 4


class Descent:
    """Lowers `bound`: no forest that the programme allows has more than `bound / UNIT` joins."""

    def __init__(
        self, layout: Pricing, program: Program, priced: list[int], prices: list[int]
    ) -> None:
        self.restart(layout, program, priced, prices)

    def restart(
        self, layout: Pricing, program: Program, priced: list[int], prices: list[int]
    ) -> None:
        self.layout = layout
        self.program = program
        self.priced = priced
        self.prices = self.latest = prices
        """Those that gave the bound, and those tried last."""
        self.bound = self._bound_at(prices)
        self.loads = layout.loads(program)
        self.average = [float(load) for load in self.loads]
        self.pace = WARM
        self._steps = 0
        self._position = [float(prices[node]) for node in priced]
        self._drift = [0.0] * len(priced)

    def _bound_at(self, prices: list[int]) -> int:
        bound = self.layout.worth(self.program, prices)
        for node in self.priced:
            bound += prices[node]
        return bound

    def step(self, decay: float) -> None:
        position, drift, loads = self._position, self._drift, self.loads
        stride = self.pace * UNIT
        # Where prices are far too low, loads run into the hundreds and would throw them away.
        damping = _MAX_LOAD / max(_MAX_LOAD, max(loads))
        self.latest = prices = [0] * self.layout.size
        for index in range(len(position)):
            node = self.priced[index]
            overload = (loads[node] - 1.0) * damping
            drift[index] += 0.15 * (overload - drift[index])
            price = position[index] + stride * (0.8 * drift[index] + 0.2 * overload)
            position[index] = price = min(max(price, 0.0), _MAX_PRICE)
            prices[node] = int(price)
        bound = self._bound_at(prices)
        if bound < self.bound:
            self.bound, self.prices = bound, prices
        self.pace *= decay
        self._steps += 1
        self.loads = loads = self.layout.loads(self.program)
        average, weight = self.average, max(1.0 / (self._steps + 1), 0.06)
        for node in range(self.layout.offset, len(average)):
            average[node] += weight * (loads[node] - average[node])

    def is_stalled(self, before: int, goal: int) -> bool:
        """Whether the last stretch, which began at `before`, leaves little hope to pass `goal`."""
        return 3 * (before - self.bound) <= self.bound - goal


def uniform_prices(layout: Pricing, priced: list[int], price: int) -> list[int]:
    prices = [0] * layout.size
    for node in priced:
        prices[node] = price
    return prices
