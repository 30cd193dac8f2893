"""The usual parts of an event model, as functions that give rules."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import Union

from refimpl.costs import CostLike, parse_price
from refimpl.options import Option
from refimpl.rules import START, Place, Rule, Species, relay

Cost = Union[CostLike, Callable[[Place], CostLike]]
"""One cost for everywhere, or a function of the place."""


def cost_option(name: str, event: str, default: CostLike) -> Option:
    """An option for an exact cost or `inf`: `cost_option("dup_cost", "a duplication", 1)`."""
    return Option(name, f"cost of {event}; inf forbids it", parse_price, default, metavar="COST")


def descent(
    species: Species, duplication: Cost, loss: Cost, speciation: Cost = 0
) -> Iterator[Rule]:
    """A family starts at the top, speciates, duplicates, loses sides, and ends in its species.

    A function that prices a loss gets the branch that is not entered, and the slice above the fork.
    """
    yield Rule(None, START, (species.tubes(species.root)[0],))
    below: dict[int | None, Place] = {}  # the highest place of each branch so far
    for place in species.places():
        assert place.branch is not None
        sides = species.children(place.branch)
        onward = [below[place.branch]] if place.branch in below else [below[side] for side in sides]
        if len(onward) == 2:
            for kept, other in zip(onward, reversed(sides)):
                lost = species.parts(other)[-1]
                yield Rule("loss", place, (kept,), _at(loss, Place(lost, place.slice)), on=lost)
            yield Rule("speciation", place, tuple(onward), _at(speciation, place))
        else:
            yield Rule(None if onward else "leaf", place, tuple(onward))
        yield Rule("duplication", place, (place, place), _at(duplication, place))
        below[place.branch] = place


def away(donor: Place) -> Place:
    """The relay through which transfers leave a place. Routes lead from it to the recipients."""
    return relay("away", donor.branch, donor.slice)


def with_transfers(
    species: Species,
    rules: Iterable[Rule],
    routes: Iterable[Rule],
    transfer: Cost,
    transfer_loss: Cost,
) -> Iterator[Rule]:
    """The rules, with transfers from each of `species.places()` along the routes.

    Routes are silent rules that lead from `away(donor)` to each recipient by one path. In a dated
    model, a lineage that has come by a transfer with loss cannot leave by one in that slice.
    """
    donors = {place: arrived(place) for place in species.places()}
    for rule in rules:
        yield Rule(rule.event, donors.get(rule.at, rule.at), rule.to, rule.cost, rule.on)
    for place, staying in donors.items():
        leaving = away(place)
        yield Rule("transfer", staying, (place, leaving), _at(transfer, place))
        if species.dated:
            yield Rule(None, place, (staying,))
            leaving = _second(leaving)
        yield Rule("transfer_loss", place, (leaving,), _at(transfer_loss, place))
    for route in routes:
        yield route
        if species.dated:
            to = route.to[0]
            onward = _second(to) if to.branch is None else donors.get(to, to)
            yield Rule(None, _second(route.at), (onward,), route.cost)


def same_slice(species: Species) -> Iterator[Rule]:
    """Routes to every other tube of the donor's slice: a chain to each side."""
    for level, group in groupby(species.places(), lambda place: place.slice):
        tubes = list(group)
        left = [relay("left", level, index) for index in range(len(tubes))]
        right = [relay("right", level, index) for index in range(len(tubes))]
        for index, tube in enumerate(tubes):
            if index:
                yield Rule(None, away(tube), (left[index - 1],))
                yield Rule(None, left[index], (left[index - 1],))
            yield Rule(None, left[index], (tube,))
            yield Rule(None, right[index], (tube,))
            if index + 1 < len(tubes):
                yield Rule(None, away(tube), (right[index + 1],))
                yield Rule(None, right[index], (right[index + 1],))


def unrelated(species: Species, or_below: bool = False) -> Iterator[Rule]:
    """Undated routes to every branch that is neither the donor, above it, nor below it.

    With `or_below`, those below the donor are recipients too.
    """
    for branch in species.branches:
        inside, outside = relay("inside", branch), relay("outside", branch)
        yield Rule(None, inside, (Place(branch),))
        yield Rule(None, away(Place(branch)), (outside,))
        for child in species.children(branch):
            yield Rule(None, inside, (relay("inside", child),))
            if or_below:
                yield Rule(None, away(Place(branch)), (relay("inside", child),))
        for sibling in species.siblings(branch):
            yield Rule(None, outside, (relay("inside", sibling),))
            yield Rule(None, outside, (relay("outside", species.parent(branch)),))


def extinct_lineage(species: Species, loss: CostLike, transfer: CostLike) -> Iterator[Rule]:
    """One more lineage beside the whole tree, with no gene at its end; add it to `with_transfers`.

    Sending a child there is free, and so is duplicating there. Moving there costs a loss. Leaving
    it costs a transfer, whether or not a copy stays.
    """
    extinct = {place.slice: place for place in species.tubes(species.extinct)}
    for level, place in reversed(extinct.items()):
        if level is not None and level + 1 in extinct:
            yield Rule(None, place, (extinct[level + 1],))
        yield Rule("extinct_duplication", place, (place, place))
        yield Rule("transfer", place, (place, away(place)), transfer)
        yield Rule("from_extinct", place, (_second(away(place)),), transfer)
    for place in species.places():
        beside = extinct[place.slice]
        yield Rule("to_extinct", arrived(place), (place, beside))
        yield Rule("to_extinct_loss", place, (beside,), loss)
        yield Rule(None, away(beside), (place,))
        yield Rule(None, _second(away(beside)), (arrived(place),))


def _at(cost: Cost, place: Place) -> CostLike:
    return cost(place) if callable(cost) else cost


def arrived(place: Place) -> Place:
    """Where `with_transfers` puts a lineage that has come to a place by a transfer with loss."""
    return place if place.slice is None else Place(place.branch, place.slice, "arrived")


def _second(place: Place) -> Place:
    """The twin of a relay, which leads to the places of `arrived`."""
    return Place(None, -1, place.state)
