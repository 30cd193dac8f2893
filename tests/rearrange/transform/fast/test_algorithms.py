from functools import cache
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rearrange.cases import THREE, single_copy_case
from refimpl.conformance.fixtures import load_case
from refimpl.context import Context
from refimpl.errors import LimitError
from refimpl.plugin import Case
from refimpl.running import api, registry
from refimpl.running.contents import read_genomes
from refimpl_rearrange import transform_genomes
from refimpl_rearrange.definition.distances import distance_by_formula
from refimpl_rearrange.ends import Numbering
from refimpl_rearrange.transform.fast.weighted import lower_bound
from support import ROOT, checked, shared, shared_rows, solve_case, table

PROBLEM = registry.problem("transform")
SEEDS = st.integers(0, 10**6).map(Random)


def with_options(case, **options):
    return Case(case.problem, case.inputs, options)


@given(SEEDS, st.integers(1, 3))
def test_direct_equals_brute(random, size):
    case = PROBLEM.generate(random, size)
    result = solve_case(case, "direct")
    assert result.optimal
    assert result.cost == solve_case(case, "brute").cost


@given(SEEDS, st.integers(2, 4), st.lists(st.integers(1, 9), min_size=6, max_size=6))
def test_search_and_bound_at_unequal_dcj_costs(random, size, prices):
    kinds = ["cut", "join", "insert", "delete", "sesqui", "double"]
    costs = {f"{kind}_cost": price for kind, price in zip(kinds, prices)}
    case = with_options(single_copy_case("transform", random, size), model="dcj", **costs)
    result, optimum = solve_case(case), solve_case(case, "brute").cost
    assert result.lower_bound == result.cost == optimum
    genomes, costs = result.instance.genomes, result.instance.costs
    assert lower_bound(*map(Numbering(genomes).mates, genomes), costs) * costs.unit <= optimum


@settings(max_examples=60)
@given(SEEDS, st.integers(6, 40), st.sampled_from(["scj", "dcj"]))
def test_sequences_attain_the_formulas(random, size, model):
    case = with_options(single_copy_case("transform", random, size), model=model)
    result = solve_case(case)
    assert result.optimal
    assert result.cost == distance_by_formula(*result.instance.genomes, result.instance.costs)
    bare = transform_genomes(case.inputs[0], model=model, distance_only=True)
    assert (bare.cost, bare.solution.operations) == (result.cost, None)


@given(SEEDS, st.integers(12, 40), st.sampled_from(["cut", "insert", "sesqui", "double"]))
def test_past_the_search_the_sequence_is_valid_and_bounded(random, size, kind):
    case = single_copy_case("transform", random, size)
    operations = solve_case(with_options(case, model="dcj")).cost
    result = solve_case(with_options(case, model="dcj", **{f"{kind}_cost": 3}))
    assert operations <= result.lower_bound <= result.cost <= 3 * operations


def test_a_gap_is_not_called_optimal():
    genomes = ">a\n1 2 3 4 5 6 7 )\n>b\n1 -2 3 -4 5 -6 7 )\n"
    result = checked(transform_genomes(genomes, model="dcj", double_cost=9))
    assert not result.optimal
    assert "not proven least" in result.render()
    with pytest.raises(LimitError, match="at most 5"):
        transform_genomes(genomes, algorithm="brute")


def test_a_search_out_of_time_keeps_a_valid_sequence():
    options = {"model": "dcj", "double_cost": 9, "cut_cost": 9, "join_cost": 9}
    case = Case("transform", (">a\n1 2 ) 3 |\n>b\n1 -2 ) 3 |",), options)
    late = checked(api.solve("transform", load_case(case), None, Context(time_limit=0), {}))
    assert late.lower_bound <= solve_case(case).cost < late.cost


def test_dcj_indel_pairs():
    rows = table(ROOT / "tests/data/genomes/dcj_indel_pairs.tsv")
    assert len(rows) == 200
    for row in rows:
        result = checked(transform_genomes(f">a\n{row['a']}\n>b\n{row['b']}\n", model="dcj"))
        assert (result.cost, result.optimal) == (int(row["distance"]), True), row


@cache
def published(name):
    return read_genomes(shared(f"genomes/{name}/genomes.unimog"))


@pytest.mark.parametrize("row", shared_rows("genomes/dcj.tsv"))
def test_published_dcj_distances(row):
    result = transform_genomes(published(row["set"]), model="dcj", pair=(row["a"], row["b"]))
    assert (checked(result).cost, result.optimal) == (int(row["distance"]), True)


def test_each_step_has_its_structure():
    solution = transform_genomes(">a\n1 2 |\n>b\n1 3 |").solution
    assert list(map(str, solution.structures())) == ["1 2 |", "1 | 2 |", "1 |", "1 | 3 |", "1 3 |"]


@pytest.mark.parametrize(
    "options",
    [{}, {"cut_cost": "1/3"}, {"model": "dcj"}, {"model": "dcj", "join_cost": 2, "double_cost": 3}],
)
def test_a_matrix_holds_the_distance_of_each_ordered_pair(options):
    result = checked(transform_genomes(THREE, **options))
    names = result.to_json()["genomes"]
    for start, row in zip(names, result.solution.matrix):
        for goal, entry in zip(names, row):
            pair = transform_genomes(THREE, pair=(start, goal), algorithm="brute", **options)
            assert entry.cost == pair.cost
    assert transform_genomes(THREE, jobs=2, **options).render("json") == result.render("json")
