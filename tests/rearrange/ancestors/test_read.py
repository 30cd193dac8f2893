import pytest

from rearrange.cases import SIX
from refimpl.errors import InputError, LimitError, UnsupportedError
from refimpl_rearrange import reconstruct_ancestors


def test_refusals():
    with pytest.raises(InputError, match=r"the leaf 'mous' has no genome; did you mean 'mouse'\?"):
        reconstruct_ancestors(">mouse\n1 |\n>rat\n1 |", "(mous,rat);")
    with pytest.raises(UnsupportedError, match="needs --model scj"):
        reconstruct_ancestors(*SIX, model="dcj", algorithm="sankoff")
    with pytest.raises(LimitError, match="at most 5"):
        reconstruct_ancestors(">a\n1 2 3 4 5 6 |\n>b\n1 |", "(a,b);", algorithm="brute")


def test_inner_nodes_get_names_of_their_own():
    genomes = "".join(f">{name}\n1 |\n" for name in ["a", "b", "node1", "Mus m", "e", "f"])
    result = reconstruct_ancestors(genomes, "(((a,b)95,(node1,Mus_m)a),(e,f)'=x y');")
    assert list(result.solution.ancestors) == ["node2", "node3", "node4", "=x y", "node5"]
    assert "'=x y\te\t0" in result.render("tsv")
    assert result.render("newick").endswith("(e:0,f:0)'=x y':0)node5;\n")
