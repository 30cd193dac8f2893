"""The `ancestors` problem; spec/ancestors.md defines it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from refimpl.options import Option
from refimpl.plugin import Algorithm, Case, Json, Tool, Traits
from refimpl_rearrange.problem import GenomeProblem, traits_of

if TYPE_CHECKING:
    from random import Random

    from refimpl.audit import Audit
    from refimpl.context import Context
    from refimpl.drawing.page import Illustration
    from refimpl.reader import Reader, Source
    from refimpl_rearrange.ancestors.instance import AncestorsInstance
    from refimpl_rearrange.ancestors.solution import Reconstruction


class AncestorsProblem(GenomeProblem["AncestorsInstance", "Reconstruction"]):
    summary = "the cheapest ancestral genomes on a rooted tree, under SCJ or DCJ"
    example = (
        "refimpl run ancestors examples/six-structures.unimog --tree examples/six-structures.nwk"
    )
    formats = ("text", "unimog", "grimm", "newick", "tsv", "copies")

    @property
    def options(self) -> tuple[Option, ...]:  # type: ignore[override]
        from refimpl_rearrange.ancestors.read import AncestorsOptions

        return AncestorsOptions.declared()

    def load(
        self, inputs: Sequence[Any], options: Mapping[str, Any], reader: Reader
    ) -> AncestorsInstance:
        from refimpl_rearrange.ancestors.read import AncestorsOptions, load

        return load(inputs, AncestorsOptions.of(options), reader)

    def default_algorithm(self, instance: AncestorsInstance) -> str:
        return "sankoff" if instance.costs.model == "scj" else "median"

    def solve(
        self,
        instance: AncestorsInstance,
        algorithm: Algorithm[AncestorsInstance, Reconstruction],
        context: Context,
    ) -> Reconstruction:
        from refimpl_rearrange.copies import has_repeats

        if not has_repeats(list(instance.genomes.values())):
            return algorithm.solve(instance, context)
        from refimpl_rearrange.ancestors.fast.repeats import solve_with_repeats

        return solve_with_repeats(instance, algorithm, context)

    def to_json(self, instance: AncestorsInstance, solution: Reconstruction) -> Json:
        from refimpl_rearrange.ancestors.write.report import to_json

        return to_json(instance, solution)

    def write(self, instance: AncestorsInstance, solution: Reconstruction, format: str) -> str:
        from refimpl_rearrange.ancestors.write.report import write

        return write(instance, solution, format)

    def read_answer(self, instance: AncestorsInstance, source: Source) -> Json:
        from refimpl_rearrange.ancestors.definition.checker import read_answer

        return read_answer(instance, source)

    def illustrate(self, instance: AncestorsInstance, solution: Reconstruction) -> Illustration:
        from refimpl_rearrange.ancestors.write.picture import illustrate_ancestors

        return illustrate_ancestors(instance, solution)

    def check(self, instance: AncestorsInstance, answer: Json) -> Fraction | None:
        from refimpl_rearrange.ancestors.definition.checker import check

        return check(instance, answer)

    def cost_range(
        self, instance: AncestorsInstance, answer: Json, context: Context
    ) -> tuple[Fraction, Fraction] | None:
        """By rule G11 on each branch."""
        from refimpl_rearrange.ancestors.definition.checker import numbered, read_labelling
        from refimpl_rearrange.transform.fast.direct import operations_between

        if answer.get("ancestors") is None:
            return None
        structures, costs = read_labelling(numbered(instance, answer), answer), instance.costs
        branches = [
            operations_between(structures[parent], structures[node], costs, context)
            for node, parent in enumerate(instance.tree.parents[:-1])
        ]
        return sum(b[2] for b in branches) * costs.unit, sum(b[1] for b in branches) * costs.unit

    def audit(self, instance: AncestorsInstance, answer: Json, audit: Audit) -> None:
        from refimpl_rearrange.ancestors.definition.checker import audit_answer

        audit_answer(instance, answer, audit)

    def traits(self, instance: AncestorsInstance) -> Traits:
        return {**traits_of(instance.genomes.values()), "binary": instance.tree.is_binary}

    def remarks(self, instance: AncestorsInstance, answer: Json) -> Json:
        """Whether a valid answer is locally minimal: true, false, or None if not decided."""
        from refimpl_rearrange.ancestors.definition.checker import numbered, read_labelling
        from refimpl_rearrange.ancestors.definition.local_minimum import is_locally_minimal

        if answer.get("ancestors") is None:
            return {"locally_minimal": None}
        instance = numbered(instance, answer)
        return {"locally_minimal": is_locally_minimal(instance, read_labelling(instance, answer))}

    def generate(self, random: Random, size: int) -> Case:
        from refimpl_rearrange.ancestors.simulate.random_cases import ancestors_case

        return ancestors_case(random, size)

    def simulator(self) -> Tool:
        from refimpl_rearrange.ancestors.simulate.evolution import SIMULATOR

        return SIMULATOR


PROBLEM = AncestorsProblem()
