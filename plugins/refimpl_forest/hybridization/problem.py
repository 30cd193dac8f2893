"""The problem `hybrid`; spec/hybridization.md defines it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from refimpl.options import Option
from refimpl.plugin import Algorithm, Case, Json, Problem, Traits

if TYPE_CHECKING:
    from random import Random

    from refimpl.audit import Audit
    from refimpl.context import Context
    from refimpl.drawing.page import Illustration
    from refimpl.reader import Reader, Source
    from refimpl_forest.hybridization.instance import Instance
    from refimpl_forest.hybridization.solution import Hybridization


class HybridProblem(Problem["Instance", "Hybridization"]):
    summary = "the hybridization number of two rooted trees, and a network that displays both"
    example = "refimpl run hybrid examples/two-trees.nwk --format enewick"
    inputs = "files that hold two trees"
    formats = ("text", "enewick", "tsv")

    @property
    def options(self) -> tuple[Option, ...]:  # type: ignore[override]
        from refimpl_forest.read.options import TreeOptions

        return TreeOptions.declared()

    def load(self, inputs: Sequence[Any], options: Mapping[str, Any], reader: Reader) -> Instance:
        from refimpl_forest.hybridization.read.loading import load_instance

        return load_instance(inputs, options, reader)

    def default_algorithm(self, instance: Instance) -> str:
        return "priced"

    def solve(
        self, instance: Instance, algorithm: Algorithm[Instance, Any], context: Context
    ) -> Hybridization:
        """An algorithm returns an acyclic `ForestSolution`, and the network follows from that."""
        from refimpl_forest.hybridization.papers.network import network_of
        from refimpl_forest.hybridization.solution import Hybridization

        found = algorithm.solve(instance, context)
        if not found.optimal:  # extended Newick has no place to say so
            context.notice(
                f"not proven least: at least {found.lower_bound} reticulations are needed"
            )
        return Hybridization(
            cost=found.cost,
            lower_bound=found.lower_bound,
            forest=found.forest,
            root_component=found.root_component,
            network=network_of(instance.trees, found.leaf_sets),
        )

    def to_json(self, instance: Instance, solution: Hybridization) -> Json:
        from refimpl_forest.hybridization.write.report import to_json

        return to_json(instance, solution)

    def write(self, instance: Instance, solution: Hybridization, format: str) -> str:
        from refimpl_forest.hybridization.write.report import write

        return write(instance, solution, format)

    def illustrate(self, instance: Instance, solution: Hybridization) -> Illustration:
        from refimpl_forest.hybridization.write.picture import illustrate

        return illustrate(instance, solution)

    def read_answer(self, instance: Instance, source: Source) -> Json:
        from refimpl_forest.hybridization.read.loading import read_answer

        return read_answer(source)

    def check(self, instance: Instance, answer: Json) -> Fraction | None:
        from refimpl_forest.hybridization.definition.checker import check

        cost = check(instance, answer)
        return None if cost is None else Fraction(cost)

    def audit(self, instance: Instance, answer: Json, audit: Audit) -> None:
        audit.confirm("network" + " forest root_component" * (answer.get("forest") is not None))
        audit.compare(answer, {"leaves": len(instance.trees[0].leaves)}, rule="F1")
        audit.compare(answer, {"dropped": instance.dropped})

    def traits(self, instance: Instance) -> Traits:
        return instance.traits()

    def generate(self, random: Random, size: int) -> Case:
        from refimpl_forest.hybridization.simulate import random_case

        return random_case(random, size)


PROBLEM = HybridProblem()
