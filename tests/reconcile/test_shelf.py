"""Families that the command line keeps packed give the output of those kept as objects."""

import pytest

from refimpl.running import api, registry
from refimpl_reconcile.instance import shelf
from refimpl_reconcile.read import assignment
from support import ROOT, cli

GENES = """
[&W 1/3] ((ash_1:0.5,'elm_é x':1e-3)90:2[&&NHX:B=7],(oak_1,ash_2));
((ash_1,fir_1),(yew_1,oak_1,elm_1));
(ash_1,(fir_1,oak_2),(fir_2,yew_1));
((ash_1,oak_1),(fir_1,ash_3));
"""
SAMPLE = "((ash_1,elm_1),(oak_1,fir_1)); ((ash_1,oak_1),(elm_1,fir_1));"
SPECIES = ROOT / "examples/species.nwk"


@pytest.mark.parametrize("format", api.formats_of(registry.problem("reconcile")))
@pytest.mark.parametrize(
    "words",
    [
        [GENES],
        [GENES, "--species-sep", "_", "--losses", "pruned", "--jobs", 2],
        [GENES, "--model", "dtl", "--extinct", "--list", 2, "--sample", 2, "--frequencies"],
        [GENES + "(ash_1,pine_1);", "--species-sep", "_", "--model", "undated", "--skip-bad"],
        [SAMPLE, "--samples", "--model", "undated"],
    ],
    ids=["dl", "workers", "scenarios", "skipping", "sample"],
)
def test_packing_changes_nothing(words, format, monkeypatch):
    command = ["run", "reconcile", *words, "--species", SPECIES, "--format", format]
    plain, packed, dumps = cli(*command), [], shelf.marshal.dumps
    monkeypatch.setattr(shelf, "LIVE_NODES", 0)
    monkeypatch.setattr(shelf.marshal, "dumps", lambda item: packed.append(item) or dumps(item))
    assert plain.status == 0 and cli(*command) == plain and packed


@pytest.mark.parametrize("most", [0, 127, 128, 32767, 32768, 1 << 40])
def test_numbers_keep_their_value(most):
    assert shelf.array(*shelf.packed_numbers([-1, most])).tolist() == [-1, most]


@pytest.mark.parametrize("nodes", [10, 20, 40])
def test_packing_may_begin_midway(nodes, monkeypatch):
    command = ["run", "reconcile", GENES, "--species", SPECIES, "--model=mdc", "--format=json"]
    plain = cli(*command)
    monkeypatch.setattr(shelf, "LIVE_NODES", nodes)
    monkeypatch.setattr(assignment, "_HELD_GENES", 1)
    assert plain.status == 0 and cli(*command) == plain
