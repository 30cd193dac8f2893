"""The supplement's own sets and formulas, and the counting version against them."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from refimpl import read_trees
from refimpl.strategies import gene_families
from refimpl.tree_tools import random_tree
from refimpl_supertree import supertree
from refimpl_supertree.papers.ed_dp import basis_trees, ed, losses_and_duplications, standard_set
from support import ROOT


def test_ed_holds_the_highest_edges_inside_the_set():
    (tree,) = read_trees("(((a,b)x,c),(a,(b,b)y)z);")
    assert {tree.labels[edge] for edge in ed(frozenset("ab"), tree)} == {"x", "z"}
    assert sorted(tree.labels[edge] for edge in ed(frozenset("bc"), tree)) == ["b", "c", "y"]


def test_the_worked_example():
    genes = read_trees(ROOT / "examples/ten-gene-trees.nwk")
    basis = basis_trees(genes, standard_set(genes), Fraction(2), Fraction(3))
    costs = [basis[frozenset(v)].cost for v in ("ab", "cd", "ac", "de", "cde", "abcde")]
    assert costs == [24, 24, 32, 36, 66, 128]
    assert str(basis[frozenset("abcde")].tree.topology()) == "((a,b),((c,d),e));"


@given(gene_families(6, 5, 7), st.randoms(), st.integers(0, 3), st.integers(0, 3))
def test_the_counting_version_has_the_same_table(case, random, loss, dup):
    genes = [*case[1], random_tree(case[0].leaf_labels, random)]
    options = {"algorithm": "ed-dp", "loss_cost": loss, "dup_cost": dup}
    answer = supertree(genes, trace=True, **options).to_json()
    for row in answer["trace"]:
        sets = [frozenset(row[key]) for key in ("clade", "first", "second")]
        counts = [losses_and_duplications(g, *(ed(v, g) for v in sets)) for g in genes]
        assert [row["losses"], row["duplications"]] == list(map(sum, zip(*counts)))
    basis = basis_trees(genes, standard_set(genes), Fraction(loss), Fraction(dup))
    costs = {v: found.cost for v, found in basis.items()}
    assert {frozenset(row["clade"]): row["cost"] for row in answer["basis"]} == costs
    # Without a trace, the counts come from subset sums.
    result = supertree(genes, **options)
    table, names = result.solution.table, result.instance.names
    assert {frozenset(names(clade)): cost for clade, cost in table.cost.items()} == costs
