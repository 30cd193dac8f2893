"""From the inputs and options of a run to its instance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from refimpl.errors import UsageError
from refimpl.reader import Reader
from refimpl_reconcile.instance import Instance, Rules, SpeciesTree
from refimpl_reconcile.read.families import load_families
from refimpl_reconcile.read.options import ReconcileOptions


def load_instance(inputs: Sequence[Any], values: Mapping[str, Any], reader: Reader) -> Instance:
    options = ReconcileOptions.of(values)
    if options.outgroup:
        if options.rooting not in (None, "outgroup"):
            raise UsageError("--outgroup goes with --rooting outgroup")
        options = attrs.evolve(options, rooting="outgroup")
    given = reader.tree(options.species, "species tree")
    rules = Rules(options.model, values, options.losses, given.restricted())
    species = SpeciesTree(given, rules.dated, reader.notice)
    return Instance(
        load_families(inputs, options, reader, species.leaf_of),
        species,
        rules,
        options.count,
        options.frequencies,
        options.list or 0,
        options.sample or 0,
    )
