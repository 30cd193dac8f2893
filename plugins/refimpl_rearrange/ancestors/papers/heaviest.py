"""A matching of greatest weight among characters, by networkx after exact reductions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from refimpl.context import Context
from refimpl_rearrange.ancestors.papers.characters import Character

Graph = dict[int, dict[int, int]]
"""The weight of each pair of ends, listed under both."""


def heaviest_matching(
    characters: Sequence[Character], weights: Mapping[int, int], context: Context
) -> set[int]:
    """Characters that share no end, of greatest total weight unless time runs out.

    Weights are integers, so networkx computes exactly.
    """
    graph: Graph = {}
    owner: dict[tuple[int, int], int] = {}
    for number in sorted(weights):
        one, other = characters[number][:2]
        # A one-edge cycle and the absence of that edge compete for the same two ends.
        if weights[number] > graph.get(one, {}).get(other, 0):
            graph.setdefault(one, {})[other] = graph.setdefault(other, {})[one] = weights[number]
            owner[one, other] = number
    pairs = _take_dominant_pairs(graph)
    if graph:
        pairs += _match_by_blossoms(graph, context)
    return {owner[min(pair), max(pair)] for pair in pairs}


def _take_dominant_pairs(graph: Graph) -> list[tuple[int, int]]:
    """Remove and return each pair that outweighs the best rivals at its two ends together.

    Such a pair can replace its rivals in any matching. Most pairs of real genomes are of this
    kind, and the blossom algorithm is cubic.
    """
    taken = []
    pending = list(graph)
    while pending:
        one = pending.pop()
        if one not in graph:
            continue
        other = max(graph[one], key=graph[one].__getitem__)
        rivals = _best_rival(graph[one], other) + _best_rival(graph[other], one)
        if graph[one][other] >= rivals:
            taken.append((one, other))
            for end in (one, other):
                for neighbour in graph.pop(end, ()):
                    del graph[neighbour][end]
                    pending.append(neighbour)
                    if not graph[neighbour]:
                        del graph[neighbour]
    return taken


def _best_rival(neighbours: dict[int, int], mate: int) -> int:
    return max([weight for end, weight in neighbours.items() if end != mate], default=0)


def _match_by_blossoms(graph: Graph, context: Context) -> list[tuple[int, int]]:
    import networkx

    pairs: list[tuple[int, int]] = []
    seen: set[int] = set()
    for first in graph:
        if first in seen or context.expired():
            continue
        # Built in a fixed order, so that ties fall the same way on every interpreter.
        part: networkx.Graph[int] = networkx.Graph()
        ends = [first]
        seen.add(first)
        for end in ends:
            for neighbour, weight in graph[end].items():
                part.add_edge(end, neighbour, weight=weight)
                if neighbour not in seen:
                    seen.add(neighbour)
                    ends.append(neighbour)
        pairs += networkx.max_weight_matching(part)
    return pairs
