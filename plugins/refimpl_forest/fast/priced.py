"""The default: reductions, Lagrangian prices and branching (F12 to F18).

Exact for any two trees, with polytomies as soft. The time is exponential at worst, but in the
gap that the prices leave, not in the distance.
"""

from __future__ import annotations

from fractions import Fraction

from refimpl.context import Context
from refimpl.costs import cost_to_json
from refimpl.plugin import Algorithm, Json
from refimpl_forest.fast.shrinking import Shrinking
from refimpl_forest.instance import Instance
from refimpl_forest.papers.linked import Forest, ForestPair
from refimpl_forest.papers.witness import most_cost, solution_of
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
    pair = ForestPair.of_trees(instance.trees, instance.root_marker)
    binary = all(len(tree) == 2 * len(tree.leaves) - 1 for tree in instance.trees)
    # A short first pass keeps one hard piece from taking the time of all those after it.
    passes = [Shrinking(pair.copy(), context, _FIRST_BUDGET)]
    if passes[0].gap and not context.expired():
        passes.append(Shrinking(pair.copy(), context))
    joins = max((done.joins for done in passes), key=len)
    proof = min(passes, key=lambda done: done.most)
    bound = most_cost(instance) - proof.most
    prices = proof.prices() if binary else None
    details = {} if prices is None else {"certificate": _certificate(instance, pair.second, prices)}
    if binary and len(joins) < proof.most:
        # Time ran out, perhaps before the prices were any good.
        from refimpl_forest.papers.approx3 import approximate

        rough, rounds = approximate(pair)
        joins = max(joins, rough, key=len)
        if rounds > bound:
            bound, details = rounds, {}
    return solution_of(instance, joins, bound, details)


def _certificate(instance: Instance, second: Forest, prices: dict[int, Fraction]) -> Json:
    """Each node is named by two leaves whose last common ancestor it is (F18)."""
    labels = instance.trees[0].leaf_labels
    leaf_below = list(range(len(second.parent)))
    for node in second.inner_nodes():
        left = second.child[node]
        leaf_below[node] = min(leaf_below[left], leaf_below[second.next[left]])
    certificate: Json = {"marker_price": 0, "prices": []}
    for node in sorted(prices):
        a, b = sorted(leaf_below[child] for child in second.children(node))
        if b == len(labels):
            certificate["marker_price"] = cost_to_json(prices[node])
        else:
            certificate["prices"].append([labels[a], labels[b], cost_to_json(prices[node])])
    return certificate


ALGORITHM = Algorithm(
    solve,
    "reductions, Lagrangian prices and branching, with a certificate where prices suffice",
    exact=True,
    domain="any two trees; polytomies are soft",
)
