"""The linear-time 3-approximation (F22)."""

from __future__ import annotations

from refimpl.context import Context
from refimpl.errors import UnsupportedError
from refimpl.plugin import Algorithm
from refimpl_forest.instance import Instance
from refimpl_forest.papers.linked import NONE, ForestPair, Join
from refimpl_forest.papers.witness import pair_of, solution_of
from refimpl_forest.solution import ForestSolution


def binary_pair(instance: Instance) -> ForestPair:
    for tree in instance.trees:
        if not tree.is_binary:
            cause = "the tree has a polytomy; only --algorithm priced, joint and brute accept those"
            raise UnsupportedError(cause, tree.place)
    return pair_of(instance)


def approximate(pair: ForestPair) -> tuple[list[Join], int]:
    """The joins of a forest of two binary trees, and a lower bound of at least a third its cost.

    Each round cuts three edges, of which some maximum forest cuts one. It takes O(n) time and
    uses up the pair. Whidden and Zeh, "A unifying view on approximation and FPT of agreement
    forests" (2009).
    """
    first, second = pair.first, pair.second
    pair.simplify()
    rounds = 0
    # From the bottom up, each node that is still there has become a cherry.
    for node in first.inner_nodes():
        a = first.child[node]
        if a == NONE:
            continue
        c = first.next[a]
        if second.parent[a] > second.parent[c]:
            a, c = c, a
        # The parent of a is the lower one, so its sibling is no ancestor of c.
        for edge in (second.next[a], a, c):
            pair.cut(second, edge)
        pair.simplify()
        rounds += 1
    return pair.joins, rounds


def solve(instance: Instance, context: Context) -> ForestSolution:
    """A forest of at most three times the least cost, with a lower bound.

    Domain: two binary trees; not exact. Complexity: linear. Source: Whidden and Zeh (2009).

    >>> from refimpl_forest import maf
    >>> int(maf("((a,b),(c,d));", "(((a,c),b),d);", algorithm="approx3").lower_bound)
    1
    """
    return solution_of(instance, *approximate(binary_pair(instance)))


ALGORITHM = Algorithm(
    solve,
    "Whidden and Zeh's 3-approximation with its lower bound, in linear time",
    exact=False,
    domain="two binary trees",
)
