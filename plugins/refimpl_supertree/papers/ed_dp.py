"""The main algorithm, on the sets Ed(V, G) themselves (rules S4 and S5).

Gorbunov and Lyubetsky (2012), supplement, sections 1 and 2; the proof is in their 2011 paper.
Gene trees are rooted and binary, their leaves are labelled by species, and an edge is named by the
node below it. O(|P|² · |V₀| · n) for n gene trees. `--algorithm ed-dp` runs `fast/ed_dp.py`, which
counts the edges without listing them.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import NamedTuple

from refimpl.tree import Tree

Species = frozenset[str]
Edges = set[int]


class Basis(NamedTuple):
    """What the induction finds for a basis set V."""

    cost: Fraction
    """c(V)."""
    tree: Tree
    """S(V)."""


def standard_set(genes: Sequence[Tree]) -> set[Species]:
    """The standard P: every clade of a gene tree, and V₀."""
    clades = {clade for tree in genes for clade in tree.clades()}
    return clades | {frozenset().union(*clades)}


def ed(v: Species, g: Tree) -> Edges:
    """Ed(V, G): go down G, and stop at each edge whose clade lies in V (section 1, step 3)."""
    clades, edges, pending = g.clades(), set(), [g.root]
    while pending:
        edge = pending.pop()
        if clades[edge] <= v:
            edges.add(edge)
        else:
            pending += g.children[edge]
    return edges


def partitions(v: Species, p: Collection[Species]) -> list[tuple[Species, Species]]:
    """The ways to part V into two members of P (section 1, step 4)."""
    return [(v1, v - v1) for v1 in sorted(p, key=sorted) if v1 < v and min(v) in v1 and v - v1 in p]


def losses_and_duplications(g: Tree, ed_v: Edges, ed_v1: Edges, ed_v2: Edges) -> tuple[int, int]:
    """l(V, V₁, V₂, G) and d(V, V₁, V₂, G) (section 2)."""
    k = sum(1 for sons in g.children if ed_v1.intersection(sons) and ed_v2.intersection(sons))
    return len(ed_v1) + len(ed_v2) - 2 * k, len(ed_v1) + len(ed_v2) - len(ed_v) - k


def basis_trees(
    genes: Sequence[Tree], p: Collection[Species], loss: Fraction, dup: Fraction
) -> dict[Species, Basis]:
    """c(V) and S(V) of each basis set, by induction on |V| (section 2).

    >>> from refimpl import read_trees
    >>> genes = read_trees("((a,b),c); ((a,b),c); ((a,c),b);")
    >>> basis = basis_trees(genes, standard_set(genes), loss=Fraction(2), dup=Fraction(3))
    >>> print(*basis[frozenset("abc")])
    9 ((a,b),c);
    """
    eds = {v: [ed(v, g) for g in genes] for v in p}
    basis: dict[Species, Basis] = {}

    def formula_2(v: Species, v1: Species, v2: Species) -> Fraction:
        """c(V, V₁, V₂)."""
        counts = map(losses_and_duplications, genes, eds[v], eds[v1], eds[v2])
        events = sum(loss * losses + dup * duplications for losses, duplications in counts)
        return events + basis[v1].cost + basis[v2].cost

    for v in sorted(p, key=len):
        if len(v) == 1:
            basis[v] = Basis(Fraction(0), Tree.from_children([[]], list(v), 0))
        elif parted := partitions(v, basis):  # otherwise V is no basis set
            v1, v2 = min(parted, key=lambda parts: formula_2(v, *parts))
            basis[v] = Basis(formula_2(v, v1, v2), _under_one_root(basis[v1].tree, basis[v2].tree))
    return basis


def _under_one_root(first: Tree, second: Tree) -> Tree:
    shifted = [[len(first) + child for child in below] for below in second.children]
    children = [*first.children, *shifted, [first.root, len(first) + second.root]]
    return Tree.from_children(children, [*first.labels, *second.labels, ""], len(children) - 1)
