"""Import paths that a release had."""

from importlib import import_module

import pytest

import refimpl
from support import ROOT


@pytest.mark.parametrize(
    "name",
    [
        "refimpl.api.Result",
        "refimpl.catalogue.list_plugins",
        "refimpl.contents.read_genomes",
        "refimpl.registry.event_model",
        "refimpl.verdict.Verdict",
        "refimpl_example.MODEL",
        "refimpl_forest.api.maf",
        "refimpl_forest.model.ForestSolution",
        "refimpl_forest.table.DistanceTable",
        "refimpl_rearrange.ancestors.model.Reconstruction",
        "refimpl_rearrange.transform.model.Transformation",
        "refimpl_reconcile.solution.Reconciliation",
        "refimpl_supertree.solution.Supertree",
    ],
)
def test_a_moved_name_is_still_found(name, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "plugins/example")
    module, _, attribute = name.rpartition(".")
    assert hasattr(import_module(module), attribute)


def test_it_is_the_same_object():
    assert refimpl.api.Result is refimpl.Result
