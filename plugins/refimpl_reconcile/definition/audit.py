"""Judges what a reconciliation claims besides its scenarios (rules T5 and C6)."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from typing import Any

import attrs

from refimpl.answers import member, number, parse_one_tree, typed
from refimpl.audit import Audit
from refimpl.errors import RuleError
from refimpl.output import long_integers
from refimpl.plugin import Json
from refimpl_reconcile.definition.checker import Family, families_of
from refimpl_reconcile.definition.correspondence import branches_by_name
from refimpl_reconcile.definition.dating import asks_for_dating
from refimpl_reconcile.instance import Instance, SpeciesTree
from refimpl_reconcile.instance.vocabulary import USUAL_KEYS
from refimpl_reconcile.solution import FamilyScenario

_ABOUT_ALL_OPTIMA = ("optimal_scenarios", "listed", "sampled", "frequencies")
_MEAN_TOLERANCE = Fraction(1, 10**6)
_EACH = "families[]."


def audit_answer(instance: Instance, answer: Json, audit: Audit) -> None:
    audit.compare(answer, {"model": instance.rules.model})
    audit.compare(answer, {"pruned_genes": instance.families.pruned}, rule="R8")
    if "families" not in answer:
        return
    families = list(families_of(instance, answer))
    totals = " ".join({**USUAL_KEYS, **instance.events.keys})
    for within in ("", _EACH, "branches[].", "routes[]."):
        audit.confirm(totals, within)
    audit.confirm("extinct_branch branches[].species routes[].donor routes[].recipient")
    audit.confirm("number cost tree" + " datable" * asks_for_dating(instance), _EACH)
    _audit_species_tree(instance, answer, "", audit)
    _audit_dropped(instance, answer, {family.number for family in families}, audit)
    for family in families:
        audit.compare(family.record, {"name": family.given.name}, _EACH)
        _audit_species_tree(instance, family.record, _EACH, audit)
        for key in ("scenario", "listed", "sampled"):
            _audit_fields(family, key, audit)
    if any("lower_bound" in family.record for family in families):
        _audit_bounds(instance, families, audit)
    if any(key in family.record for family in families for key in _ABOUT_ALL_OPTIMA):
        _audit_all_optima(instance, answer, families, audit)


def _audit_species_tree(instance: Instance, record: Json, within: str, audit: Audit) -> None:
    """The checker has compared the shapes. Lengths, if there are any, claim the slices."""
    if "species_tree" in record:
        named = parse_one_tree(record["species_tree"], "species_tree")
        species, is_true = instance.species, not any(named.lengths)
        if species.sliced and not is_true:
            own, branches = SpeciesTree(named, True), branches_by_name(species, record)
            slices = zip(own.tree.labels, own.bottom)
            is_true = all(species.bottom[branches[name]] == bottom for name, bottom in slices)
        audit.settle(f"{within}species_tree", is_true)


def _audit_dropped(instance: Instance, answer: Json, answered: set[int], audit: Audit) -> None:
    if answer.get("dropped") is None:
        return
    reasons = {row["number"]: row["reason"] for row in instance.families.dropped}
    gone = sorted({*reasons, *instance.families.numbers} - answered)
    rows = member(answer, "dropped", list)
    if sorted(member(row, "number", int, "dropped") for row in rows) != gone:
        raise RuleError("R8", f"the families that are left out are {gone}", "dropped")
    audit.confirm("dropped[].number")
    for row in rows:
        audit.compare(row, {"reason": reasons.get(row["number"])}, "dropped[].")


def _audit_fields(family: Family, key: str, audit: Audit) -> None:
    """A field is verified only on an event that has it."""
    instance, own = family.referee.instance, typed(family.record.get(key, []), list, family.place)
    nodes = [n for each in ([own] if key == "scenario" else own) for n in typed(each, list, key)]
    on_edges = [event for node in nodes for event in typed(node, dict, key).get("edge") or ()]
    for within, events in ((f"{_EACH}{key}[].", nodes), (f"{_EACH}{key}[].edge[].", on_edges)):
        audit.confirm("event species fork" + " slice" * instance.species.sliced, within)
        for event in events:
            kind = instance.events.kinds.get(str(typed(event, dict, key).get("event")))
            sends = bool(kind and kind.sends and "recipient" in event)
            has = {"recipient": sends, "moved": sends and events is nodes, "gene": not kind}
            for field in has.keys() & event.keys():
                audit.settle(within + field, has[field])
    audit.confirm(f"{_EACH}{key}[].node")


def _audit_bounds(instance: Instance, families: list[Family], audit: Audit) -> None:
    solved = audit.solution(instance)
    own = {family.number: family for family in solved.families} if solved else {}
    for family in families:
        best = own.get(family.number)
        lower, upper = (best.cost - best.gap, best.cost) if best else (Fraction(0), None)
        audit.lower_bound(family.record.get("lower_bound", 0), lower, upper, f"{_EACH}lower_bound")


def _audit_all_optima(
    instance: Instance, answer: Json, families: list[Family], audit: Audit
) -> None:
    """These are claims on each gene tree as the answer roots and resolves it."""
    trees = tuple(attrs.evolve(f.tree, rooted=None, weight=Fraction(1)) for f in families)
    as_answered = Instance(
        attrs.evolve(instance.families, trees=trees, numbers=tuple(f.number for f in families)),
        instance.species,
        instance.rules,
        count=True,
        frequencies=any("frequencies" in family.record for family in families),
    )
    solved = audit.solution(as_answered)
    for index, family in enumerate(families):
        optima = solved.families[index] if solved else None
        for key in ("listed", "sampled"):
            if key in family.record:
                _audit_scenarios(family, key, optima, audit)
        if optima and "optimal_scenarios" in family.record:
            with long_integers():
                audit.compare(family.record, {"optimal_scenarios": optima.count}, _EACH, "T5")
        if optima and "frequencies" in family.record:
            _require_frequencies(family, optima)
            fields = "node event species recipient moved frequency"
            audit.confirm(fields, f"{_EACH}frequencies[].")
    if solved and as_answered.frequencies and answer.get("routes") is not None:
        _require_means(instance, answer, solved.families)
        audit.confirm("routes[].mean")


def _audit_scenarios(family: Family, key: str, optima: FamilyScenario | None, audit: Audit) -> None:
    instance, scenarios = family.referee.instance, family.record[key]
    datable = typed(family.record.get(f"{key}_datable", []), list, family.place)
    seen = set()
    for index, scenario in enumerate(scenarios):
        place = f"{family.place}, {key}[{index}]"
        found = family.derived(scenario, place)
        if optima and found.cost != optima.cost:
            raise RuleError("T5", f"it costs {found.cost}, but the least is {optima.cost}", place)
        if asks_for_dating(instance) and len(datable) == len(scenarios):
            family.require_datable(found, datable[index], place)
            audit.confirm(f"{_EACH}{key}_datable")
        seen.add(tuple(found.events))
    asked = instance.sampled
    if key == "listed":
        if len(seen) < len(scenarios) and instance.rules.fixed:
            raise RuleError("T5", "a scenario is listed twice", family.place)
        asked = min(instance.listed, optima.count or 0) if optima else 0
    if asked and len(scenarios) != asked:
        raise RuleError(
            "T5", f"{asked} scenarios should be {key}, not {len(scenarios)}", family.place
        )
    # In a plugin's model, two scenarios may differ only in places that an answer does not show.
    is_distinct = key == "sampled" or len(seen) == len(scenarios)
    audit.settle(f"{_EACH}{key}[].event", optima is not None and is_distinct)


def _require_frequencies(family: Family, optima: FamilyScenario) -> None:
    joined = family.referee.joined
    true: dict[Any, Fraction] = defaultdict(Fraction)
    for (node, kind, branch, _, recipient, moved), frequency in optima.frequencies:
        true[node, kind, joined.get(branch), joined.get(recipient), moved] += frequency
    for index, row in enumerate(member(family.record, "frequencies", list, family.place)):
        place = f"{family.place}, frequencies[{index}]"
        names = [
            member(row, key, str, place)
            for key in ("species", "recipient")
            if key in typed(row, dict, place)
        ]
        ends = [*(joined.get(family.branches.get(name, -2)) for name in names), -1, -1][:2]
        moved = typed(row.get("moved", -1), int, place)
        event = member(row, "node", int, place), member(row, "event", str, place), *ends, moved
        frequency = true.pop(event, Fraction(0))
        if number(row.get("frequency"), place) != frequency:
            raise RuleError("T5", f"the frequency of this event is {frequency}", place)
    for node, kind, *_ in true:
        raise RuleError("T5", f"the {kind} at node {node} has no frequency", family.place)


def _require_means(instance: Instance, answer: Json, solved: list[FamilyScenario]) -> None:
    means: dict[tuple[int, int], Fraction] = {}
    for step, frequency in (each for family in solved for each in family.frequencies):
        route = step.branch, step.recipient
        means[route] = means.get(route, Fraction(0)) + frequency
    branches = branches_by_name(instance.species, answer)
    for index, row in enumerate(answer["routes"]):
        mean = means.get((branches[row["donor"]], branches[row["recipient"]]), Fraction(0))
        place = f"routes[{index}]"
        if "mean" in row and abs(number(row["mean"], place) - mean) > _MEAN_TOLERANCE:
            raise RuleError("T5", f"the mean is {float(mean):.6f}, not {row['mean']}", place)
