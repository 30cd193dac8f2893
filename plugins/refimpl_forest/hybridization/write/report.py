"""A hybridization as JSON and text."""

from __future__ import annotations

from refimpl.output import cost_line, one_line, write_tsv
from refimpl.plugin import Json
from refimpl_forest.hybridization.instance import Instance
from refimpl_forest.hybridization.solution import Hybridization
from refimpl_forest.solution import forest_json
from refimpl_forest.write.report import forest_text


def to_json(instance: Instance, solution: Hybridization) -> Json:
    return {
        "leaves": len(instance.trees[0].leaves),
        "dropped": list(instance.dropped),
        **forest_json(solution),
        "network": str(solution.network),
    }


def write(instance: Instance, solution: Hybridization, format: str) -> str:
    leaves = len(instance.trees[0].leaves)
    if format == "enewick":
        return f"{solution.network}\n"
    if format == "tsv":
        row = [solution.cost, solution.lower_bound, leaves]
        return write_tsv([["reticulations", "lower_bound", "leaves"], row])
    return (
        f"{cost_line(solution.cost, solution.lower_bound)}"
        f"measure: hybridization number, on {leaves} shared leaves\n"
        f"network: {one_line(str(solution.network))}\n"
        f"acyclic forest:\n{forest_text(instance, forest_json(solution))}"
    )
