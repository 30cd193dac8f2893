import json
import re

import pytest

import refimpl
from refimpl.conformance.fixtures import read_fixtures, suite_folder
from refimpl.running import registry
from support import ROOT, cli, solve_case

FIXTURES = read_fixtures(suite_folder())


@pytest.mark.parametrize("problem", registry.names(registry.PROBLEMS))
def test_every_installed_algorithm_conforms(problem, tmp_path):
    report = refimpl.conform(problem=problem, case_timeout=100, save=tmp_path)
    assert report.passed, report.render()
    # Each fixture is answered in full by some algorithm, and each algorithm answers some.
    passed = [
        outcome for outcome in report.outcomes if outcome.status == "passed" and not outcome.detail
    ]
    assert {o.case for o in passed} == {f.id for f in FIXTURES if f.case.problem == problem}
    assert len({o.subject for o in passed}) == len(registry.algorithm_names(problem))


def test_fixtures_have_distinct_names_and_rules_that_exist():
    spec = "".join(page.read_text("utf-8") for page in (ROOT / "spec").glob("*.md"))
    assert {fixture.rule for fixture in FIXTURES} <= set(
        re.findall(r"^\*\*([A-Z]\d+)\.", spec, re.M)
    )
    assert len({fixture.id for fixture in FIXTURES}) == len(FIXTURES)


def test_the_exported_suite_follows_its_schema(tmp_path):
    jsonschema = pytest.importorskip("jsonschema")
    assert cli("conform", "--export", tmp_path).status == 0
    assert read_fixtures(tmp_path) == FIXTURES and (tmp_path / "README.md").exists()
    schema = json.loads((tmp_path / "fixtures.schema.json").read_text())
    for path in [
        *tmp_path.glob("*/*.json"),
        *(ROOT / "plugins/example").glob("*/fixtures/*/*.json"),
    ]:
        jsonschema.validate(json.loads(path.read_text("utf-8")), schema)
    assert "new or empty" in cli("conform", "--export", tmp_path).err


def test_the_transfer_example_has_the_corrected_numbers_of_scenarios():
    cases = {fixture.id: fixture.case for fixture in FIXTURES}
    for name, count in (("transfer-example", 2), ("transfer-example-dearer", 3)):
        case = cases[f"reconcile/{name}"]
        counted = type(case)(case.problem, case.inputs, {**case.options, "count": True})
        assert [solve_case(counted, a).solution.families[0].count for a in ("sliced", "brute")] == [
            count
        ] * 2
