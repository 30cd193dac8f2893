"""The `transform` problem; spec/structures.md defines it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from refimpl.options import Option
from refimpl.plugin import Algorithm, Case, Json, Traits
from refimpl_rearrange.problem import GenomeProblem, traits_of

if TYPE_CHECKING:
    from random import Random

    from refimpl.audit import Audit
    from refimpl.context import Context
    from refimpl.drawing.page import Illustration
    from refimpl.reader import Reader
    from refimpl_rearrange.transform.instance import TransformInstance
    from refimpl_rearrange.transform.solution import Transformation


class TransformProblem(GenomeProblem["TransformInstance", "Transformation"]):
    summary = "the cheapest SCJ or DCJ operations from one genome to another, or a distance matrix"
    example = "refimpl run transform examples/six-structures.unimog --model dcj --pair a1 b2"
    formats = ("text", "tsv", "phylip", "copies")

    @property
    def options(self) -> tuple[Option, ...]:  # type: ignore[override]
        from refimpl_rearrange.transform.read import TransformOptions

        return TransformOptions.declared()

    def load(
        self, inputs: Sequence[Any], options: Mapping[str, Any], reader: Reader
    ) -> TransformInstance:
        from refimpl_rearrange.transform.read import TransformOptions, load

        return load(inputs, TransformOptions.of(options), reader)

    def default_algorithm(self, instance: TransformInstance) -> str:
        return "direct"

    def solve(
        self,
        instance: TransformInstance,
        algorithm: Algorithm[TransformInstance, Transformation],
        context: Context,
    ) -> Transformation:
        if instance.matrix:
            from refimpl_rearrange.transform.fast.matrix import solve_matrix

            solution = solve_matrix(instance, algorithm, context)
        else:
            from refimpl_rearrange.transform.fast.repeats import solve_pair

            solution = solve_pair(instance, algorithm, context)
        if not solution.optimal:  # a table has no place to say so
            context.notice("not proven least: --format json gives the lower bounds")
        return solution

    def to_json(self, instance: TransformInstance, solution: Transformation) -> Json:
        from refimpl_rearrange.transform.write.report import to_json

        return to_json(instance, solution)

    def write(self, instance: TransformInstance, solution: Transformation, format: str) -> str:
        from refimpl.errors import UsageError
        from refimpl_rearrange.transform.write.report import write_matrix, write_text
        from refimpl_rearrange.write.phrases import write_copies

        if format == "text":
            return write_text(instance, solution)
        if format == "copies":
            return write_copies(instance.genomes, solution.numbering)
        if solution.matrix is not None:
            rows = [[entry.cost for entry in row] for row in solution.matrix]
        elif instance.costs.symmetric:
            rows = [[Fraction(0), solution.cost], [solution.cost, Fraction(0)]]
        else:
            raise UsageError(f"at these costs the two directions differ: {format} needs --matrix")
        return write_matrix([genome.name for genome in instance.genomes], rows, format)

    def illustrate(self, instance: TransformInstance, solution: Transformation) -> Illustration:
        from refimpl_rearrange.transform.write.picture import illustrate_transformation

        return illustrate_transformation(instance, solution)

    def check(self, instance: TransformInstance, answer: Json) -> Fraction | None:
        from refimpl_rearrange.transform.definition.checker import check

        return check(instance, answer)

    def audit(self, instance: TransformInstance, answer: Json, audit: Audit) -> None:
        from refimpl_rearrange.transform.definition.checker import audit_answer

        audit_answer(instance, answer, audit)

    def traits(self, instance: TransformInstance) -> Traits:
        return traits_of(instance.genomes)

    def generate(self, random: Random, size: int) -> Case:
        from refimpl_rearrange.transform.simulate import transform_case

        return transform_case(random, size)


PROBLEM = TransformProblem()
