"""The built-in event models (spec/models.md), written as any plugin's would be."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from refimpl.costs import FORBIDDEN, Price, parse_price
from refimpl.events import EventModel
from refimpl.options import Option
from refimpl.rule_parts import (
    cost_option,
    descent,
    extinct_lineage,
    same_slice,
    unrelated,
    with_transfers,
)
from refimpl.rules import START, Place, Rule, Species

Values = Mapping[str, Any]


def duplication_loss(species: Species, costs: Values) -> Iterator[Rule]:
    return descent(species, costs["dup_cost"], costs["loss_cost"])


def dated_transfers(species: Species, costs: Values) -> Iterator[Rule]:
    if not species.dated:
        return duplication_loss(species, costs)
    return _transfers(species, costs, same_slice(species))


def undated_transfers(species: Species, costs: Values) -> Iterator[Rule]:
    return _transfers(species, costs, unrelated(species, costs["recipients"] == "non-ancestors"))


def _transfers(species: Species, costs: Values, routes: Iterator[Rule]) -> Iterator[Rule]:
    rules = duplication_loss(species, costs)
    yield from with_transfers(species, rules, routes, *transfer_costs(costs))
    if costs["extinct"]:
        yield from extinct_lineage(species, costs["loss_cost"], costs["transfer_cost"])


def transfer_costs(costs: Values) -> tuple[Price, Price]:
    """Those of a transfer that leaves a copy behind, and of one that does not."""
    transfer, with_loss = costs["transfer_cost"], costs["transfer_loss_cost"]
    return transfer, transfer + costs["loss_cost"] if with_loss is None else with_loss


def deep_coalescence(species: Species, costs: Values) -> Iterator[Rule]:
    """Each lineage at the top of a branch costs 1, and the start takes off one for each branch."""
    yield Rule(None, START, (Place(species.root),), 1 - len(species.branches))
    for branch in species.branches:
        here, tops = Place(branch), tuple(Place(b, state="top") for b in species.children(branch))
        for top in tops:
            yield Rule(None, here, (top,))
            yield Rule("lineage", top, (Place(top.branch),), 1)
        yield Rule("speciation" if tops else "leaf", here, tops)
        yield Rule("coalescence", here, (here, here))


_VERTICAL = (cost_option("dup_cost", "a duplication", 1), cost_option("loss_cost", "a loss", 1))
_HORIZONTAL = (
    *_VERTICAL,
    cost_option("transfer_cost", "a transfer that leaves a copy behind", 3),
    Option(
        "transfer_loss_cost",
        "cost of a transfer that leaves no copy (default: a transfer plus a loss)",
        parse_price,
        metavar="COST",
    ),
    Option("extinct", "allow transfers through extinct or unsampled lineages", switch=True),
)
_RECIPIENTS = Option(
    "recipients",
    "where an undated transfer may go: non-ancestors adds the branches below the donor",
    default="unrelated",
    choices=("unrelated", "non-ancestors"),
)

DUPLICATION_LOSS = EventModel("duplications and losses", _VERTICAL, rules=duplication_loss)
DUPLICATION_TRANSFER_LOSS = EventModel(
    "duplications, losses, and transfers within a time slice",
    _HORIZONTAL,
    rules=dated_transfers,
    dated=lambda costs: costs["extinct"] or min(transfer_costs(costs)) != FORBIDDEN,
)
UNDATED = EventModel(
    "duplications, losses and transfers, on a species tree without dates",
    (*_HORIZONTAL, _RECIPIENTS),
    rules=undated_transfers,
)
DEEP_COALESCENCE = EventModel(
    "deep coalescence: extra lineages in the pruned species tree",
    (),
    rules=deep_coalescence,
    pruned=True,
)
