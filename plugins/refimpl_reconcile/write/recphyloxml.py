"""Writes recPhyloXML (Duchemin et al. 2018), in the namespaces that its schema asks for."""

from __future__ import annotations

from collections.abc import Iterator

from refimpl.output import markup
from refimpl.tree import Tree
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.solution import (
    LEAF,
    LOSS,
    TRANSFER,
    TRANSFER_LOSS,
    Reconciliation,
    Step,
    Steps,
    with_losses,
)
from refimpl_reconcile.write.json_form import require_listable
from refimpl_reconcile.write.tables import scenarios_of


def write_recphyloxml(instance: Instance, solution: Reconciliation) -> str:
    require_listable(solution)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<recPhylo xmlns="http://www.recg.org">',
        "<spTree>",
        '<phylogeny xmlns="http://www.recspeciestreexml.org" rooted="true">',
        *_species_clades(instance),
        "</phylogeny>",
        "</spTree>",
    ]
    for number, family in zip(instance.families.numbers, solution.families):
        for _, steps in scenarios_of(family):
            lines += [
                "<recGeneTree>",
                '<phylogeny xmlns="http://www.recgenetreexml.org" rooted="true">',
                f"<name>{markup(family.tree.name or f'family {number}')}</name>",
                *_gene_clades(instance, family.tree, steps),
                "</phylogeny>",
                "</recGeneTree>",
            ]
    return "\n".join([*lines, "</recPhylo>", ""])


def _species_clades(instance: Instance) -> Iterator[str]:
    tree = instance.species.tree
    pending = [tree.root]
    while pending:
        node = pending.pop()
        if node < 0:
            yield "</clade>"
            continue
        space = ' xmlns="http://www.phyloxml.org"' if node == tree.root else ""
        yield f"<clade{space}><name>{markup(instance.species.names[node])}</name>"
        pending += [-1, *reversed(tree.children[node])]


def _gene_clades(instance: Instance, tree: Tree, steps: Steps) -> Iterator[str]:
    """The format has a node for each loss: a speciation or a transfer with one lost child."""
    names = [markup(name) for name in instance.species.names]
    by_node: list[list[Step]] = [[] for _ in tree.parents]
    for step in with_losses(instance, tree, steps):
        by_node[step.node].append(step)

    def event(tag: str, branch: int, step: Step) -> str:
        when = f' timeSlice="{step.slice}"' if instance.species.sliced else ""
        key = "destinationSpecies" if tag == "transferBack" else "speciesLocation"
        return f'<{tag} {key}="{names[branch]}"{when}/>'

    pending: list[tuple[int, str] | str] = [(tree.root, "")]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            yield item
            continue
        node, arrival = item
        label = markup(tree.labels[node] if not tree.children[node] else f"g{node}")
        pending.append("</clade>" * len(by_node[node]))
        for step in by_node[node]:
            if step.kind == LEAF:
                own = f'<leaf speciesLocation="{names[step.branch]}" geneName="{label}"/>'
            elif step.kind == LOSS:
                own = event("speciation", instance.species.tree.parents[step.branch], step)
            else:
                leaves = step.kind in (TRANSFER, TRANSFER_LOSS)
                own = event("branchingOut" if leaves else step.kind, step.branch, step)
            yield f"<clade><name>{label}</name><eventsRec>{arrival}{own}</eventsRec>"
            arrival = event("transferBack", step.recipient, step) if step.recipient >= 0 else ""
            if step.kind in (LOSS, TRANSFER_LOSS):
                lost = f'<loss speciesLocation="{names[step.branch]}"/>'
                yield f"<clade><name>loss</name><eventsRec>{lost}</eventsRec></clade>"
        moved = by_node[node][-1].moved
        pending += [(child, arrival * (child == moved)) for child in reversed(tree.children[node])]
