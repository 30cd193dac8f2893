"""The default: reductions, Lagrangian prices and branching (F12 to F18).

Exact for any two trees, with polytomies as soft. The time is exponential at worst, but in the
gap that the prices leave, not in the distance.
"""

from __future__ import annotations

from refimpl.context import Context
from refimpl.plugin import Algorithm
from refimpl_forest.fast.shrinking import Shrinking
from refimpl_forest.instance import Instance
from refimpl_forest.papers.witness import certificate_json, most_cost, pair_of, solution_of
from refimpl_forest.solution import ForestSolution

_FIRST_BUDGET = 300


def solve(instance: Instance, context: Context) -> ForestSolution:
    """Reductions, Lagrangian prices and branching.

    Domain: any trees, with polytomies as soft; exact. Complexity: O(n²) a step of the prices, and
    exponential only in the gap that they leave. Source: rules F12 to F18.

    >>> from refimpl_forest import maf
    >>> int(maf("((a,b),(c,d));", "(((a,c),b),d);", algorithm="priced").cost)
    1
    """
    pair = pair_of(instance)
    binary = all(len(tree) == 2 * len(tree.leaves) - 1 for tree in instance.trees)
    # A short first pass keeps one hard piece from taking the time of all those after it.
    passes = [Shrinking(pair.copy(), context, _FIRST_BUDGET)]
    if passes[0].gap and not context.expired():
        passes.append(Shrinking(pair.copy(), context))
    joins = max((done.joins for done in passes), key=len)
    proof = min(passes, key=lambda done: done.most)
    bound = most_cost(instance) - proof.most
    prices = proof.prices() if binary else None
    details = (
        {} if prices is None else {"certificate": certificate_json(instance, pair.second, prices)}
    )
    if binary and len(joins) < proof.most:
        # Time or room ran out, perhaps before the prices were any good.
        from refimpl_forest.papers.approx3 import approximate

        rough, rounds = approximate(pair)
        joins = max(joins, rough, key=len)
        if rounds > bound:
            bound, details = rounds, {}
    return solution_of(instance, joins, bound, details)


ALGORITHM = Algorithm(
    solve,
    "reductions, Lagrangian prices and branching, with a certificate where prices suffice",
    exact=True,
    domain="any two trees; polytomies are soft",
)
