"""Judges a forest by rule H2, and a network by rule H1. It shares no code with the solver."""

from __future__ import annotations

from graphlib import CycleError, TopologicalSorter

from refimpl.answers import member
from refimpl.errors import RuleError, listing
from refimpl.plugin import Json
from refimpl.reader import Source
from refimpl_forest.definition.checker import check_forest
from refimpl_forest.hybridization.definition.display import Display
from refimpl_forest.hybridization.instance import Instance
from refimpl_forest.hybridization.read.enewick import read_network


def check(instance: Instance, answer: Json) -> int | None:
    costs = []
    if answer.get("forest") is not None:
        costs.append(_forest_cost(instance, answer))
    if answer.get("network") is not None:
        costs.append(_network_cost(instance, member(answer, "network", str)))
    if len(set(costs)) > 1:
        cause = f"it has {costs[1]} reticulations, but the forest costs {costs[0]}"
        raise RuleError("H3", cause, "answer.network")
    return costs[0] if costs else None


def _forest_cost(instance: Instance, answer: Json) -> int:
    forest = check_forest(instance, answer, "answer")
    try:
        TopologicalSorter(dict(enumerate(forest.above))).prepare()
    except CycleError as error:
        cycle = " above ".join(map(str, error.args[1]))
        raise RuleError("H2", f"the components form a cycle: {cycle}", "answer.forest") from None
    return forest.cost


def _network_cost(instance: Instance, text: str) -> int:
    place = "answer.network"
    network = read_network(Source(place, text))
    leaves = [label for label in network.labels if label]
    shared = set(instance.trees[0].leaf_labels)
    odd = {
        "lacks": shared.difference(leaves),
        "has the unknown leaves": set(leaves).difference(shared, instance.dropped),
        "repeats": {a for a, b in zip(sorted(leaves), sorted(leaves)[1:]) if a == b},
    }
    if faults := [f"{fault} {listing(sorted(names))}" for fault, names in odd.items() if names]:
        raise RuleError("H1", f"the network {', and '.join(faults)}", place)
    for number, tree in enumerate(instance.trees, 1):
        if not Display(network, tree).holds():
            raise RuleError("H1", f"the network does not display tree {number}", place)
    return network.reticulations
