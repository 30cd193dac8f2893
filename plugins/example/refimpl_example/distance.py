"""An event model in which a transfer costs more the further apart its two branches are."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from refimpl.costs import parse_cost
from refimpl.events import EventModel
from refimpl.options import Option, whole_number
from refimpl.rule_parts import away, descent, with_transfers
from refimpl.rules import Place, Rule, Species, relay


def across_forks(species: Species, cost: Fraction, reach: int | None) -> Iterator[Rule]:
    """Routes up the species tree and down again, which pay at each fork.

    A relay knows its slice, its branch, its direction and, with a reach, the forks passed so far.
    """
    tubes = set(species.places())
    for tube in species.places():
        yield Rule(None, away(tube), (relay(tube.slice, tube.branch, True, 0),))
    ways: list[Any] = [(tube.slice, tube.branch, True, 0) for tube in species.places()]
    seen = set(ways)
    for way in ways:
        level, branch, up, passed = way
        if not up and Place(branch, level) in tubes:
            yield Rule(None, relay(*way), (Place(branch, level),))
        elif passed != reach and not (up and branch == species.root):
            count = passed + (reach is not None)
            below = species.siblings(branch) if up else species.children(branch)
            onward: list[Any] = [(level, other, False, count) for other in below]
            onward += [(level, species.parent(branch), True, count)] * up
            for step in onward:
                yield Rule(None, relay(*way), (relay(*step),), cost)
                ways += [step] * (step not in seen)
                seen.add(step)


def rules(species: Species, costs: Mapping[str, Any]) -> Iterator[Rule]:
    transfer, loss = costs["transfer_cost"], costs["loss_cost"]
    routes = across_forks(species, costs["distance_cost"], costs["reach"])
    vertical = descent(species, costs["dup_cost"], loss)
    return with_transfers(species, vertical, routes, transfer, transfer + loss)


MODEL = EventModel(
    "duplications, losses, and transfers that cost more with distance",
    (
        Option("dup_cost", "cost of a duplication", parse_cost, 1, metavar="COST"),
        Option("loss_cost", "cost of a loss", parse_cost, 1, metavar="COST"),
        Option("transfer_cost", "cost of any transfer", parse_cost, 1, metavar="COST"),
        Option("distance_cost", "added for each fork crossed", parse_cost, 1, metavar="COST"),
        Option("reach", "forbid transfers across more forks", whole_number(1), metavar="N"),
    ),
    rules=rules,
    dated=True,
    random_options=lambda random, species: {"reach": random.choice([1, 2, 3, 99])},
    fixtures=str(Path(__file__).parent / "fixtures" / "distance"),
)
