"""Hypothesis strategies for testing your own code. They need the `hypothesis` package."""

from __future__ import annotations

from collections.abc import Sequence

from hypothesis import strategies as st

from refimpl.plugin import Case
from refimpl.running import registry
from refimpl.structure import Chromosome, Structure
from refimpl.tree import Tree
from refimpl.tree_tools import with_leaf_above

__all__ = ["cases", "gene_families", "structures", "tree_pairs", "trees"]


@st.composite
def trees(
    draw: st.DrawFn,
    min_leaves: int = 1,
    max_leaves: int = 8,
    binary: bool = True,
    labels: Sequence[str] | None = None,
) -> Tree:
    """Rooted trees on the leaves t1, t2, …, or on exactly the given labels."""
    if labels is None:
        labels = [f"t{number + 1}" for number in range(draw(st.integers(min_leaves, max_leaves)))]
    tree = Tree.from_children([[]], labels, 0)
    for label in labels[1:]:
        tree = with_leaf_above(tree, draw(st.integers(0, tree.root)), label)
    return tree if binary else tree.contracted(draw(st.sets(st.integers(0, tree.root))))


@st.composite
def tree_pairs(
    draw: st.DrawFn, min_leaves: int = 2, max_leaves: int = 8, binary: bool = True
) -> tuple[Tree, Tree]:
    """Two trees on the same leaves."""
    first = draw(trees(min_leaves, max_leaves, binary))
    return first, draw(trees(binary=binary, labels=sorted(first.leaf_labels)))


@st.composite
def gene_families(
    draw: st.DrawFn,
    max_species: int = 5,
    max_families: int = 4,
    max_genes: int = 6,
    binary: bool = True,
) -> tuple[Tree, list[Tree]]:
    """A binary species tree, and gene trees whose leaves name its species, with repeats."""
    species = draw(trees(1, max_species))
    genes = st.lists(st.sampled_from(species.leaf_labels), min_size=1, max_size=max_genes)
    family = genes.flatmap(lambda labels: trees(binary=binary, labels=labels))
    return species, draw(st.lists(family, min_size=1, max_size=max_families))


@st.composite
def structures(
    draw: st.DrawFn, min_markers: int = 1, max_markers: int = 8, name: str = ""
) -> Structure:
    """Chains and cycles on the markers 1, 2, …, each once and in either direction."""
    count = draw(st.integers(min_markers, max_markers))
    chromosomes, markers = [], []
    for position, marker in enumerate(draw(st.permutations(range(1, count + 1))), 1):
        markers.append("-" * draw(st.booleans()) + str(marker))
        if position == count or draw(st.booleans()):
            chromosomes.append(Chromosome(tuple(markers), draw(st.booleans())))
            markers = []
    return Structure(tuple(chromosomes), name)


def cases(problem: str, max_size: int = 5) -> st.SearchStrategy[Case]:
    """Instances of any installed problem, as the texts and options that `conform` sends."""
    randoms = st.randoms(use_true_random=True)
    return st.builds(registry.problem(problem).generate, randoms, st.integers(1, max_size))
