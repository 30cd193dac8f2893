"""`priced`, the default: common clusters, and prices on nodes and on crossings (H5 to H7)."""

from __future__ import annotations

from refimpl.context import Context
from refimpl.plugin import Algorithm
from refimpl_forest.fast.joint_pieces import JointSolver
from refimpl_forest.hybridization.definition import brute
from refimpl_forest.hybridization.fast.search import AcyclicSearch
from refimpl_forest.hybridization.instance import Instance
from refimpl_forest.papers.linked import ForestSet
from refimpl_forest.papers.witness import most_cost, solution_of
from refimpl_forest.solution import ForestSolution


def solve(instance: Instance, context: Context) -> ForestSolution:
    """A maximum acyclic agreement forest.

    Domain: any two trees; exact if they are binary. Complexity: polynomial for a step of the
    prices, and exponential only in the gap that they leave. Source: rules H5 to H7.

    >>> from refimpl_forest import hybrid
    >>> int(hybrid("((a,b),(c,d));", "(((a,c),b),d);", algorithm="priced").cost)
    1
    """
    forests = ForestSet.of_trees(instance.trees, marker=True).forests
    joins, most = JointSolver(AcyclicSearch, brute.solve, context).solve(forests)
    return solution_of(instance, joins, most_cost(instance) - most)


ALGORITHM = Algorithm(
    solve,
    "common clusters, Lagrangian prices on nodes and on crossings, and branching",
    exact=False,
    domain="any two trees; exact if they are binary",
)
