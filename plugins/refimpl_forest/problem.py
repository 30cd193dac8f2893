"""The problem `maf`. Each method imports what it needs, to keep start-up short."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from refimpl.errors import UsageError
from refimpl.options import Option
from refimpl.plugin import Algorithm, Case, Json, Problem, Solution, Tool, Traits

if TYPE_CHECKING:
    from random import Random

    from refimpl.audit import Audit
    from refimpl.context import Context
    from refimpl.drawing.page import Illustration
    from refimpl.reader import Reader, Source
    from refimpl_forest.instance import Instance, TableInstance
    from refimpl_forest.solution import DistanceTable, ForestSolution


class AgreementForests(Problem["Instance | TableInstance", "ForestSolution | DistanceTable"]):
    summary = "rSPR distance and a maximum agreement forest of two or more rooted trees"
    example = "refimpl run maf examples/two-trees.nwk --moves"
    inputs = "files that hold two trees, or more for --common, --matrix and --reference"
    formats = ("text", "pace", "tsv")

    @property
    def options(self) -> tuple[Option, ...]:  # type: ignore[override]
        from refimpl_forest.read.options import ForestOptions

        return ForestOptions.declared()

    def options_of_format(self, format: str) -> Mapping[str, Any]:
        return {"no_root_marker": True, "common": True} if format == "pace" else {}

    def load(
        self, inputs: Sequence[Any], options: Mapping[str, Any], reader: Reader
    ) -> Instance | TableInstance:
        from refimpl_forest.read.options import ForestOptions
        from refimpl_forest.read.trees import load_instance, read_input

        trees, given = read_input(inputs, reader), ForestOptions.of(options)
        if given.matrix or given.reference is not None:
            from refimpl_forest.read.table import load_table

            return load_table(trees, given, reader)
        return load_instance(trees, given, reader.notice)

    def default_algorithm(self, instance: Instance | TableInstance) -> str:
        from refimpl_forest.instance import Instance

        return "joint" if isinstance(instance, Instance) and instance.trees[2:] else "priced"

    def solve(
        self, instance: Instance | TableInstance, algorithm: Algorithm[Any, Any], context: Context
    ) -> ForestSolution | DistanceTable:
        from refimpl_forest.instance import Instance

        if isinstance(instance, Instance):
            return _solve_pair(instance, algorithm, context)
        from refimpl_forest.fast.table import solve_table

        return solve_table(instance, algorithm, context)

    def to_json(self, instance: Any, solution: ForestSolution | DistanceTable) -> Json:
        from refimpl_forest.solution import ForestSolution
        from refimpl_forest.write import report

        if isinstance(solution, ForestSolution):
            return report.pair_json(instance, solution)
        return report.table_json(instance, solution)

    def write(self, instance: Any, solution: ForestSolution | DistanceTable, format: str) -> str:
        from refimpl_forest.solution import ForestSolution
        from refimpl_forest.write import report

        if isinstance(solution, ForestSolution):
            return report.write_pair(instance, solution, format)
        return report.write_table(instance, solution, format)

    def read_answer(self, instance: Instance | TableInstance, source: Source) -> Json:
        """A PACE forest: one Newick tree for each component."""
        from refimpl.reader import Reader

        return {"forest": [str(component) for component in Reader().trees(source)]}

    def illustrate(self, instance: Any, solution: ForestSolution | DistanceTable) -> Illustration:
        from refimpl_forest.write.picture import illustrate

        return illustrate(instance, solution)

    def check(self, instance: Instance | TableInstance, answer: Json) -> Fraction | None:
        from refimpl_forest.definition.checker import check_answer
        from refimpl_forest.definition.table_checker import check_table
        from refimpl_forest.instance import Instance

        if isinstance(instance, Instance):
            return _exact(check_answer(instance, answer))
        return _exact(check_table(instance, answer))

    def audit(self, instance: Instance | TableInstance, answer: Json, audit: Audit) -> None:
        from refimpl_forest.definition.audit import audit_pair, audit_table
        from refimpl_forest.instance import Instance

        if isinstance(instance, Instance):
            audit_pair(instance, answer, audit)
        else:
            audit_table(instance, answer, audit)

    def conventions(self, has_witness: bool) -> Iterable[Mapping[str, Any]]:
        return [{"no_root_marker": True}, {"no_root_marker": False}]

    def traits(self, instance: Instance | TableInstance) -> Traits:
        return instance.traits()

    def certified_bound(self, instance: Instance | TableInstance, answer: Json) -> Fraction | None:
        from refimpl_forest.definition.certificate import certified_bound
        from refimpl_forest.definition.table_checker import certified_table_bound
        from refimpl_forest.instance import Instance

        if isinstance(instance, Instance):
            return _exact(certified_bound(instance, answer))
        return _exact(certified_table_bound(instance, answer))

    def bounds_for_checking(
        self, instance: Instance | TableInstance, context: Context
    ) -> Solution | None:
        """`check` takes three or more trees without --common."""
        from refimpl_forest.definition import brute
        from refimpl_forest.fast import joint
        from refimpl_forest.instance import Instance

        if not isinstance(instance, Instance) or len(instance.trees) == 2 or instance.common:
            return None
        is_small = len(instance.trees[0].leaves) <= brute.MAX_LEAVES
        return (brute.solve if is_small else joint.solve)(instance, context)

    def generate(self, random: Random, size: int) -> Case:
        from refimpl_forest.simulate.random_pairs import random_case

        return random_case(random, size)

    def simulator(self) -> Tool:
        from refimpl_forest.simulate.random_pairs import SIMULATOR

        return SIMULATOR

    def experiment(self) -> Tool:
        from refimpl_forest.simulate.experiment import EXPERIMENT

        return EXPERIMENT


def _exact(cost: int | None) -> Fraction | None:
    return None if cost is None else Fraction(cost)


def _solve_pair(
    instance: Instance, algorithm: Algorithm[Instance, ForestSolution], context: Context
) -> ForestSolution:
    """Any algorithm's forest, with the moves and the other forests if they are asked for."""
    import attrs

    if len(instance.trees) > 2 and not instance.common:
        raise UsageError(
            f"{len(instance.trees)} trees were given, not 2; use --common for one forest of them "
            "all, --matrix to compare every two of them, or --reference TREE to compare each "
            "with one",
            instance.trees[2].place,
        )
    solution = algorithm.solve(instance, context)
    details = dict(solution.details)
    if instance.moves:
        from refimpl_forest.fast.moves import moves_json

        details.update(moves_json(instance.trees, solution))
    if instance.max_forests:
        from refimpl_forest.fast.enumeration import forests_json

        details.update(forests_json(instance, solution, context))
    return attrs.evolve(solution, details=details)


PROBLEM = AgreementForests()
