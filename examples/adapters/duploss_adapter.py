"""Lets `refimpl conform` test an installed DupLoss-2, a heuristic: its trees and their costs.

refimpl conform --random 300 -- python duploss_adapter.py PATH/TO/DupLoss-2
"""

import json
import re
import subprocess
import sys

from refimpl import read_trees


def reply(request):
    trees = [tree.restricted().topology() for tree in read_trees(request["inputs"])]
    if not all(re.fullmatch(r"\w+", leaf, re.A) for tree in trees for leaf in tree.leaf_labels):
        return {"unsupported": "needs plain names"}
    flags = ["--quiet", "--seed", "1"] + ["--limit"] * (request["options"]["losses"] == "pruned")
    text = "".join(f"{tree}\n" for tree in trees)
    run = subprocess.run([sys.argv[1], *flags], input=text, capture_output=True, text=True)
    counts = re.search(r"losses: (\d+) \+ (\d+) = (\d+)", run.stdout)
    if run.returncode or not counts:
        return {"error": f"DupLoss-2 ended with status {run.returncode} and no tree"}
    totals = dict(zip(["duplications", "losses", "cost"], map(int, counts.groups())))
    return {"tree": run.stdout.split()[-1], **totals}


sys.stdin.readline()
traits = dict.fromkeys(["rooted", "binary", "unweighted"], True)
greeting = {
    "name": "DupLoss-2",
    "problems": ["supertree"],
    "exact": False,
    "options": {"losses": ["lca", "pruned"]},
    "domain": {**traits, "min_leaves": 2, "min_species": 3},
}
print(json.dumps(greeting), flush=True)
for line in sys.stdin:
    print(json.dumps(reply(json.loads(line))), flush=True)
