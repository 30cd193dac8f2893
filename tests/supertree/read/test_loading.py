import pytest

from refimpl import RefimplError
from refimpl_supertree import supertree


def test_clades_as_python_lists_and_a_misspelt_clade_set():
    assert {"a", "c"} in supertree("((a,b),c);", require=[["a", "c"]]).solution.tree.clades()
    with pytest.raises(RefimplError, match="did you mean 'all'"):
        supertree("((a,b),c);", clades="al")


def test_a_weightless_tree_cannot_forbid():
    with pytest.raises(RefimplError, match=r"weight 0.*--ignore-weights"):
        supertree("[&W 0]((a,c),b); (a,b);", dup_cost="inf")
