"""Judges a claimed transformation or distance matrix by the definitions alone."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from refimpl.answers import member, number, typed
from refimpl.audit import Audit
from refimpl.errors import RuleError
from refimpl.plugin import Json
from refimpl.structure import Structure
from refimpl_rearrange.copies import Copies, has_repeats
from refimpl_rearrange.costs import Costs
from refimpl_rearrange.definition.answers import audit_common, audit_operations, replayed_cost
from refimpl_rearrange.definition.distances import distance_by_formula
from refimpl_rearrange.definition.numberings import numbered_as_in
from refimpl_rearrange.transform.instance import TransformInstance


def check(instance: TransformInstance, answer: Json) -> Fraction | None:
    typed(answer, dict, "answer")
    if instance.matrix:
        return None if answer.get("matrix") is None else _check_matrix(instance, answer)
    return _witnessed_cost(instance.genomes, answer, instance.costs, "")


def _witnessed_cost(
    pair: Sequence[Structure], record: Json, costs: Costs, place: str
) -> Fraction | None:
    """That of the operations; without them, of the numbering if a formula prices it."""
    if record.get("operations") is None and record.get("numbering") is None:
        return None
    start, goal = numbered_as_in(record, Copies(pair), place.rstrip(".") or "answer")
    if record.get("operations") is not None:
        return replayed_cost(start, goal, record["operations"], costs, f"{place}operations")
    return distance_by_formula(start, goal, costs) * costs.unit if costs.have_formula else None


def _check_matrix(instance: TransformInstance, answer: Json) -> Fraction | None:
    genomes = {genome.name: genome for genome in instance.genomes}
    listed = typed(answer.get("genomes", list(genomes)), list, "genomes")
    names = [typed(name, str, "genomes") for name in listed]
    rows = [typed(row, list, "matrix") for row in member(answer, "matrix", list)]
    if sorted(names) != sorted(genomes) or {len(rows), *map(len, rows)} != {len(names)}:
        raise RuleError("G12", "there must be one row and one column for each genome", "matrix")
    witnessed = _witnessed_costs(genomes, answer, instance.costs)
    total, complete = Fraction(0), True
    for (row, start), (column, goal) in product(enumerate(names), repeat=2):
        place = f"matrix[{row}][{column}]"
        claimed = number(rows[row][column], place)
        cost = Fraction(0) if start == goal else witnessed.get((start, goal))
        if (
            cost is None
            and instance.costs.have_formula
            and not has_repeats([genomes[start], genomes[goal]])
        ):
            units = distance_by_formula(genomes[start], genomes[goal], instance.costs)
            cost = units * instance.costs.unit
        if claimed < 0:
            raise RuleError("G12", f"a distance cannot be {claimed}", place)
        if cost is None:
            complete = False
        elif claimed != cost:
            raise RuleError("G12", f"{start!r} to {goal!r} costs {cost}, not {claimed}", place)
        total += claimed
    return total if complete else None


def _witnessed_costs(
    genomes: dict[str, Structure], answer: Json, costs: Costs
) -> dict[tuple[str, str], Fraction]:
    witnessed = {}
    for index, record in enumerate(typed(answer.get("pairs", []), list, "pairs")):
        place = f"pairs[{index}]"
        start, goal = member(record, "from", str, place), member(record, "to", str, place)
        if start not in genomes or goal not in genomes or (start, goal) in witnessed:
            raise RuleError("G12", f"the pair {start!r}, {goal!r} is unknown or repeated", place)
        cost = _witnessed_cost((genomes[start], genomes[goal]), record, costs, f"{place}.")
        if cost is not None:
            witnessed[start, goal] = cost
    mirrored = {pair[::-1]: cost for pair, cost in witnessed.items()}
    return {**mirrored, **witnessed} if costs.symmetric and costs.have_formula else witnessed


def audit_answer(instance: TransformInstance, answer: Json, audit: Audit) -> None:
    audit_common(answer, instance.costs, instance.dropped, audit)
    names = [genome.name for genome in instance.genomes]
    if not instance.matrix:
        audit.compare(answer, {"genomes": names})
        audit_operations(answer.get("operations") or (), "operations[].", audit)
        audit.confirm("genome marker numbers" * instance.has_repeats, "numbering[].")
    elif answer.get("matrix") is not None:
        audit.confirm("genomes pairs[].from pairs[].to")
        for pair in answer.get("pairs", ()):
            audit_operations(pair.get("operations") or (), "pairs[].operations[].", audit)
        audit.confirm("genome marker numbers" * instance.has_repeats, "pairs[].numbering[].")
        order = list(map(names.index, answer.get("genomes", names)))
        _audit_entries(instance, answer, order, audit)


def _audit_entries(
    instance: TransformInstance, answer: Json, order: list[int], audit: Audit
) -> None:
    """An entry with neither a formula nor operations is judged by bounds on its distance."""
    rows = [[number(entry, "matrix") for entry in row] for row in answer["matrix"]]
    total = sum(map(sum, rows))
    if answer.get("cost") is not None and number(answer["cost"], "cost") != total:
        raise RuleError("G12", f"the entries add up to {total}, not {answer['cost']}", "matrix")
    bounds = answer.get("lower_bounds")
    if bounds is not None:
        widths = [
            len(typed(row, list, "lower_bounds")) for row in typed(bounds, list, "lower_bounds")
        ]
        if widths != list(map(len, rows)):
            raise RuleError("G12", "there must be one bound for each entry", "lower_bounds")
    has_formula = instance.costs.have_formula and not instance.has_repeats
    keys = ["operations"] + ["numbering"] * instance.costs.have_formula
    pairs = (pair for pair in answer.get("pairs", ()) if any(pair.get(k) is not None for k in keys))
    witnessed = {(pair["from"], pair["to"]) for pair in pairs}
    if instance.costs.symmetric and instance.costs.have_formula:
        witnessed |= {pair[::-1] for pair in witnessed}
    solved = None if has_formula else audit.solution(instance)
    for (row, start), (column, goal) in product(enumerate(order), repeat=2):
        entry, place = rows[row][column], f"matrix[{row}][{column}]"
        pair = instance.genomes[start], instance.genomes[goal]
        lower, upper = Fraction(0), None
        if has_formula:
            is_shown = (pair[0].name, pair[1].name) in witnessed
            lower = upper = (
                distance_by_formula(*pair, instance.costs) * instance.costs.unit
                if is_shown
                else entry
            )
        elif solved:
            lower, upper = solved.matrix[start][goal].lower_bound, solved.matrix[start][goal].cost
        if start == goal or (pair[0].name, pair[1].name) in witnessed:
            upper = min(entry, entry if upper is None else upper)
            audit.confirm("matrix")
        elif answer.get("optimal") is False and entry > lower:
            audit.settle("matrix", entry == upper)
        else:
            audit.optimum(entry, lower, upper, "matrix", "G12", place)
        if bounds is not None:
            audit.lower_bound(bounds[row][column], lower, upper, "lower_bounds")
