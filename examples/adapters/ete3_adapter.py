"""Lets `refimpl conform` test ete3's reconciliation. Run it with a Python that has both.

refimpl conform --random 300 -- python ete3_adapter.py
"""

import json
import re
import sys
from fractions import Fraction

from ete3 import PhyloTree

from refimpl import read_trees


def as_ete(tree):
    return PhyloTree(str(tree.topology()), sp_naming_function=lambda name: name)


def lost_subtrees(reconciled):
    """ete3 grafts in every lost species as a marked leaf. One loss is a whole subtree of them."""
    lost = {}
    for node in reconciled.traverse("postorder"):
        marked = getattr(node, "evoltype", "") == "L"
        lost[node] = all(lost[child] for child in node.children) if node.children else marked
    return sum(lost[node] and not lost[node.up] for node in reconciled.iter_descendants())


def reply(request):
    options = request["options"]
    species = read_trees(options["species"])[0].restricted()
    genes = [tree.restricted() for tree in read_trees(request["inputs"])]
    if "inf" in options.values():
        return {"unsupported": "needs finite costs"}
    if not all(re.fullmatch(r"\w+", leaf) for leaf in species.leaf_labels):
        return {"unsupported": "ete3 does not read quoted names by default"}
    duplications = losses = 0
    for tree in genes:
        reconciled, events = as_ete(tree).reconcile(as_ete(species))
        duplications += sum(event.etype == "D" for event in events)
        losses += lost_subtrees(reconciled)
    cost = duplications * Fraction(options["dup_cost"]) + losses * Fraction(options["loss_cost"])
    return {"cost": str(cost)}


sys.stdin.readline()
supported = {"losses": ["lca"], "dup_cost": None, "loss_cost": None}
domain = {"rooted": True, "binary": True, "unweighted": True, "min_leaves": 2, "min_species": 2}
greeting = {"name": "ete3", "problems": ["reconcile"], "options": supported, "domain": domain}
print(json.dumps(greeting), flush=True)
for line in sys.stdin:
    print(json.dumps(reply(json.loads(line))), flush=True)
