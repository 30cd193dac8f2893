"""From recPhyloXML files to the JSON form of an answer, and to the instance that they hold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from refimpl.errors import UsageError
from refimpl.plugin import Json
from refimpl.reader import Source
from refimpl.tree import Tree
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.instance.vocabulary import LOSS
from refimpl_reconcile.read.recphyloxml import Document, Family

_WAYS_TO_SPECIES = ("species_map", "species_sep", "species_regex")


def _documents(sources: Sequence[Source]) -> list[Document]:
    """Programs put their logs and counts in the same folder."""
    return list(map(Document, list(filter(_is_xml, sources)) or sources[:1]))


def _is_xml(source: Source) -> bool:
    return source.text.lstrip().startswith("<")


def read_recphyloxml(instance: Instance, *sources: Source) -> Json:
    species, documents = instance.species, _documents(sources)
    found = []
    for document in documents:
        own = {
            **({"species_tree": _without_lengths(document.species)} if document.species else {}),
            **({"extinct_branch": document.extinct} if document.extinct else {}),
        }
        genes = instance.families.species_of
        for family in document.families(species.named(), species.all_names[-1], genes):
            found.append((family.tree, {**_record(instance, family), **own}))
    return {"families": _in_the_order_of(instance.families.trees, found)}


def _without_lengths(tree: Tree) -> str:
    return str(attrs.evolve(tree, lengths=("",) * len(tree)))


def _record(instance: Instance, family: Family) -> Json:
    root = family.scenario[-1]
    if instance.rules.losses != "root":
        # Some programs draw the lineage from the species root; those losses do not count.
        root["edge"] = [event for event in root["edge"] if event["event"] != LOSS]
    if instance.rules.fixed:
        # Programs number slices in their own ways, so they count only where costs need them.
        for event in (e for node in family.scenario for e in (node, *node["edge"])):
            event.pop("slice", None)
    return {"tree": str(family.tree), "scenario": family.scenario}


def _in_the_order_of(given: Sequence[Tree], found: list[tuple[Tree, Json]]) -> list[Json]:
    """Families are paired by their genes, since a folder's order is that of its names."""
    waiting: dict[tuple[str, ...], list[Json]] = {}
    for tree, record in reversed(found):
        waiting.setdefault(tuple(sorted(tree.leaf_labels)), []).append(record)
    groups = (waiting.get(tuple(sorted(tree.leaf_labels))) for tree in given)
    paired = [group.pop() for group in groups if group]
    return paired if len(paired) == len(found) == len(given) else [record for _, record in found]


def instance_in(
    inputs: Sequence[Any], options: Mapping[str, Any], sources: Sequence[Source]
) -> tuple[Sequence[Any], Mapping[str, Any]] | None:
    """The species tree, the gene trees and the genes' species, where they are not given."""
    has_rule = any(options.get(name) is not None for name in _WAYS_TO_SPECIES)
    is_whole = inputs and has_rule and options.get("species") is not None
    if is_whole or not any(map(_is_xml, sources)):
        return None
    documents, completed = _documents(sources), dict(options)
    if options.get("species") is None:
        completed["species"] = next((d.species for d in documents if d.species), None)
    if completed["species"] is None:
        raise UsageError("the file holds no species tree; give it with --species", sources[0].name)
    species_of: dict[str, str] = {}
    trees = [_labelled(*family, species_of) for d in documents for family in d.gene_trees()]
    return inputs or trees, completed if has_rule else {**completed, "species_map": species_of}


def _labelled(tree: Tree, homes: Sequence[str], species_of: dict[str, str]) -> Tree:
    """A name that is empty, or is taken by a gene of another species, gets its species added."""
    labels = list(tree.labels)
    for leaf, home in zip(tree.leaves, homes):
        if not labels[leaf] or species_of.setdefault(labels[leaf], home) != home:
            labels[leaf] += f"_{home}"
            species_of[labels[leaf]] = home
    return attrs.evolve(tree, labels=tuple(labels))
