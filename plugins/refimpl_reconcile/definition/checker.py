"""Judges a claimed reconciliation by the model's rules alone (spec/models.md)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import attrs

from refimpl.answers import member, number, parse_one_tree, typed
from refimpl.context import Context
from refimpl.costs import FORBIDDEN
from refimpl.errors import RuleError
from refimpl.plugin import Json
from refimpl.tree import Tree
from refimpl_reconcile.definition.claims import Claims
from refimpl_reconcile.definition.correspondence import branches_by_name, require_version_of
from refimpl_reconcile.definition.dating import asks_for_dating, is_datable
from refimpl_reconcile.definition.derivation import Derived, Referee
from refimpl_reconcile.definition.least_cost import LeastCost
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.instance.vocabulary import LEAF, USUAL_KEYS


class Family(NamedTuple):
    """One family of an answer, with what is needed to judge any scenario of it."""

    number: int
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

    def require_datable(self, found: Derived, claim: object, place: str) -> None:
        if typed(claim, bool, place) != is_datable(self.referee.instance, self.tree, found.events):
            raise RuleError("E8", f"the scenario is {'not ' * bool(claim)}datable", place)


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
        own = branches_by_name(instance.species, record) if "species_tree" in record else branches
        yield Family(number_, given, tree, record, place, referee, own)


def _skipped(instance: Instance, answer: Json) -> set[int]:
    dropped = (
        typed(answer.get("dropped", []), list, "dropped") if instance.families.skips_bad else []
    )
    return {member(row, "number", int, "dropped") for row in dropped}


def _is_bad(instance: Instance, tree: Tree) -> bool:
    return LeastCost(instance, Context()).of(tree) == FORBIDDEN


def answered_part(instance: Instance, answer: Json) -> Instance | None:
    """The instance without the families that a partial answer lists as unfinished."""
    rows = typed(answer.get("unfinished") or [], list, "unfinished")
    left = {member(row, "number", int, "unfinished") for row in rows}
    given = instance.families
    kept = [index for index, number_ in enumerate(given.numbers) if number_ not in left]
    if not 0 < len(kept) < len(given.numbers):
        return None
    trees, numbers = (tuple(given.trees[i] for i in kept), tuple(given.numbers[i] for i in kept))
    return attrs.evolve(instance, families=attrs.evolve(given, trees=trees, numbers=numbers))


def check(instance: Instance, answer: Json) -> Fraction | None:
    if "families" not in answer:
        return None
    total = Fraction(0)
    totals: Counter[str] = Counter()
    located: Counter[tuple[int, int, str]] = Counter()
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
        if "number" in record and member(record, "number", int, place) != family.number:
            raise RuleError("R5", f"this scenario is given the number {record['number']}", place)
        if asks_for_dating(instance) and record.get("datable") is not None:
            family.require_datable(found, record["datable"], place)
        total += cost
        totals += counts
        located.update([(event.branch, event.recipient, event.kind) for event in found.events])
    require_totals(instance, answer, totals, "answer")
    _require_totals_by_branch(instance, answer, located)
    return total


def _require_totals_by_branch(
    instance: Instance, answer: Json, located: Counter[tuple[int, int, str]]
) -> None:
    """A branch or a route that is not listed must have no event."""
    for key, names in (("branches", ["species"]), ("routes", ["donor", "recipient"])):
        if answer.get(key) is None:
            continue
        totals: dict[tuple[int, ...], Counter[str]] = {}
        for (*ends, kind), count in located.items():
            if kind != LEAF and min(ends[: len(names)]) >= 0:
                totals.setdefault(tuple(ends[: len(names)]), Counter())[kind] += count
        branches, seen = branches_by_name(instance.species, answer), set()
        for index, row in enumerate(member(answer, key, list)):
            place = f"{key}[{index}]"
            where = tuple(branches.get(member(row, name, str, place), -1) for name in names)
            if -1 in where or where in seen:
                raise RuleError("R2", "a branch is unknown, or the row is repeated", place)
            seen.add(where)
            require_totals(instance, row, totals.pop(where, Counter()), place)
        for where in totals:
            missing = " to ".join(instance.species.all_names[branch] for branch in where)
            raise RuleError("R3", f"the events of {missing} are not listed", key)


def require_totals(
    instance: Instance, claim: Mapping[str, Any], totals: Counter[str], place: str
) -> None:
    for key, kind in {**USUAL_KEYS, **instance.events.keys}.items():
        if key in claim and member(claim, key, int, place) != totals[kind]:
            rule = "R4" if key == "losses" else "R3"
            raise RuleError(rule, f"the number of {key} is {totals[kind]}, not {claim[key]}", place)
