"""The SCJ transformation of `papers/scj.py` (rule G8), on numbered ends, in linear time."""

from __future__ import annotations

from refimpl_rearrange.costs import Costs
from refimpl_rearrange.ends import ABSENT, Mates, Pair, Step


def scj_steps(a: Mates, b: Mates) -> list[Step]:
    """Cut, delete, insert and join, in that order, what only one of the two structures has."""
    return [
        *[Step("cut", cut=(pair,)) for pair in joins_only_in(a, b)],
        *[Step("delete", segment=(tail,)) for tail in edges_only_in(a, b)],
        *[Step("insert", segment=(tail,)) for tail in edges_only_in(b, a)],
        *[Step("join", join=(pair,)) for pair in joins_only_in(b, a)],
    ]


def scj_distance(a: Mates, b: Mates, costs: Costs) -> int:
    return (
        costs.cut * len(joins_only_in(a, b))
        + costs.delete * len(edges_only_in(a, b))
        + costs.insert * len(edges_only_in(b, a))
        + costs.join * len(joins_only_in(b, a))
    )


def joins_only_in(one: Mates, other: Mates) -> list[Pair]:
    return [(end, mate) for end, mate in enumerate(one) if end < mate != other[end]]


def edges_only_in(one: Mates, other: Mates) -> list[int]:
    """The tails of the edges that `one` has and `other` lacks."""
    return [tail for tail in range(0, len(one), 2) if one[tail] != ABSENT == other[tail]]
