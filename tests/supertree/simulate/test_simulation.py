import re

import pytest

import refimpl
from refimpl import RefimplError, read_trees
from refimpl_reconcile import reconcile
from refimpl_supertree import supertree
from support import ROOT, cli


def test_without_events_every_gene_tree_is_the_species_tree():
    record = refimpl.simulate(
        "supertree", leaves=11, shape="random", trees=3, dup_prob=0, loss_prob=0
    )
    trees = read_trees([record["species_tree"], *record["gene_trees"]])
    assert len({tree.topology() for tree in trees}) == 1


def test_the_rates_are_those_described():
    # One fork: the root tube holds 1/(1 - 2p) × (1 - p) lineages, and each is lost on one side
    # with probability 1 - (1 - q)².
    options = {"species": "(a,b);", "trees": 4000, "min_leaves": 1}
    means = refimpl.simulate("supertree", dup_prob="0.2:0", loss_prob="0.5", **options)["means"]
    assert means["duplications"] == pytest.approx(1 / 3, abs=0.05)
    assert means["losses"] == pytest.approx(4 / 3 * 0.75, abs=0.05)


def test_the_true_history_is_a_scenario():
    options = {"leaves": 8, "trees": 100, "transfer_prob": "0.1", "min_leaves": 4, "max_leaves": 12}
    record = refimpl.simulate("supertree", seed=3, **options)
    assert (
        record
        == refimpl.simulate("supertree", seed=3, **options)
        != refimpl.simulate("supertree", **options)
    )
    assert all(4 <= len(tree.leaves) <= 12 for tree in read_trees(record["gene_trees"]))
    events = sum(record["means"][key] for key in ("duplications", "losses", "transfers"))
    result = reconcile(record["gene_trees"], record["species_tree"], model="dtl", transfer_cost=1)
    assert record["means"]["transfers"] > 0 and not result.notices
    assert result.cost <= round(100 * events)


def test_an_impossible_filter_ends():
    with pytest.raises(RefimplError, match="size filter"):
        refimpl.simulate("supertree", leaves=2, dup_prob=0, min_leaves=3)


def test_the_experiment_reports_each_algorithm():
    record = refimpl.experiment("supertree", settings="random40", repeats=1, trees=15)
    assert [row["algorithm"] for row in record["summary"]] == ["ed-dp", "glue", "search"]
    assert record["trials"][0]["search"]["cost"] <= record["trials"][0]["true_cost"]


def test_basis_trees_are_saved_even_without_a_tree(tmp_path):
    genes, basis = "(a,b); (a,c); (a,d);", tmp_path / "basis"
    failed = cli("run", "supertree", genes, "--algorithm", "ed-dp", "--save-basis", basis)
    assert (failed.status, failed.out, len(read_trees(basis))) == (3, "", 7)
    assert (
        cli("run", "supertree", genes, "--basis", basis).out
        == cli("run", "supertree", genes, "--algorithm", "glue").out
    )


@pytest.mark.parametrize(
    "clades", ["a b\nc,d\n{c, d, e}\n", "# mine\n'a';\"b\"\nc\td\te\nd c\n", "((a,b),((c,d),e));"]
)
def test_a_file_of_clades(clades):
    result = supertree(ROOT / "examples/ten-gene-trees.nwk", algorithm="ed-dp", clades=clades)
    assert (result.cost, result.to_json()["basis_sets"]) == (58, 9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "ed-dp", "clades": "all"}, "20 species"),
        ({"clades": "all"}, "20 species"),
        ({"algorithm": "brute"}, "8 species"),
        ({"algorithm": "glue", "model": "dtl"}, "not --model dtl"),
        (
            {"require": "s1,s2\ns3,s44\n"},
            "<text>:2: the species 's44' is in no gene tree; did you mean",
        ),
    ],
)
def test_refusals(options, message):
    with pytest.raises(RefimplError, match=re.escape(message)):
        supertree("(" * 20 + "s0" + "".join(f",s{n})" for n in range(1, 21)) + ";", **options)


def test_no_transfer_leaves_the_stem():
    record = refimpl.simulate("supertree", species="((a,b));", transfer_prob="0.3", trees=20)
    assert record["means"]["transfers"] > 0
