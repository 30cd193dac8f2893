"""The contract for event models: what a gene lineage may undergo, where, and at what cost."""

from __future__ import annotations

import contextlib
import enum
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs

from refimpl.costs import Price
from refimpl.errors import PluginError
from refimpl.options import Option
from refimpl.running import entry_points
from refimpl.tree import Tree


class Move(enum.Enum):
    """What an event does to a lineage. A model gives at most one event to each move."""

    SPECIATION = "speciation"
    """At a fork of the species tree, a copy goes into each branch."""
    LOSS = "loss"
    """At a fork, it goes into one branch only. The event lies on the other branch."""
    DUPLICATION = "duplication"
    """Two copies go on in the same tube."""
    TRANSFER = "transfer"
    """One copy stays, and one goes to another tube of the same time slice."""
    TRANSFER_LOSS = "transfer_loss"
    """It leaves for another tube of the same time slice, and no copy stays."""


@attrs.frozen
class Site:
    """Where an event happens. A branch is named by the node of `species` at its lower end."""

    species: Tree
    branch: int
    slice: int
    """The time slice, from 0 above the root; for an event at a fork, the slice above the fork."""
    recipient: int | None = None
    """The receiving branch of a transfer."""


@attrs.frozen
class Event:
    """A move and its cost: one for everywhere, or a function that may return FORBIDDEN."""

    move: Move
    cost: Price | Callable[[Site], Price] = Fraction(0)


@attrs.frozen
class EventModel:
    """A set of events, registered in `refimpl.event_models`. A move without one is forbidden."""

    summary: str
    options: tuple[Option, ...]
    """They become command-line options when the model is chosen."""
    events: Callable[[Mapping[str, Any]], Sequence[Event]]
    """The events, given the values of the options."""
    fixtures: str = ""
    """A folder of further conformance fixtures."""


def event_model(name: str) -> EventModel:
    """The installed model of this name."""
    entry_points.require("event model", name, entry_points.names(entry_points.EVENT_MODELS))
    return entry_points.load(entry_points.EVENT_MODELS, name, EventModel)


def event_models() -> dict[str, EventModel]:
    """Every installed model that loads, by name. `refimpl list` reports the others."""
    models = {}
    for name in entry_points.names(entry_points.EVENT_MODELS):
        with contextlib.suppress(PluginError):
            models[name] = event_model(name)
    return models
