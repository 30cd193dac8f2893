"""The embedding h of lemma 1 (rule R6), and its duplications and losses, on sets of species.

Gorbunov and Lyubetsky (2011), formula (4). M(g) is the set of species below a node. Leaves are
labelled by species, and both trees are rooted and binary. O(|G| · |S|) set operations;
`fast/lemma1.py` finds the same embedding in linear time.
"""

from __future__ import annotations

from typing import NamedTuple

from refimpl.tree import Tree

Species = frozenset[str]


class Image(NamedTuple):
    """A node s of the species tree, or the tube b_s that ends in it."""

    node: int
    is_tube: bool


def embedding(genes: Tree, species: Tree) -> list[Image]:
    """h(g) for each gene node: sup M(g) if the two are matched, and else the tube above it.

    >>> from refimpl import read_trees
    >>> genes, species = read_trees("((a,c),b); ((a,b),c);")
    >>> h = embedding(genes, species)
    >>> duplications(h), losses(genes, species, h)
    (1, 3)
    """
    m_gene, m_species = genes.clades(), species.clades()

    def sup(names: Species) -> int:
        return next(s for s, below in enumerate(m_species) if names <= below)

    def matched(g: int, s: int) -> bool:
        """Both are leaves, or the fork of s parts M(g) as the fork of g does."""
        if not genes.children[g] or not species.children[s]:
            return not genes.children[g]
        g1, g2 = (m_gene[child] for child in genes.children[g])
        s1, s2 = (m_species[child] for child in species.children[s])
        return (g1 <= s1 and g2 <= s2) or (g1 <= s2 and g2 <= s1)

    return [Image(sup(names), not matched(g, sup(names))) for g, names in enumerate(m_gene)]


def duplications(h: list[Image]) -> int:
    """The gene nodes that go to a tube."""
    return sum(image.is_tube for image in h)


def losses(genes: Tree, species: Tree, h: list[Image]) -> int:
    """The pairs of a gene edge and a species node strictly between the images of its ends."""
    m = species.clades()
    count = 0
    for g, parent in enumerate(genes.parents):
        # The superroot, above the root of the gene tree, goes to the root tube.
        upper = h[parent] if parent >= 0 else Image(species.root, True)
        for s, below in enumerate(m):
            under_upper = below < m[upper.node] or (s == upper.node and upper.is_tube)
            count += under_upper and m[h[g].node] < below
    return count
