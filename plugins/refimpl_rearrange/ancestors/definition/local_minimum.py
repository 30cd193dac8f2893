"""Whether a labelling is locally minimal (rule A4), decided apart from the solvers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from refimpl.context import Context
from refimpl.structure import Structure, ends_of
from refimpl_rearrange.ancestors.definition.checker import allowed_edges, distance, required_edges
from refimpl_rearrange.ancestors.instance import AncestorsInstance
from refimpl_rearrange.costs import Costs
from refimpl_rearrange.definition.exhaustive import Space, space_on
from refimpl_rearrange.definition.replay import matching_of

MAX_ENUMERATED_EDGES = 4


def is_locally_minimal(instance: AncestorsInstance, structures: Sequence[Structure]) -> bool | None:
    """Always decided for SCJ. For DCJ on more than a few edges, None unless refuted."""
    tree, costs = instance.tree, instance.costs
    edges, required = allowed_edges(instance), required_edges(instance)
    verdicts = []
    for node in instance.inner_nodes:
        above = [] if node == tree.root else [structures[tree.parents[node]]]
        star = structures[node], above, [structures[child] for child in tree.children[node]]
        if costs.model == "scj":
            verdicts.append(_best_by_matching(*star, edges, costs))
        elif len(edges) <= MAX_ENUMERATED_EDGES:
            verdicts.append(_best_of_all(*star, space_on(edges, "dcj"), required, costs))
        else:
            verdicts.append(_best_of_neighbours(*star, costs))
        if verdicts[-1] is False:
            return False
    return None if None in verdicts else True


def _best_by_matching(
    centre: Structure,
    above: list[Structure],
    below: list[Structure],
    edges: list[str],
    costs: Costs,
) -> bool | None:
    """Rule A7: the centre saves as much as a matching of greatest weight."""
    import networkx

    def features(structure: Structure) -> list[tuple[str, str, bool]]:
        present = set(structure.edges)
        lacked = [(*ends_of(edge), True) for edge in edges if edge not in present]
        return [(*join, False) for join in structure.joins] + lacked

    around = Counter(feature for other in above + below for feature in features(other))

    def saving(feature: tuple[str, str, bool]) -> int:
        gain, loss = (costs.delete, costs.insert) if feature[2] else (costs.join, costs.cut)
        return (gain + loss) * around[feature] - gain * len(above) - loss * len(below)

    graph: networkx.Graph[str] = networkx.Graph()
    for feature in sorted(around, key=saving):  # of a loop and an absence, the heavier stays
        if saving(feature) > 0:
            graph.add_edge(feature[0], feature[1], weight=saving(feature))
    best = 0
    ends: set[str]
    for ends in networkx.connected_components(graph):
        part = graph.subgraph(ends).copy()
        pairs = part.edges if len(ends) == 2 else networkx.max_weight_matching(part)
        best += sum(graph.edges[pair]["weight"] for pair in pairs)
    return sum(map(saving, features(centre))) == best


def _best_of_all(
    centre: Structure,
    above: list[Structure],
    below: list[Structure],
    space: Space,
    required: set[str],
    costs: Costs,
) -> bool | None:
    totals: dict[int, int] = {}
    for content, states in space.by_content(required):
        reached = [
            space.distances({space.number(matching_of(other)): 0}, way, content, Context())[0]
            for others, way in ((above, costs), (below, costs.reversed()))
            for other in others
        ]
        totals.update({s: sum(row[s] for row in reached) for s in states})
    return totals[space.number(matching_of(centre))] == min(totals.values())


def _best_of_neighbours(
    centre: Structure, above: list[Structure], below: list[Structure], costs: Costs
) -> bool | None:
    totals = []
    for candidate in (centre, *above, *below):
        parts = [distance(other, candidate, costs) for other in above]
        parts += [distance(candidate, other, costs) for other in below]
        if None in parts:
            return None
        totals.append(sum(part or 0 for part in parts))
    if min(totals) < totals[0]:
        return False
    return True if totals[0] == 0 else None
