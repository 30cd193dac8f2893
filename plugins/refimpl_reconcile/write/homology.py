"""What a scenario says of the genes: orthologues, orthologous groups and copies (rule R12)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from refimpl.output import write_tsv
from refimpl_reconcile.instance import Instance
from refimpl_reconcile.instance.vocabulary import LEAF, SPECIATION
from refimpl_reconcile.solution import FamilyScenario, Reconciliation, Step, all_steps
from refimpl_reconcile.write.clades import OFTEN, clades
from refimpl_reconcile.write.json_form import require_listable


class Copy(NamedTuple):
    """A gene lineage at the lower end of a branch."""

    branch: int
    node: int
    """The gene node that it leads to."""
    stays: bool
    """False if it is sent to another branch before that node."""


class History:
    """One scenario, by gene node."""

    def __init__(self, instance: Instance, family: FamilyScenario) -> None:
        self.species, self.tree = instance.species, family.tree
        self.name = family.tree.name or family.number
        self.steps: list[list[Step]] = [[] for _ in self.tree.parents]
        for step in all_steps(instance, family):
            self.steps[step.node].append(step)
        self.start = self._tube(self.steps[-1][0])
        self.is_sent = [
            any(step.recipient >= 0 for step in own[:-1]) or self.steps[parent][-1].moved == node
            for node, (own, parent) in enumerate(zip(self.steps, self.tree.parents))
        ]
        """Whether the lineage is sent to another branch between each node and its parent."""

    def _tube(self, step: Step) -> int:
        return self.species.tube_of(step.branch, step.slice)

    def copies(self) -> Iterator[Copy]:
        parents = (*self.species.tree.parents, -1)
        for node, own in enumerate(self.steps):
            above = self.steps[self.tree.parents[node]][-1]
            at = above.recipient if above.moved == node else above.branch
            at = self.start if node == self.tree.root else at
            has_forked = node != self.tree.root and above.kind == SPECIATION
            for index, step in enumerate(own):
                stays = all(later.recipient < 0 for later in own[index:-1])
                branch = self._tube(step)
                if step.kind in (LEAF, SPECIATION):
                    yield Copy(branch, node, True)
                while 0 <= branch < at < self.species.extinct:
                    branch = parents[branch]
                    if branch != at or not has_forked:
                        yield Copy(branch, node, stays)
                at, has_forked = (
                    (step.recipient if step.recipient >= 0 else self._tube(step)),
                    False,
                )

    def genes_below(self, node: int) -> list[str]:
        """Those that descend from the node without a transfer."""
        genes, pending = [], [node]
        while pending:
            below = self.tree.children[node := pending.pop()]
            genes += [] if below else [self.tree.labels[node]]
            pending += [child for child in reversed(below) if not self.is_sent[child]]
        return genes

    def relation(self, node: int) -> str:
        own = self.steps[node][-1]
        if own.recipient >= 0 or own.branch == self.species.extinct:
            return "xenolog"
        return "ortholog" if own.kind in (SPECIATION, "coalescence") else "paralog"


def _histories(instance: Instance, solution: Reconciliation) -> Iterator[History]:
    require_listable(solution)
    return (History(instance, family) for family in solution.families)


def write_orthologs(instance: Instance, solution: Reconciliation) -> Iterator[str]:
    """A row for each pair of genes of a family."""
    names, clade_of = instance.species.all_names, clades(instance, OFTEN)
    species_of = instance.families.species_of
    header = "family gene1 gene2 relation branch clade species1 species2 transferred"
    yield write_tsv([header.split()])
    for history in _histories(instance, solution):
        # The genes below each node, and whether each has been sent away since.
        below: dict[int, list[tuple[str, bool]]] = {}
        for node, children in enumerate(history.tree.children):
            sides = [
                [(g, sent or history.is_sent[c]) for g, sent in below.pop(c)] for c in children
            ]
            below[node] = sides[0] + sides[1] if sides else [(history.tree.labels[node], False)]
            branch = history.steps[node][-1].branch
            parting = history.relation(node), names[branch], clade_of[branch]
            for one, one_sent in sides[0] if sides else ():
                yield write_tsv(
                    [
                        history.name,
                        one,
                        other,
                        *parting,
                        species_of[one],
                        species_of[other],
                        "yes" if sent or one_sent else "no",
                    ]
                    for other, sent in sides[1]
                )


def write_groups(instance: Instance, solution: Reconciliation) -> Iterator[str]:
    """A row for each ancestral copy that has genes today."""
    names, clade_of = instance.species.all_names, clades(instance, OFTEN)
    yield write_tsv([["family", "branch", "clade", "group", "size", "genes"]])
    for history in _histories(instance, solution):
        rows, counts = [], [0] * len(names)
        for branch, node, stays in sorted(history.copies(), key=lambda copy: -copy.branch):
            if stays and (genes := history.genes_below(node)):
                counts[branch] += 1
                where = names[branch], clade_of[branch], counts[branch]
                rows.append([history.name, *where, len(genes), ",".join(genes)])
        yield write_tsv(rows)


def write_copies(instance: Instance, solution: Reconciliation) -> Iterator[str]:
    """A row for each family, and a column for each branch."""
    species, clade_of = instance.species, clades(instance, OFTEN)
    header = [
        name if name == label else f"{name} ({clade})"
        for name, label, clade in zip(species.names, species.tree.labels, clade_of)
    ]
    yield write_tsv([["family", *header, "start", "start_clade"]])
    for history in _histories(instance, solution):
        counts = [0] * len(header)
        for copy in history.copies():
            counts[copy.branch] += 1
        start = species.all_names[history.start], clade_of[history.start]
        yield write_tsv([[history.name, *counts, *start]])
