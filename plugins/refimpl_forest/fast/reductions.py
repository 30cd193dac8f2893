"""Reductions that keep a maximum forest (F12), and the greedy forest that they lead to."""

from __future__ import annotations

from refimpl_forest.papers.linked import NONE, Blocks, Forest, ForestPair, Join

Chain = tuple[int, int, int, int, int]
"""Five leaves that follow each other in both forests. The middle one has been removed."""


def cut_lone_pendants(pair: ForestPair) -> list[int]:
    """Simplify, and cut each pendant that alone parts a cherry of the other forest.

    Returns the nodes of the second forest at which such a pendant hung.
    """
    suppressed: list[int] = []
    pair.simplify()
    joins = -1
    while joins != len(pair.joins):
        joins = len(pair.joins)
        for leaf in pair.open_leaves():
            _cut_at(pair, leaf, suppressed)
    return suppressed


def _cut_at(pair: ForestPair, leaf: int, suppressed: list[int]) -> None:
    while True:
        if _lone_pendant(pair.first, pair.second, leaf):
            suppressed.append(pair.second.parent[leaf])
            pair.lift(pair.second, leaf)
        elif _lone_pendant(pair.second, pair.first, leaf):
            pair.lift(pair.first, leaf)
        else:
            return
        pair.simplify()


def _lone_pendant(one: Forest, other: Forest, a: int) -> bool:
    """Whether `one` has a cherry (a, b), and `other` has ((a, x), b)."""
    b = one.next[a]
    return (
        b < one.leaves
        and one.has_one_sibling(a)
        and other.has_one_sibling(a)
        and other.parent[other.parent[a]] == other.parent[b]
    )


def shorten_chains(pair: ForestPair) -> list[Chain]:
    """Shorten each common chain to four leaves."""
    chains: list[Chain] = []
    for leaf in pair.open_leaves():
        run = [leaf]
        while (above := _next_in_chain(pair, run[-1])) != NONE:
            run.append(above)
            if len(run) == 5:
                chains.append((run[0], run[1], run[2], run[3], run[4]))
                pair.remove(run.pop(2))
    return chains


def _next_in_chain(pair: ForestPair, leaf: int) -> int:
    uncles = []
    for forest in (pair.first, pair.second):
        if not (forest.has_one_sibling(leaf) and forest.has_one_sibling(forest.parent[leaf])):
            return NONE
        uncles.append(forest.next[forest.parent[leaf]])
    return uncles[0] if uncles[0] == uncles[1] < pair.first.leaves else NONE


def restore_chains(leaves: int, joins: list[Join], chains: list[Chain]) -> list[Join]:
    """Further joins that put the removed leaves back: one for each, if the forest is maximum."""
    blocks = Blocks(leaves, joins if chains else ())
    added = []
    for a, b, middle, c, d in reversed(chains):
        for inner, outer in ((b, c), (b, a), (c, d)):
            if blocks.find(inner) == blocks.find(outer):
                blocks.join(inner, middle)
                added.append((inner, middle))
                break
    return added


def greedy_joins(pair: ForestPair) -> list[Join]:
    """Some agreement forest, quickly. The pair is used up."""
    first, second = pair.first, pair.second
    cut_lone_pendants(pair)
    for node in first.inner_nodes():
        while first.child[node] != NONE:
            a = first.child[node]
            b = first.next[a]
            # The leaf with the lower parent is the more likely to have strayed.
            if second.parent[a] > second.parent[b]:
                a, b = b, a
            pair.remove(a)
            pair.simplify()
            _cut_at(pair, b, [])
    return pair.joins


Memory = dict[tuple[tuple[int, ...], ...], list[Join]]
"""The solutions of pieces by their shape, for a caller that solves many similar pairs."""


class Reduced:
    """A pair under F12, with all that is needed to undo the reductions."""

    def __init__(self, pair: ForestPair) -> None:
        self.pair = pair
        self.suppressed: list[int] = []
        self.chains: list[Chain] = []
        self.reduce()

    def reduce(self) -> None:
        self.suppressed += cut_lone_pendants(self.pair)
        self.chains += shorten_chains(self.pair)
