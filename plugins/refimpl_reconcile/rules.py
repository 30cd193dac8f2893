"""An event model with its costs filled in, and the way losses are counted."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from refimpl.costs import FORBIDDEN, Price, common_denominator, parse_price
from refimpl.errors import PluginError, RefimplError, UnsupportedError
from refimpl.events import Move, Site, event_model


class Rules:
    """What a scenario may do, and at what cost."""

    def __init__(self, model: str, values: Mapping[str, Any], losses: str) -> None:
        declared = event_model(model)
        self.model = model
        self.values = {option.name: values[option.name] for option in declared.options}
        self.losses = losses
        self._costs: dict[Move, Price | Callable[[Site], Price]] = dict.fromkeys(Move, FORBIDDEN)
        events = self._guarded(lambda: [(e.move, e.cost) for e in declared.events(self.values)])
        if len(dict(events)) != len(events):
            raise PluginError(f"the event model {model!r} gives two events to one move")
        for move, cost in events:
            self._costs[move] = cost if callable(cost) else self._guarded(parse_price, cost)

    def __reduce__(self) -> tuple[Any, ...]:
        # A model's cost functions need not be picklable, so a worker asks the model again.
        return Rules, (self.model, self.values, self.losses)

    def constant(self, move: Move) -> Price | None:
        """The cost of a move if it is the same everywhere."""
        cost = self._costs[move]
        return None if callable(cost) else cost

    def price(self, move: Move, site: Site) -> Price:
        cost = self._costs[move]
        if not callable(cost):
            return cost
        price: Price = self._guarded(lambda: parse_price(cost(site)))
        return price

    @property
    def is_uniform(self) -> bool:
        return all(self.constant(move) is not None for move in Move)

    @property
    def needs_slices(self) -> bool:
        transfers = (self.constant(Move.TRANSFER), self.constant(Move.TRANSFER_LOSS))
        return not self.is_uniform or transfers != (FORBIDDEN, FORBIDDEN)

    @property
    def is_duplication_loss(self) -> bool:
        """Whether lemma 1 applies."""
        return not self.needs_slices and self.constant(Move.SPECIATION) == 0

    @property
    def forbids_duplication_or_loss(self) -> bool:
        return FORBIDDEN in (self.constant(Move.DUPLICATION), self.constant(Move.LOSS))

    def require_duplication_loss(self, algorithm: str) -> None:
        if not self.is_duplication_loss:
            raise UnsupportedError(
                f"{algorithm} handles only duplications and losses at fixed costs, "
                f"not --model {self.model}"
            )

    def whole_costs(self, most_events: int) -> tuple[int, int, int]:
        """The duplication and loss costs as integers, and the factor that made them so.

        A forbidden event gets a cost above that of `most_events` allowed ones.
        """
        prices = [self.constant(Move.DUPLICATION), self.constant(Move.LOSS)]
        finite = [price for price in prices if isinstance(price, Fraction)]
        scale = common_denominator(finite)
        prohibitive = int(sum(finite) * scale) * most_events + 1
        dup, loss = (int(p * scale) if isinstance(p, Fraction) else prohibitive for p in prices)
        return dup, loss, scale

    def cost_of_counts(self, duplications: int, losses: int) -> Price:
        total: Price = Fraction(0)
        for move, count in ((Move.DUPLICATION, duplications), (Move.LOSS, losses)):
            price = self.constant(move)
            assert price is not None
            total += price * count if count else 0
        return total

    def _guarded(self, function: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return function(*arguments)
        except RefimplError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise PluginError(f"the event model {self.model!r} failed: {cause}") from error
