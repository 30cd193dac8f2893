"""`joint`, the default for three or more trees: prices on all but the first (F24 to F26)."""

from __future__ import annotations

from fractions import Fraction

from refimpl.context import Context
from refimpl.plugin import Algorithm, Json
from refimpl_forest.definition import brute
from refimpl_forest.fast.clusters import Outcome
from refimpl_forest.fast.joint_pieces import JointSolver
from refimpl_forest.fast.joint_search import JointSearch
from refimpl_forest.fast.pieces import Piece
from refimpl_forest.fast.relaxation import UNIT
from refimpl_forest.instance import Instance
from refimpl_forest.papers.linked import ForestSet
from refimpl_forest.papers.witness import certificate_json, most_cost, solution_of
from refimpl_forest.solution import ForestSolution

MAX_LEAVES_FOR_A_CERTIFICATE = 400
"""Of the kernel, which must be priced as a whole."""


def solve(instance: Instance, context: Context) -> ForestSolution:
    """Common clusters, Lagrangian prices and branching.

    Domain: any number of trees; exact if they are binary. Complexity: polynomial for a step of the
    prices, and exponential only in the gap that they leave. Source: rules F24 to F26.

    >>> from refimpl_forest import maf
    >>> int(maf("((a,b),c); ((a,c),b); ((b,c),a);", common=True, algorithm="joint").cost)
    1
    """
    forests = ForestSet.of_trees(instance.trees, instance.root_marker).forests
    found, proven, certificate = _without_branching(instance, context)
    if len(found.joins) < found.most:
        joins, most = JointSolver(JointSearch, brute.solve, context).solve(forests)
        found = Outcome(max(found.joins, joins, key=len), min(found.most, most))
    details = {"certificate": certificate} if certificate and proven == found.most else {}
    return solution_of(instance, found.joins, most_cost(instance) - found.most, details)


def _without_branching(instance: Instance, context: Context) -> tuple[Outcome, int, Json | None]:
    """What prices on the whole trees give, the most joins that they allow, and those prices."""
    whole = ForestSet.of_trees(instance.trees, instance.root_marker)
    given = [forest.copy() for forest in whole.forests]
    whole.simplify()
    kernel = Piece(whole.forests, [forest.roots() for forest in whole.forests])
    joins, most = whole.joins, len(whole.joins) + max(0, len(kernel.leaves) - 1)
    if not all(f.is_binary() for f in given) or len(kernel.leaves) > MAX_LEAVES_FOR_A_CERTIFICATE:
        return Outcome(joins, most), most, None
    prices: list[dict[int, Fraction]] = [{} for _ in given]
    if kernel.leaves:
        search = JointSearch(kernel.copied(marker=False), context, budget=0)
        search.run()
        if search.root is None:
            return Outcome(joins, most), most, None
        for entry in search.root.priced:
            tree, node = divmod(entry, len(kernel.nodes[0]))
            if price := search.root.prices[entry]:
                prices[tree + 1][kernel.nodes[tree + 1][node]] = Fraction(price, UNIT)
        most = len(joins) + search.root.bound // UNIT
        joins = joins + [(kernel.leaves[a], kernel.leaves[b]) for a, b in search.joins]
    trees = [certificate_json(instance, *each) for each in zip(given[1:], prices[1:])]
    return Outcome(joins, most), most, {"trees": trees} if trees[1:] else trees[0]


ALGORITHM = Algorithm(
    solve,
    "prices on every tree but the first, and branching",
    exact=False,
    domain="any number of trees; exact if they are binary",
)
