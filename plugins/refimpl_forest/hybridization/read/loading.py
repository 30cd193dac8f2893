"""From the inputs and options of a run to its instance, and from a text to an answer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from refimpl.errors import InputError
from refimpl.plugin import Json
from refimpl.reader import Reader, Source
from refimpl_forest.hybridization.instance import Instance
from refimpl_forest.hybridization.read.enewick import has_hybrid_tag, read_network
from refimpl_forest.read.options import TreeOptions
from refimpl_forest.read.trees import read_input, trees_in_common


def load_instance(inputs: Sequence[Any], values: Mapping[str, Any], reader: Reader) -> Instance:
    trees = read_input(inputs, reader)
    if len(trees) > 2:
        raise InputError(f"{len(trees)} trees were given, but hybrid compares 2", trees[2].place)
    return trees_in_common(trees, TreeOptions.of(values), True, reader.notice)


def read_answer(source: Source) -> Json:
    """The first network of a file; or else a forest, with a tree for each component."""
    if has_hybrid_tag(source):
        return {"network": str(read_network(source))}
    return {"forest": [str(component) for component in Reader().trees(source)]}
