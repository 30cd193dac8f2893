"""Models that only price the five usual moves (rule E5): their fixed costs, and their rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple, Union

from refimpl.costs import FORBIDDEN, Price, parse_price
from refimpl.events import Move, Site
from refimpl.rule_parts import arrived, away, descent, same_slice, with_transfers
from refimpl.rules import Place, Rule, Species, relay
from refimpl.tree import Tree
from refimpl_reconcile.instance.vocabulary import (
    EXTINCT_DUPLICATION,
    FROM_EXTINCT,
    LOSS,
    PLURALS,
    TO_EXTINCT,
    TO_EXTINCT_LOSS,
    TRANSFER,
    TRANSFER_LOSS,
    Kind,
    Vocabulary,
)

Priced = Union[Price, Callable[[Site], Price]]


class FixedCosts(NamedTuple):
    """A model whose moves cost the same everywhere, for which there are faster algorithms."""

    speciation: Price
    duplication: Price
    loss: Price
    transfer: Price = FORBIDDEN
    transfer_loss: Price = FORBIDDEN
    extinct: bool = False
    recipients: str = ""
    """Those of an undated model; "" for the other tubes of the slice."""

    @property
    def has_transfers(self) -> bool:
        return self.extinct or min(self.transfer, self.transfer_loss) != FORBIDDEN

    @property
    def dated(self) -> bool:
        return self.has_transfers and not self.recipients

    def prices(self) -> dict[str, Price]:
        """The cost of each event that the model has."""
        prices: dict[str, Price] = dict(zip(PLURALS, self[:5] if self.has_transfers else self[:3]))
        if self.extinct:
            prices[TO_EXTINCT], prices[TO_EXTINCT_LOSS] = Fraction(0), self.loss
            prices[EXTINCT_DUPLICATION], prices[FROM_EXTINCT] = Fraction(0), self.transfer
        return prices

    def events(self) -> Vocabulary:
        leaving = (TRANSFER_LOSS, TO_EXTINCT_LOSS, FROM_EXTINCT)
        sending = (*leaving, TRANSFER, TO_EXTINCT)
        return Vocabulary({e: Kind(e in (*leaving, LOSS), e in sending) for e in self.prices()})


class _UnknownError(BaseException):
    """A cost function has asked for a part of the site that was left open."""


class _OpenSite(Site):
    """A site with Ellipsis for some parts. A cost found without them is the same for all."""

    __slots__ = ()

    def __getattribute__(self, name: str) -> Any:
        value = super().__getattribute__(name)
        if value is ...:
            raise _UnknownError
        return value


class FiveMoves:
    """The adapter from `EventModel.events` to rules."""

    def __init__(self, costs: Mapping[Move, Priced]) -> None:
        self._costs = {move: costs.get(move, FORBIDDEN) for move in Move}
        prices = {move: self._price(move, ..., ..., ..., ...) for move in Move}
        known: dict[str, Any] = {
            move.value: price for move, price in prices.items() if price is not None
        }
        self.fixed = FixedCosts(**known) if len(known) == len(Move) else None
        self._has_transfers = {prices[Move.TRANSFER], prices[Move.TRANSFER_LOSS]} != {FORBIDDEN}

    def needs_slices(self, tree: Tree) -> bool:
        """Whether there are transfers, or some cost on this tree asks for the slice."""
        return self._has_transfers or any(
            self._price(move, tree, branch, ...) is None for move, branch in _vertical_sites(tree)
        )

    def rules(self, species: Species) -> Iterator[Rule]:
        def cost(move: Move, parts: Callable[[int], list[int]]) -> Callable[[Place], Price]:
            def at(place: Place) -> Price:
                assert place.branch is not None
                level = ... if place.slice is None else place.slice
                prices = [self._price(move, species.tree, b, level) for b in parts(place.branch)]
                if None in prices:
                    raise ValueError("a cost reads the slice on some trees only; give dated=True")
                return min(price for price in prices if price is not None)

            return at

        duplication = cost(Move.DUPLICATION, species.parts)
        loss, speciation = (cost(move, lambda b: [b]) for move in (Move.LOSS, Move.SPECIATION))
        rules = descent(species, duplication, loss, speciation)
        return self._with_transfers(species, rules) if self._has_transfers else rules

    def _with_transfers(self, species: Species, rules: Iterator[Rule]) -> Iterator[Rule]:
        """A cost that asks for the recipient needs a rule for each, not the shared routes."""
        slices = {level: list(g) for level, g in groupby(species.places(), lambda p: p.slice)}
        routes = list(same_slice(species))
        for rule in with_transfers(species, rules, routes, 0, 0):
            if rule.event not in (TRANSFER, TRANSFER_LOSS):
                yield rule
                continue
            move, donor = Move(rule.event), rule.at
            site = species.tree, donor.branch, donor.slice
            if (price := self._price(move, *site, ...)) is not None:
                yield rule._replace(cost=price)
                continue
            own = relay(move, away(donor))
            yield rule._replace(to=(*rule.to[:-1], own))
            for other in slices[donor.slice]:
                if other.branch != donor.branch:
                    price = self._price(move, *site, other.branch)
                    assert price is not None
                    yield Rule(
                        None, own, (other if move is Move.TRANSFER else arrived(other),), price
                    )

    def _price(self, move: Move, *site: Any) -> Price | None:
        """None if the cost depends on a part of the site that is Ellipsis."""
        cost = self._costs[move]
        if callable(cost):
            try:
                cost = cost((_OpenSite if any(part is ... for part in site) else Site)(*site))
            except _UnknownError:
                return None
        return cost if isinstance(cost, Fraction) and cost >= 0 else parse_price(cost)


def _vertical_sites(tree: Tree) -> Iterator[tuple[Move, int]]:
    for branch, below in enumerate(tree.children):
        yield Move.DUPLICATION, branch
        if below:
            yield Move.SPECIATION, branch
            yield from ((Move.LOSS, side) for side in below)
