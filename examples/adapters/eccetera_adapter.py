"""Lets `refimpl conform` test an installed ecceTERA, with its recPhyloXML.

refimpl conform --random 300 -- python eccetera_adapter.py PATH/TO/ecceTERA [root]

With `root`, families start at the species root, and not at their last common ancestor.
"""

import json
import re
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import attrs

from refimpl import read_trees

PROGRAM = str(Path(sys.argv[1]).resolve())
FROM_ROOT = sys.argv[2:] == ["root"]


def settings(options):
    costs = {"dupli": "dup_cost", "HGT": "transfer_cost", "loss": "loss_cost"}
    return {
        **{f"{key}.cost": float(Fraction(options.get(name, 3))) for key, name in costs.items()},
        "dated": 2 * (options["model"] == "dtl"),
        "compute.T": int(options["model"] != "dl"),
        "compute.TL": int(options["model"] != "dl"),
        "compute.TD": int(options.get("extinct", False)),
        "gene.origination.species.root": int(FROM_ROOT),
        "print.reconciliations": 1,
        "recPhyloXML.reconciliation": 1,
    }


def reconciled(genes, species, options):
    """The cost that it prints, and the scenario that it writes."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "genes").write_text(f"{genes.topology()}\n")
        Path(folder, "species").write_text(f"{species}\n")
        given = {"gene.file": "genes", "species.file": "species", **settings(options)}
        words = [f"{key}={value}" for key, value in given.items()]
        run = subprocess.run([PROGRAM, *words], cwd=folder, capture_output=True, text=True)
        cost = re.search(r"parsimonious reconciliation: (\S+)", run.stdout)
        files = sorted(Path(folder).glob("*_symmetric.recPhyloXML"))
        if not cost or not files:
            raise ValueError(f"status {run.returncode}: {(run.stdout + run.stderr)[-200:]}")
        return Fraction(cost[1]).limit_denominator(1000), files[0].read_text()


def reply(request):
    (genes,) = (tree.restricted() for tree in read_trees(request["inputs"]))
    options = request["options"]
    if any(genes.comments):
        return {"unsupported": "it reads a gene's species from its name"}
    # The request's own species tree has lengths that count the time slices.
    (species,) = read_trees(request["species_tree"])
    labels = ["" if below else name for name, below in zip(species.labels, species.children)]
    try:
        cost, xml = reconciled(genes, attrs.evolve(species, labels=tuple(labels)), options)
    except ValueError as error:
        return {"error": str(error)}
    return {"cost": str(cost), "answer": xml}


sys.stdin.readline()
traits = dict.fromkeys(["rooted", "binary", "unweighted", "distinct_genes", "ordered_forks"], True)
greeting = {
    "name": "ecceTERA",
    "problems": ["reconcile"],
    "options": {
        "model": ["dtl", "undated", "dl"],
        "losses": ["root" if FROM_ROOT else "lca"],
        # With the extinct lineage, its root is one that it adds above the given one.
        "extinct": [False] if FROM_ROOT else [False, True],
        # It compares costs as floats, and takes neither 0 nor inf.
        **{f"{event}_cost": [2, 1, 3, 4, 5, "1/2"] for event in ("dup", "loss", "transfer")},
    },
    "domain": {**traits, "max_trees": 1, "min_leaves": 2, "min_species": 2},
}
print(json.dumps(greeting), flush=True)
for line in sys.stdin:
    print(json.dumps(reply(json.loads(line))), flush=True)
