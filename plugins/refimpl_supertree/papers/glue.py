"""The auxiliary algorithm, which glues the basis trees into one tree (rule S10).

Gorbunov and Lyubetsky (2012), supplement, section 4. It prices O(|V₀|³) trees, each on all basis
trees. `--algorithm glue` runs `fast/glue.py`, which prices all edges for a species in one pass.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from refimpl.tree import Tree
from refimpl.tree_tools import all_binary_trees, with_leaf_above
from refimpl_reconcile.definition.least_cost import duplications_and_losses


def cost(
    s: Tree, basis: Sequence[Tree], loss: Fraction, dup: Fraction, losses: str = "root"
) -> Fraction:
    """The cost of S: that of embedding each basis tree, cut down to the species of S.

    The supplement counts losses from the root of S; "lca" comes nearer to the paper's results.
    """
    v = set(s.leaf_labels)
    total = Fraction(0)
    for g in (g.restricted(v) for g in basis if v.intersection(g.leaf_labels)):
        duplications, lost = duplications_and_losses(g, g.leaf_labels, s, losses)
        total += (dup * duplications + loss * lost) * g.weight
    return total


def initial_trees(species: Sequence[str]) -> Iterator[Tree]:
    """The candidates of the initial step: every tree on three species."""
    for triple in combinations(species, min(3, len(species))):
        yield from all_binary_trees(triple)


def extensions(s: Tree, species: Sequence[str]) -> Iterator[Tree]:
    """Those of the inductive step: S(<s, e>) for each new species and each edge, the root's too."""
    for name in species:
        if name not in s.leaf_labels:
            yield from (with_leaf_above(s, edge, name) for edge in range(len(s)))


def glue(basis: Sequence[Tree], loss: Fraction, dup: Fraction, losses: str = "root") -> Tree:
    """S′: the cheapest initial tree, extended in the cheapest way until it has every species.

    >>> from refimpl import read_trees
    >>> print(glue(read_trees("((a,b),c); ((a,c),d);"), Fraction(2), Fraction(3)).topology())
    (((a,b),c),d);
    """
    species = sorted({name for tree in basis for name in tree.leaf_labels})

    def cheapest(trees: Iterable[Tree]) -> Tree:
        return min(trees, key=lambda tree: cost(tree, basis, loss, dup, losses))

    s = cheapest(initial_trees(species))
    while len(s.leaves) < len(species):
        s = cheapest(extensions(s, species))
    return s
