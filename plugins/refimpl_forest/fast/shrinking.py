"""A pair on its way to a maximum forest: reduced first, then solved piece by piece."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from refimpl.context import Context
from refimpl_forest.fast.reductions import (
    Memory,
    Reduced,
    restore_chains,
)
from refimpl_forest.papers.linked import ForestPair, Join

if TYPE_CHECKING:
    from refimpl_forest.fast.decomposition import Decomposition


class Shrinking:
    """Solves a pair, which it uses up. A `budget` limits the search of all but the last piece."""

    def __init__(
        self,
        pair: ForestPair,
        context: Context,
        budget: int | None = None,
        memory: Memory | None = None,
    ) -> None:
        self._reduced = reduced = Reduced(pair)
        self._joins_by_reduction = len(pair.joins) + len(reduced.chains)
        self._pieces: Decomposition | None = None
        if not pair.is_finished():
            # Reductions alone solve most sparse pairs, which then need not load the rest.
            from refimpl_forest.fast.decomposition import Decomposition

            self._pieces = Decomposition(reduced, context, budget, memory)
            self._pieces.run()
        self.gap = self._pieces.gap if self._pieces else 0
        """How many joins the pieces may have missed."""
        self.most = len(pair.joins) + len(reduced.chains) + self.gap
        """Proven: no agreement forest has more joins."""
        self.joins: list[Join] = pair.joins + restore_chains(
            pair.first.leaves, pair.joins, reduced.chains
        )

    def prices(self) -> dict[int, Fraction] | None:
        """For binary trees, prices of the second tree's nodes that prove `most`, if any are known.

        A reduction that cuts a pendant off the second tree puts the price 1 where it hung.
        """
        if self._pieces is None:
            return dict.fromkeys(self._reduced.suppressed, Fraction(1))
        from refimpl_forest.fast.relaxation import UNIT

        prices = self._pieces.prices(self._reduced.suppressed, self.most - self._joins_by_reduction)
        if prices is None:
            return None
        return {node: Fraction(price, UNIT) for node, price in prices.items() if price}
