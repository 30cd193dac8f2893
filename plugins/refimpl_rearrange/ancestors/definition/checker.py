"""Judges a claimed labelling by the definitions alone (rules A1 to A3)."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from refimpl.answers import member, number, typed
from refimpl.audit import Audit
from refimpl.context import Context
from refimpl.errors import MalformedError, RuleError, listing
from refimpl.plugin import Json
from refimpl.reader import Reader, Source
from refimpl.structure import Structure, genome_to_json
from refimpl_rearrange.ancestors.instance import AncestorsInstance
from refimpl_rearrange.copies import Copies, has_repeats, numbering_json
from refimpl_rearrange.costs import Costs
from refimpl_rearrange.definition.answers import (
    audit_common,
    audit_operations,
    read_structure,
    replayed_cost,
)
from refimpl_rearrange.definition.distances import distance_by_formula
from refimpl_rearrange.definition.exhaustive import space_on
from refimpl_rearrange.definition.numberings import numbered_as_in

MAX_SEARCHED_EDGES = 5


def read_answer(instance: AncestorsInstance, source: Source) -> Json:
    """Ancestors written as genomes. A verdict must not rest on a guess at a chromosome's shape."""
    genomes = Reader().genomes(source, instance.unterminated or "linear")
    for genome, other in zip(
        genomes, Reader().genomes(source, instance.unterminated or "circular")
    ):
        if genome != other:
            cause = f"no terminator ends {genome.name!r}; add one, or give --unterminated"
            raise MalformedError(cause, genome.place)
    answer = {"ancestors": [genome_to_json(genome) for genome in genomes]}
    if names := Copies(list(instance.genomes.values())).names():  # the leaves show the numbering
        leaves = [genome for genome in genomes if genome.name in instance.tree.leaf_labels]
        numbering: list[dict[str, tuple[int, ...]]] = [{} for _ in leaves]
        for own, leaf in zip(numbering, leaves):
            for edge, copy in filter(None, map(names.get, leaf.edges)):
                own[edge] = (*own.get(edge, ()), copy)
        answer["numbering"] = numbering_json([leaf.name for leaf in leaves], tuple(numbering))
    return answer


def numbered(instance: AncestorsInstance, answer: Json) -> AncestorsInstance:
    copies = Copies(list(instance.genomes.values()))
    return instance.with_genomes(numbered_as_in(answer, copies, "answer"))


def check(instance: AncestorsInstance, answer: Json) -> Fraction | None:
    if typed(answer, dict, "answer").get("ancestors") is None:
        return None
    instance = numbered(instance, answer)
    structures = read_labelling(instance, answer)
    if answer.get("branches") is not None:
        return _cost_of_branches(instance, structures, member(answer, "branches", list))
    total = 0
    for node, parent in enumerate(instance.tree.parents[:-1]):
        cost = distance(structures[parent], structures[node], instance.costs)
        if cost is None:
            return None
        total += cost
    return total * instance.costs.unit


def distance(a: Structure, b: Structure, costs: Costs) -> int | None:
    """The distance in cost units; None where it has no formula and the search is too large."""
    if costs.have_formula:
        return distance_by_formula(a, b, costs)
    edges = list(dict.fromkeys(a.edges + b.edges))
    if len(edges) > MAX_SEARCHED_EDGES:
        return None
    operations = space_on(edges, costs.model).shortest(a, b, costs, Context())
    return costs.total(operation.kind for operation in operations)


def allowed_edges(instance: AncestorsInstance) -> list[str]:
    return list(dict.fromkeys(e for genome in instance.genomes.values() for e in genome.edges))


def required_edges(instance: AncestorsInstance) -> set[str]:
    """The edges that rule A2 keeps in every ancestor."""
    contents = [set(genome.edges) for genome in instance.genomes.values()]
    return set.intersection(*contents) if instance.costs.model == "dcj" else set()


def read_labelling(instance: AncestorsInstance, answer: Json) -> list[Structure]:
    """The structure of every node, once the answer's ancestors are found valid."""
    labels = instance.tree.labels
    nodes = {label: node for node, label in enumerate(labels)}
    allowed, required = set(allowed_edges(instance)), required_edges(instance)
    given: dict[int, Structure] = {}
    for index, record in enumerate(member(answer, "ancestors", list)):
        name = member(record, "name", str, f"ancestors[{index}]")
        place = f"ancestor {name!r}"
        if name not in nodes:
            inner = listing(labels[node] for node in instance.inner_nodes)
            raise RuleError("A1", f"no node has this name (the inner nodes are {inner})", place)
        if nodes[name] in given:
            raise RuleError("A1", "the node has two structures", place)
        structure = given[nodes[name]] = read_structure(record, name, place)
        edges, leaf = set(structure.edges), instance.genomes.get(nodes[name])
        if leaf is not None and (edges, structure.joins) != (set(leaf.edges), leaf.joins):
            raise RuleError("A1", "the node is a leaf, and this is not its genome", place)
        if edges - allowed:
            raise RuleError("A2", f"no leaf has {listing(sorted(edges - allowed))}", place)
        if required - edges:
            lacked = listing(sorted(required - edges))
            raise RuleError("A2", f"it lacks {lacked}, which every leaf has", place)
    given.update(instance.genomes)
    for node, label in enumerate(labels):
        if node not in given:
            raise RuleError("A1", "the node has no structure", f"ancestor {label!r}")
    return [given[node] for node in range(len(labels))]


def _cost_of_branches(
    instance: AncestorsInstance, structures: list[Structure], records: list[Any]
) -> Fraction:
    tree = instance.tree
    unseen = {tree.labels[node]: node for node in range(tree.root)}
    total = Fraction(0)
    for index, record in enumerate(records):
        place = f"branches[{index}]"
        child = member(record, "child", str, place)
        if child not in unseen:
            raise RuleError("A3", f"the branch above {child!r} is unknown or repeated", place)
        node = unseen.pop(child)
        start = structures[tree.parents[node]]
        if typed(record.get("parent", start.name), str, place) != start.name:
            raise RuleError("A3", f"the parent of {child!r} is {start.name!r}", place)
        operations = member(record, "operations", list, place)
        cost = replayed_cost(
            start, structures[node], operations, instance.costs, f"{place}.operations"
        )
        if "cost" in record and number(record["cost"], f"{place}.cost") != cost:
            raise RuleError("A3", f"the operations above {child!r} cost {cost}", place)
        total += cost
    if unseen:
        raise RuleError("A3", f"no branch is given above {listing(unseen)}", "branches")
    return total


def audit_answer(instance: AncestorsInstance, answer: Json, audit: Audit) -> None:
    audit_common(answer, instance.costs, instance.dropped, audit)
    audit.compare(answer, {"tree": str(instance.tree)})
    if answer.get("ancestors") is None:
        return
    audit.confirm(
        "genome marker numbers" * has_repeats([*instance.genomes.values()]), "numbering[]."
    )
    audit.confirm("name chromosomes[].markers chromosomes[].circular", "ancestors[].")
    for record in answer["ancestors"]:
        for key in record.keys() & {"edges", "joins"}:
            audit.settle(f"ancestors[].{key}", "chromosomes" not in record)
    audit.confirm("parent child cost", "branches[].")
    for branch in answer.get("branches") or ():
        audit_operations(branch["operations"], "branches[].operations[].", audit)
