import json
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import refimpl
from refimpl import RefimplError
from refimpl.conformance.fixtures import load_case
from refimpl.formats.text import Source
from refimpl.judging.answer_files import parse_answer
from refimpl.judging.judge import judge
from refimpl.judging.verdict import Bounds
from refimpl.running import registry
from refimpl.strategies import cases, gene_families, structures
from support import ROOT, cli, solve_case

PROBLEMS = registry.names(registry.PROBLEMS)
GENES = "((a,b),c); ((a,b),c); ((a,c),b);"
seeds = st.integers(0, 10**9).map(Random)


@pytest.mark.parametrize(
    ("answer", "valid", "cost_correct", "optimal", "status"),
    [
        ("(c,(b,a));", True, None, True, 0),
        ("((a,c),b);", True, None, False, 1),
        ("((a,c),x);", False, None, None, 1),
        ("(a,b,c);", False, None, None, 1),
        ("4", None, None, True, 0),
        ("4.0", None, None, True, 0),
        ("7/2", None, False, None, 1),
        ("5", None, None, False, 1),
        ('{"tree": "((a,b),c);", "cost": 3}', True, False, True, 1),
        ('{"tree": "((a,c),b);", "cost": 8, "optimal": false}', True, True, False, 0),
        ('{"tree": "((a,c),b);", "optimal": false, "lower_bound": 5}', True, None, False, 1),
    ],
)
def test_three_findings(answer, valid, cost_correct, optimal, status):
    run = cli("check", "supertree", GENES, "--answer", answer, "--format", "json")
    assert [run.json[key] for key in ("valid", "cost_correct", "optimal")] == [
        valid,
        cost_correct,
        optimal,
    ]
    assert run.status == status
    assert run.json["rule"] == ("S1" if valid is False else None)


def test_without_time_optimality_is_not_decided():
    words = ["check", "reconcile", GENES, "--species", "((a,b),c);", "--time-limit", 0, "--answer"]
    answer = refimpl.run("reconcile", GENES, species="((a,b),c);").render("json")
    assert cli(*words, answer)[:2] == (
        0,
        "witness: valid, cost 4\nclaimed cost: 4, correct\n"
        "optimal: not decided; the optimum is at least 0\n"
        "not checked: lower_bound, optimal\naccepted\n",
    )
    assert cli(*words, "4").status == 3


def test_a_misspelt_witness_is_pointed_out():
    verdict = refimpl.check("maf", "(a,b); (a,b);", answer={"cost": 0, "forrest": ["a;"]})
    assert "keys that are no witness: forrest" in str(verdict)


def test_the_fields_own_formats():
    trees = "((1,2),(3,4)); ((1,3),(2,4)); ((1,2),(4,3));"
    forest = refimpl.check("maf", trees, answer="#s name\n(1,2);\n3;\n4;\n", no_root_marker=True)
    assert (forest.valid, forest.cost, forest.optimal) == (True, 2, True)
    assert refimpl.check("maf", trees, answer="(1,2);\n(3,4);\n").rule == "F6"
    genomes, tree = (ROOT / f"examples/six-structures.{kind}" for kind in ("unimog", "nwk"))
    ancestors = refimpl.run("ancestors", genomes, tree=tree).render("unimog")
    verdict = refimpl.check("ancestors", genomes, tree=tree, answer=ancestors)
    assert (verdict.cost, verdict.optimal, verdict.remarks) == (15, True, {"locally_minimal": True})


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=15)
@given(data=st.data())
def test_what_run_prints_is_accepted(problem, data):
    result = solve_case(data.draw(cases(problem, max_size=4)))
    bounds = Bounds(result.lower_bound, result.cost)
    verdict = judge(problem, result.instance, json.loads(result.render("json")), lambda: bounds)
    assert verdict.valid and verdict.cost_correct and verdict.accepted


def damage(value, random):
    """Change one place of a JSON value."""
    if isinstance(value, (dict, list)) and value and random.random() < 0.9:
        key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if random.random() < 0.15:
            del value[key]
        else:
            value[key] = damage(value[key], random)
        return value
    return random.choice(
        [None, True, -1, 0, 1, 10**30, "", "a", "n1", "(a,b);", "1_h", "loss", [], [[]], {}]
    )


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=12)
@given(random=seeds)
def test_a_damaged_answer_never_crashes_or_beats_the_optimum(problem, random):
    result = solve_case(registry.problem(problem).generate(random, 3))
    text = result.render("json")
    for _ in range(40):
        try:
            answer = parse_answer(
                problem,
                result.instance,
                Source("answer", json.dumps(damage(json.loads(text), random))),
            )
            verdict = judge(
                problem, result.instance, answer, lambda: Bounds(result.lower_bound, result.cost)
            )
        except RefimplError as error:
            assert error.exit_status == 2 and error.cause
        else:
            assert not verdict.valid or verdict.cost >= result.lower_bound


@pytest.mark.parametrize("problem", PROBLEMS)
@given(
    text=st.text('{}[]()<>/,;:"|\n 1a-', max_size=20)
    | st.sampled_from(['{"a":' * 9999, "9" * 9999, '{"cost":1e999999}'])
)
def test_any_text_gives_a_verdict_or_a_clear_error(problem, text):
    instance = load_case(registry.problem(problem).generate(Random(0), 2))
    try:
        verdict = judge(
            problem, instance, parse_answer(problem, instance, Source("answer", text)), Bounds
        )
    except RefimplError as error:
        assert error.exit_status == 2 and error.place
    else:
        assert str(verdict)


@given(gene_families(binary=False), structures())
def test_the_published_strategies_give_valid_input(families, structure):
    species, genes = families
    assert refimpl.run("reconcile", genes, species=species).optimal
    assert not structure.repeated_edges()
