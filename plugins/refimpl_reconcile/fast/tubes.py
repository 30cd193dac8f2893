"""The sliced species tree as flat lists, with the integer cost of each move in each tube."""

from __future__ import annotations

from fractions import Fraction

from refimpl.costs import Price, common_denominator
from refimpl.errors import LimitError
from refimpl.events import Move, Site
from refimpl_reconcile.rules import Rules
from refimpl_reconcile.species import SpeciesTree

MAX_TUBES = 5_000_000
MAX_TUBE_PAIRS = 20_000_000
"""For transfers whose cost depends on donor and recipient."""
WORD_NEVER = 1 << 58
"""Unless costs are huge, sums of a few forbidden moves still fit a machine word."""


class Tubes:
    """Tubes are numbered from the last slice to the first, so a tube follows those below it.

    Only the `living` branches have tubes, if those are given.
    """

    def __init__(
        self, species: SpeciesTree, rules: Rules, living: list[bool] | None = None
    ) -> None:
        self.species = species
        self.rules = rules
        branches = [b for b in range(len(species.tree)) if living is None or living[b]]
        if sum(species.bottom[b] - species.top[b] + 1 for b in branches) > MAX_TUBES:
            raise LimitError(f"over the limit on the sliced species tree, {MAX_TUBES:,} tubes")
        by_slice: list[list[int]] = [[] for _ in range(max(species.bottom) + 1)]
        for branch in branches:
            for level in range(species.top[branch], species.bottom[branch] + 1):
                by_slice[level].append(branch)
        self.branch: list[int] = []
        self.slice: list[int] = []
        self.first: list[int] = []
        """The tube below, or the first of two below a fork; -1 at a leaf."""
        self.second: list[int] = []
        self.spans = [range(0)] * len(by_slice)
        """The tubes of each slice."""
        self.leaf_tube: dict[int, int] = {}
        highest = [-1] * len(species.tree)
        for level in range(len(by_slice) - 1, -1, -1):
            self.spans[level] = range(len(self.branch), len(self.branch) + len(by_slice[level]))
            for branch, tube in zip(by_slice[level], self.spans[level]):
                next_branches = species.tree.children[branch] if highest[branch] < 0 else [branch]
                below = [highest[child] for child in next_branches if highest[child] >= 0]
                if not below:
                    self.leaf_tube[branch] = tube
                self.first.append(below[0] if below else -1)
                self.second.append(below[1] if len(below) > 1 else -1)
                self.branch.append(branch)
                self.slice.append(level)
                highest[branch] = tube
        self.size = len(self.branch)
        self._price_moves()

    def _price_moves(self) -> None:
        forks = [tube for tube in range(self.size) if self.second[tube] >= 0]
        prices = {
            Move.DUPLICATION: {
                (tube, tube): self._price(Move.DUPLICATION, tube, tube)
                for tube in range(self.size if self.rules.constant(Move.DUPLICATION) is None else 0)
            },
            Move.SPECIATION: {(f, f): self._price(Move.SPECIATION, f, f) for f in forks},
            Move.LOSS: {
                (lost, lost): self._price(Move.LOSS, lost, fork)
                for fork in forks
                for lost in (self.first[fork], self.second[fork])
            },
            Move.TRANSFER: self._pair_prices(Move.TRANSFER),
            Move.TRANSFER_LOSS: self._pair_prices(Move.TRANSFER_LOSS),
        }
        constants = {move: self.rules.constant(move) for move in Move}
        every = [*constants.values(), *(p for table in prices.values() for p in table.values())]
        finite = [price for price in every if isinstance(price, Fraction)]
        self.scale = common_denominator(finite)
        self.never = max(WORD_NEVER, int(max(finite, default=0) * self.scale) << 40)
        """Stands for a forbidden move. No sum of allowed ones reaches it."""
        self.uniform = {
            m: self._whole(price) for m, price in constants.items() if price is not None
        }
        self._local = {
            move: {pair: self._whole(price) for pair, price in table.items()}
            for move, table in prices.items()
        }

    def is_tube(self, tube: int) -> bool:
        """False for the upper part of a branch that pruning has joined to the one below."""
        return self.species.sliced or self.first[tube] < 0 or self.second[tube] >= 0

    def cost(self, move: Move, tube: int, recipient: int = -1) -> int:
        """The cost of a move in a tube; for a loss, `tube` is the one that is not entered."""
        if move in self.uniform:
            return self.uniform[move]
        return self._local[move][tube, tube if recipient < 0 else recipient]

    def _price(self, move: Move, tube: int, when: int, recipient: int | None = None) -> Price:
        site = Site(self.species.tree, self.branch[tube], self.slice[when], recipient)
        return self.rules.price(move, site)

    def _pair_prices(self, move: Move) -> dict[tuple[int, int], Price]:
        if self.rules.constant(move) is not None:
            return {}
        if sum(len(span) ** 2 for span in self.spans) > MAX_TUBE_PAIRS:
            raise LimitError(f"over the limit on transfers priced one by one, {MAX_TUBE_PAIRS:,}")
        return {
            (donor, recipient): self._price(move, donor, donor, self.branch[recipient])
            for span in self.spans
            for donor in span
            for recipient in span
            if recipient != donor
        }

    def _whole(self, price: Price) -> int:
        return int(price * self.scale) if isinstance(price, Fraction) else self.never
