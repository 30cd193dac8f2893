"""Judges a claimed transformation or distance matrix by the definitions alone."""

from __future__ import annotations

from fractions import Fraction
from itertools import product

from refimpl.answers import member, number, typed
from refimpl.errors import RuleError
from refimpl.plugin import Json
from refimpl.structure import Structure
from refimpl_rearrange.costs import Costs
from refimpl_rearrange.definition.answers import replayed_cost
from refimpl_rearrange.definition.distances import distance_by_formula
from refimpl_rearrange.transform.instance import TransformInstance


def check(instance: TransformInstance, answer: Json) -> Fraction | None:
    typed(answer, dict, "answer")
    if instance.matrix:
        return None if answer.get("matrix") is None else _check_matrix(instance, answer)
    if answer.get("operations") is None:
        return None
    start, goal = instance.genomes
    return replayed_cost(start, goal, answer["operations"], instance.costs, "operations")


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
        if cost is None and instance.costs.have_formula:
            units = distance_by_formula(genomes[start], genomes[goal], instance.costs)
            cost = units * instance.costs.unit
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
        records = member(record, "operations", list, place)
        witnessed[start, goal] = replayed_cost(
            genomes[start], genomes[goal], records, costs, f"{place}.operations"
        )
    return witnessed
