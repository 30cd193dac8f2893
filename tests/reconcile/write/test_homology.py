from collections import Counter
from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from reconcile.cases import seeds
from refimpl.tree_tools import random_tree, randomly_dated
from refimpl_reconcile import reconcile


def rows(result, format):
    header, *lines = (line.split("\t") for line in result.render(format).splitlines())
    return [dict(zip(header, cells)) for cells in lines]


def test_a_duplication_before_a_fork():
    result = reconcile("(((a_1,b_1),a_2),c_1);", "((a,b)ab,c);")
    pairs = {
        (r["gene1"], r["gene2"]): (r["relation"], r["clade"]) for r in rows(result, "orthologs")
    }
    assert pairs["a_1", "b_1"] == ("ortholog", "a,b")
    assert pairs["b_1", "a_2"] == ("paralog", "a,b")
    assert pairs["a_2", "c_1"] == ("ortholog", "a,b,c")
    groups = sorted(row["genes"] for row in rows(result, "groups") if row["branch"] == "ab")
    assert groups == ["a_1,b_1", "a_2"]
    assert list(rows(result, "copies")[0].values()) == ["1", "2", "1", "2", "1", "1", "n2", "a,b,c"]


def test_genes_that_part_at_a_transfer_are_xenologs():
    result = reconcile("((a_1,(b_1,c_2)),c_1);", "((a,b),c);", model="undated", dup_cost=9)
    found = [
        {r["gene1"], r["gene2"]} for r in rows(result, "orthologs") if r["relation"] == "xenolog"
    ]
    assert found == [{"b_1", "c_2"}]


@given(seeds, st.sampled_from(["dl", "dtl", "undated"]), st.sampled_from(["root", "lca"]))
def test_copies_balance_the_events_of_each_branch(random, model, losses):
    genes = [f"{random.choice('abcde')}_{number}" for number in range(random.randint(2, 9))]
    species = randomly_dated(random_tree("abcde", random), random)
    result = reconcile(random_tree(genes, random), species, model=model, losses=losses)
    pairs = [sorted((row["gene1"], row["gene2"])) for row in rows(result, "orthologs")]
    assert sorted(pairs) == sorted(map(sorted, combinations(genes, 2)))
    today = [row["genes"] for row in rows(result, "groups") if row["branch"] in tuple("abcde")]
    assert sorted(today) == sorted(genes)

    copies = {key.split()[0]: value for key, value in rows(result, "copies")[0].items()}
    gains = Counter([copies["start"]])
    for record in result.to_json()["families"][0]["scenario"]:
        for event in (*record.get("edge", ()), record):
            change = {"duplication": 1, "loss": -1, "transfer_loss": -1}.get(event["event"], 0)
            gains.update({event["species"]: change})
            gains[event.get("recipient")] += 1
    names = result.instance.species.names
    for name, parent in zip(names, species.parents):
        assert int(copies[name]) == gains[name] + (int(copies[names[parent]]) if parent >= 0 else 0)
