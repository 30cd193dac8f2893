"""Known answers on published gene trees."""

import pytest

from refimpl import read_trees
from refimpl_reconcile import reconcile
from refimpl_supertree import supertree
from support import ON_PYPY, shared, shared_rows

pytestmark = pytest.mark.skipif(not ON_PYPY, reason="minutes on CPython")


@pytest.mark.parametrize("row", shared_rows("genes/supertrees.tsv"))
def test_best_known_costs(row):
    genes = read_trees(shared(f"genes/{row['genes']}"))
    options = {"dup_cost": row["dup"], "loss_cost": row["loss"], "losses": row["losses"]}
    result = supertree(genes, **options)
    assert result.cost <= int(row["best_cost"])
    assert result.optimal or row["status"] == "best known"
    assert reconcile(genes, result.solution.tree, **options).cost == result.cost


@pytest.mark.parametrize(
    ("name", "clades", "cost"),
    [("guigo53/g.txt", "all", 477), ("fungi16/midpoint_rooted.nwk", "standard", 94994)],
)
def test_ed_dp(name, clades, cost):
    genes = read_trees(shared(f"genes/{name}"))
    result = supertree(genes, algorithm="ed-dp", clades=clades)
    assert result.cost == reconcile(genes, result.solution.tree).cost == cost
