from fractions import Fraction

from hypothesis import given, settings

from refimpl import read_trees
from refimpl_supertree import supertree
from refimpl_supertree.papers.glue import cost, extensions, glue, initial_trees
from supertree.cases import families, seeds
from support import checked


@settings(max_examples=10)
@given(seeds)
def test_the_fast_version_follows_the_supplement(random):
    result = checked(supertree(families(random, 5), algorithm="glue", dup_cost=3, loss_cost=2))
    basis, names = read_trees(result.render("basis")), result.instance.species

    def cheapest(trees):
        """The supplement leaves ties open, so all of them are followed."""
        priced = {tree.topology(): cost(tree, basis, Fraction(2), Fraction(3)) for tree in trees}
        return [tree for tree, price in priced.items() if price == min(priced.values())]

    reached = cheapest(initial_trees(names))
    for _ in range(2):
        reached = [grown for tree in reached for grown in cheapest(extensions(tree, names))]
    assert result.solution.tree in reached
    assert glue(basis, Fraction(2), Fraction(3)).topology() in reached
    again = supertree(
        result.instance.families.trees, basis=result.render("basis"), dup_cost=3, loss_cost=2
    )
    assert (again.algorithm, again.solution.tree) == ("glue", result.solution.tree)
