"""The distance matrix of many genomes (rule G12), one pair a task."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations, permutations
from typing import Any

from refimpl.context import Context
from refimpl.errors import LimitError
from refimpl.plugin import Algorithm
from refimpl_rearrange.definition.answers import read_operations
from refimpl_rearrange.transform.instance import TransformInstance
from refimpl_rearrange.transform.solution import Entry, Transformation

MAX_GENOMES = 3000

PairAlgorithm = Algorithm[TransformInstance, Transformation]


def solve_matrix(
    instance: TransformInstance, algorithm: PairAlgorithm, context: Context
) -> Transformation:
    size = len(instance.genomes)
    if size > MAX_GENOMES:
        raise LimitError(f"a matrix takes at most {MAX_GENOMES} genomes, not {size}")
    mirrored = instance.costs.symmetric and instance.costs.have_formula
    pairs = list((combinations if mirrored else permutations)(range(size), 2))
    rows = [[Entry(Fraction(0), Fraction(0))] * size for _ in range(size)]
    for (row, column), (cost, bound, operations) in zip(
        pairs, context.map(_solve_pair, (instance, algorithm), pairs, "pairs")
    ):
        witness = None if operations is None else tuple(read_operations(operations, "operations"))
        rows[row][column] = Entry(Fraction(cost), Fraction(bound), witness)
        if mirrored:
            rows[column][row] = rows[row][column]
    return Transformation(
        cost=sum((entry.cost for row in rows for entry in row), Fraction(0)),
        lower_bound=sum((entry.lower_bound for row in rows for entry in row), Fraction(0)),
        genomes=instance.genomes,
        matrix=tuple(map(tuple, rows)),
    )


def _solve_pair(
    shared: tuple[TransformInstance, PairAlgorithm], pair: tuple[int, ...], context: Context
) -> list[Any]:
    instance, algorithm = shared
    costs = instance.costs
    if costs.have_formula:  # otherwise a late pair only skips its search
        context.check_time()
    genomes = tuple(instance.genomes[index] for index in pair)
    bare = instance.distance_only or costs.have_formula
    found = algorithm.solve(TransformInstance(genomes, costs, distance_only=bare), context)
    operations = None if found.operations is None else [op.to_json() for op in found.operations]
    return [str(found.cost), str(found.lower_bound), operations]
