"""Judges what an answer claims besides its forests and moves (rules F10, F11 and C6)."""

from __future__ import annotations

from fractions import Fraction

from refimpl.answers import member, number, typed
from refimpl.audit import Audit
from refimpl.errors import InputError, RuleError
from refimpl.plugin import Json
from refimpl.tree import Tree
from refimpl_forest.definition.certificate import certified_bound
from refimpl_forest.definition.checker import check_answer
from refimpl_forest.instance import Instance, TableInstance

Bounds = tuple[Fraction, Fraction]


def audit_pair(instance: Instance, answer: Json, audit: Audit) -> None:
    _audit_forest(instance, answer, "", audit)
    audit.compare(answer, {"root_marker": instance.root_marker})
    audit.compare(answer, {"leaves": len(instance.trees[0].leaves)}, rule="F1")
    audit.confirm("forests[].forest" + " forests[].root_component" * instance.root_marker)
    if answer.get("moves") is not None:
        audit.confirm("resolved moves[].prune moves[].onto moves[].tree")
    if instance.max_distance is not None:
        audit.compare(answer, {"max_distance": instance.max_distance})
    limit = answer.get("max_distance", instance.max_distance)
    if answer.get("within_max_distance") is not None and limit is not None:
        lower, upper = _bounds(instance, answer, audit.solution(instance))
        if not lower <= (limit := number(limit, "max_distance")) < upper:
            audit.compare(answer, {"within_max_distance": upper <= limit}, rule="F7")
    if answer.get("forest_count") is not None or answer.get("forests") is not None:
        _audit_count(instance, answer, audit)


def _audit_forest(instance: Instance, record: Json, within: str, audit: Audit) -> None:
    if record.get("forest") is not None:
        audit.confirm("forest" + " root_component" * instance.root_marker, within)
    if record.get("dropped") is not None:
        dropped = sorted(map(str, member(record, "dropped", list)))
        audit.compare({"dropped": dropped}, {"dropped": instance.dropped}, within, "F1")
    if record.get("certificate") is not None:
        try:
            bound = certified_bound(instance, record)
        except RuleError:  # the verdict has this fault already
            bound = None
        proves = bound is not None and bound >= number(record.get("lower_bound", 0), "lower_bound")
        is_joint = "trees" in record["certificate"]
        for key in ("prices", "marker_price"):
            audit.settle(f"{within}certificate.{'trees[].' * is_joint}{key}", proves)


def _bounds(instance: Instance, record: Json, own: object) -> Bounds:
    """On the optimum: from refimpl's own solution or record, and from the answer's forest."""
    single_leaves = len(instance.trees[0].leaves) - (not instance.root_marker)
    known = (
        own
        if isinstance(own, dict)
        else {k: getattr(own, k) for k in ("cost", "lower_bound") if own}
    )
    costs = [check_answer(instance, record), known.get("cost"), single_leaves]
    return Fraction(known.get("lower_bound", 0)), Fraction(min(c for c in costs if c is not None))


def _audit_count(instance: Instance, answer: Json, audit: Audit) -> None:
    """A list or a count is complete, unless it says otherwise or was cut off on request."""
    listed = answer.get("forests")
    count = member(answer, "forest_count", int) if "forest_count" in answer else len(listed or ())
    if count < 0 or (listed is not None and len(listed) != count):
        raise RuleError(
            "F11", f"{len(listed or ())} forests are listed, not {count}", "forest_count"
        )
    is_implied = (
        "forest_count" in answer or instance.list_forests
    ) and count != instance.max_forests
    is_complete = typed(
        answer.get("forest_count_complete", is_implied), bool, "forest_count_complete"
    )
    own = audit.solution(instance._replace(max_forests=count + 1, list_forests=False, moves=False))
    is_known = bool(own and (own.forest_count_complete or own.forest_count > count))
    if own and listed and (check_answer(instance, {"forests": listed[:1]}) or 0) > own.cost:
        raise RuleError("F11", f"these are no maximum forests: one costs {own.cost}", "forests")
    if is_known and own.forest_count < count:
        cause = f"there are only {own.forest_count} maximum forests, not {count}"
        raise RuleError("F11", cause, "forest_count")
    if is_known and is_complete and own.forest_count > count:
        true = f"{'' if own.forest_count_complete else 'at least '}{own.forest_count}"
        raise RuleError("F11", f"there are {true} maximum forests, not {count}", "forest_count")
    audit.settle("forest_count", is_known or not (count or is_complete))
    audit.settle("forest_count_complete", is_known or not is_complete)
    audit.settle("forests[].forest", bool(own and own.optimal))


def audit_table(table: TableInstance, answer: Json, audit: Audit) -> None:
    audit.compare(answer, {"root_marker": table.root_marker, "names": table.names})
    solved = audit.solution(table)
    own = {(pair["first"], pair["second"]): pair for pair in solved.pairs} if solved else {}
    records = {(pair["first"], pair["second"]): pair for pair in answer.get("pairs") or ()}
    audit.confirm("first second", "pairs[].")
    bounds: dict[tuple[int, int], Bounds] = {
        (n, n): (Fraction(0), Fraction(0)) for n, t in enumerate(table.trees) if isinstance(t, Tree)
    }
    for pair in table.pairs():
        record = records.get(pair, {})
        try:
            instance = table.pair(*pair)
        except InputError as error:
            failed = {"error": str(error), "exit_status": error.exit_status, "optimal": False}
            audit.compare(record, {**failed, "cost": 0, "lower_bound": 0}, "pairs[].")
            continue
        bounds[pair] = bounds[pair[::-1]] = _bounds(instance, record, own.get(pair, {}))
        _audit_record(instance, record, *bounds[pair], audit)
    if answer.get("distances") is not None:
        _audit_distances(table, answer, bounds, audit)


def _audit_record(
    instance: Instance, record: Json, lower: Fraction, upper: Fraction, audit: Audit
) -> None:
    _audit_forest(instance, record, "pairs[].", audit)
    if "lower_bound" in record:
        audit.lower_bound(record["lower_bound"], lower, upper, "pairs[].lower_bound")
    for key in record.keys() & {"error", "exit_status"}:
        audit.settle(f"pairs[].{key}", False)
    cost = check_answer(instance, record)
    claims_least = typed(
        record.get("optimal", cost is None and "error" not in record), bool, "pairs"
    )
    if claims_least and (cost is not None or "cost" in record):
        audit.optimum(record.get("cost", cost), lower, upper, "pairs[].optimal", "F10")
    if "cost" in record:
        audit.settle("pairs[].cost", cost is not None or (claims_least and lower == upper))
    audit.confirm("pairs[].optimal")


def _audit_distances(
    table: TableInstance, answer: Json, bounds: dict[tuple[int, int], Bounds], audit: Audit
) -> None:
    rows = [typed(row, list, "distances") for row in member(answer, "distances", list)]
    size = len(table.trees)
    if list(map(len, rows)) != [size] * (1 if table.has_reference else size):
        raise RuleError("F10", f"a row is missing, or has not {size} entries", "distances")
    audit.confirm("distances")
    for first, row in enumerate(rows):
        for second, entry in enumerate(row):
            if entry is not None:
                place = f"distances[{first}][{second}]"
                if (first, second) not in bounds:
                    raise RuleError("F10", "these trees have no distance", place)
                audit.optimum(entry, *bounds[first, second], "distances", "F10", place)
