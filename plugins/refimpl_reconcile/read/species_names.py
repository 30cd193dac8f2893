"""Finds a species by its name, or at the start or the end of a gene's name."""

from __future__ import annotations

import re

from refimpl.tree import Tree
from refimpl.tree_tools import nhx_value

_FOLD = str.maketrans(" .", "__")


class SpeciesNames:
    """A name matches across `_`, space and `.`, and without a closing `*`, if only one does."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.names = set(tree.leaf_labels)
        meanings: dict[str, set[str]] = {}
        for leaf in tree.leaves:
            name, comments = tree.labels[leaf], tree.comments[leaf]
            for spelling in (name.rstrip("*"), nhx_value(comments, "S"), nhx_value(comments, "TC")):
                folded = spelling.translate(_FOLD)
                for key in (folded, re.sub("_+", "_", folded).rstrip("_")):
                    meanings.setdefault(key, set()).add(name)
        self._folded = {key: min(own) for key, own in meanings.items() if key and len(own) == 1}
        self._longest = max(map(len, [*self.names, *self._folded]))

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.find(name) is not None

    def find(self, name: str) -> str | None:
        return name if name in self.names else self._folded.get(name.rstrip("*").translate(_FOLD))

    def starting(self, gene: str) -> str | None:
        """The longest species that is the whole name, or its start up to a separator."""
        for end in range(min(len(gene), self._longest + 1), 0, -1):
            if (end == len(gene) or not gene[end].isalnum()) and (found := self.find(gene[:end])):
                return found
        return None

    def ending(self, gene: str) -> str | None:
        for start in range(max(0, len(gene) - self._longest - 1), len(gene)):
            if (start == 0 or not gene[start - 1].isalnum()) and (found := self.find(gene[start:])):
                return found
        return None
