from xml.etree import ElementTree

from hypothesis import given

from forest.hybridization.networks import displayed
from refimpl.strategies import tree_pairs
from refimpl_forest import hybrid
from refimpl_forest.hybridization.papers.network import network_of
from support import checked


@given(tree_pairs(max_leaves=6))
def test_any_acyclic_forest_gives_a_network_that_displays_both_trees(trees):
    leaves = set(trees[0].leaf_labels)
    for sets in (hybrid(*trees).solution.leaf_sets, [[leaf] for leaf in leaves]):
        network = network_of(trees, sets)
        names = [label or node for node, label in enumerate(network.labels)]
        edges = {(names[n], names[c]) for n, below in enumerate(network.children) for c in below}
        shown = set(displayed(edges | {("top", names[-1])}, leaves))
        assert network.reticulations == len(sets) - 1
        assert all(any(set(tree.clades()) <= own for own in shown) for tree in trees)


def test_names_stay_text_in_the_network_and_the_picture():
    result = checked(hybrid("(('a#H1','<b>'),'c d'); ('a#H1',('<b>','c d'));"))
    assert result.render("enewick").count("#H1") == 3
    texts = {element.text for element in ElementTree.fromstring(result.render("svg")).iter()}
    assert {"a#H1", "<b>", "c d"} <= texts
