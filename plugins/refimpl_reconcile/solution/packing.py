"""A family's scenario as plain data, for a shelf."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from refimpl_reconcile.instance.shelf import TREE, Packing, packed_numbers
from refimpl_reconcile.solution import FamilyScenario, Step, Steps


def _plain(family: FamilyScenario) -> tuple[Any, ...]:
    fractions = (family.cost, family.gap, *(share for _, share in family.frequencies))
    scenarios = (family.steps, [step for step, _ in family.frequencies])
    return (
        TREE.plain(family.tree),
        (family.number, family.implied_losses, family.count, len(family.listed)),
        [(each.numerator, each.denominator) for each in fractions],
        list(map(_plain_steps, (*scenarios, *family.listed, *family.sampled))),
    )


def _restored(plain: tuple[Any, ...]) -> FamilyScenario:
    tree, (number, losses, count, listed), fractions, scenarios = plain
    cost, gap, *shares = (Fraction(*pair) for pair in fractions)
    steps, counted, *others = map(_restored_steps, scenarios)
    return FamilyScenario(
        TREE.restored(tree),
        cost,
        steps,
        losses,
        count,
        tuple(others[:listed]),
        tuple(others[listed:]),
        tuple(zip(counted, shares)),
        number,
        gap,
    )


def _plain_steps(steps: Iterable[Step]) -> tuple[Any, ...]:
    kinds: dict[str, int] = {}
    numbers = []
    for node, kind, branch, level, recipient, moved in steps:
        numbers.append(node)  # one by one, which PyPy does without making a tuple
        numbers.append(kinds.setdefault(kind, len(kinds)))
        numbers.append(branch)
        numbers.append(level)
        numbers.append(recipient)
        numbers.append(moved)
    return list(kinds), *packed_numbers(numbers)


def _restored_steps(plain: tuple[Any, ...]) -> Steps:
    kinds, n = plain[0], array(*plain[1:])
    starts = range(0, len(n), 6)
    return tuple(
        [Step(n[i], kinds[n[i + 1]], n[i + 2], n[i + 3], n[i + 4], n[i + 5]) for i in starts]
    )


SCENARIO = Packing(
    lambda family: len(family.steps) * (1 + len(family.listed) + len(family.sampled)),
    _plain,
    _restored,
)
