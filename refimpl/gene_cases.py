"""Fits a random case, whose inputs are gene trees on bare species names, to a program's domain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

import attrs

from refimpl.formats.text import source_from_text
from refimpl.formats.trees import parse_trees


def fitted(inputs: Sequence[str], domain: Mapping[str, Any]) -> tuple[str, ...]:
    numbers, texts = count(1), []
    for text in inputs:
        lines = []
        for tree in parse_trees(source_from_text("case", text)):
            first = {tree.labels[leaf]: leaf for leaf in reversed(tree.leaves)}
            labels = list(tree.labels)
            for leaf in tree.leaves:
                if domain.get("single_copy") and first[labels[leaf]] != leaf:
                    labels[leaf] = ""
                elif domain.get("distinct_genes"):
                    labels[leaf] += f"_{next(numbers)}"
            kept = attrs.evolve(tree, labels=tuple(labels)).restricted(set(filter(None, labels)))
            lines.append(f"{kept}\n")
        texts.append("".join(lines))
    return tuple(texts)
