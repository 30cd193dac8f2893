"""Judges a claimed reconciliation by the model's rules alone (spec/models.md)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from refimpl.answers import member, number, parse_one_tree, typed
from refimpl.context import Context
from refimpl.costs import FORBIDDEN
from refimpl.errors import RuleError
from refimpl.plugin import Json
from refimpl.tree import Tree
from refimpl_reconcile.definition.claims import Claims
from refimpl_reconcile.definition.correspondence import branches_by_name, require_version_of
from refimpl_reconcile.definition.derivation import Derived, Referee
from refimpl_reconcile.definition.least_cost import LeastCost
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.instance.vocabulary import USUAL_KEYS


class Family(NamedTuple):
    """One family of an answer, with what is needed to judge any scenario of it."""

    given: Tree
    tree: Tree
    record: Json
    place: str
    referee: Referee
    branches: Mapping[str, int]

    def derived(self, scenario: object, place: str) -> Derived:
        records = typed(scenario, list, place)
        return self.referee.derived(
            Claims(self.referee.instance, self.tree, records, self.branches, place)
        )


def families_of(instance: Instance, answer: Json) -> Iterator[Family]:
    records = member(answer, "families", list)
    trees = dict(zip(instance.families.numbers, instance.families.trees))
    for skipped in _skipped(instance, answer).intersection(trees):
        if not _is_bad(instance, trees.pop(skipped)):
            raise RuleError("R5", "the family is dropped, but has a scenario", f"family {skipped}")
    if len(records) != len(trees):
        raise RuleError("R5", f"there are {len(trees)} gene trees, but {len(records)} scenarios")
    branches = branches_by_name(instance.species, answer)
    referee = None
    for (number_, given), record in zip(trees.items(), records):
        place, tree = f"family {number_}", given
        if "tree" in typed(record, dict, place):
            tree = parse_one_tree(member(record, "tree", str, place), f"{place}.tree")
        require_version_of(given, tree, place)
        automaton = instance.automaton(tree)
        if referee is None or referee.automaton is not automaton:
            referee = Referee(instance, automaton)
        yield Family(given, tree, record, place, referee, branches)


def _skipped(instance: Instance, answer: Json) -> set[int]:
    dropped = (
        typed(answer.get("dropped", []), list, "dropped") if instance.families.skips_bad else []
    )
    return {member(row, "number", int, "dropped") for row in dropped}


def _is_bad(instance: Instance, tree: Tree) -> bool:
    return LeastCost(instance, Context()).of(tree) == FORBIDDEN


def check(instance: Instance, answer: Json) -> Fraction | None:
    if "families" not in answer:
        return None
    total = Fraction(0)
    totals: Counter[str] = Counter()
    for family in families_of(instance, answer):
        record, place = family.record, family.place
        found = family.derived(member(record, "scenario", list, place), place)
        counts, cost = (
            Counter([event.kind for event in found.events]),
            found.cost * family.given.weight,
        )
        require_totals(instance, record, counts, place)
        if "cost" in record and number(record["cost"], place) != cost:
            raise RuleError("R5", f"the events cost {cost}, not {record['cost']}", place)
        total += cost
        totals += counts
    require_totals(instance, answer, totals, "answer")
    return total


def require_totals(
    instance: Instance, claim: Mapping[str, Any], totals: Counter[str], place: str
) -> None:
    for key, kind in {**USUAL_KEYS, **instance.events.keys}.items():
        if key in claim and member(claim, key, int, place) != totals[kind]:
            rule = "R4" if key == "losses" else "R3"
            raise RuleError(rule, f"the number of {key} is {totals[kind]}, not {claim[key]}", place)
