"""Turns what a user hands over (paths, folders, text or models) into texts and models."""

from __future__ import annotations

import contextlib
import os
import re
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, Union

from refimpl.errors import InputError, UsageError
from refimpl.formats.tables import Columns, read_pairs
from refimpl.formats.text import Source, read_stream, source_from_text
from refimpl.tree import Tree

if TYPE_CHECKING:
    from refimpl.structure import Structure

__all__ = ["Columns", "GenomeInput", "Reader", "Source", "TableInput", "TreeInput"]

Model = TypeVar("Model")

TreeInput = Union[str, os.PathLike[str], Tree, Iterable[Union[str, os.PathLike[str], Tree]]]
"""Newick or NEXUS text, the path of a file or folder, a Tree, or several of these."""

TableInput = Union[str, os.PathLike[str], Mapping[Any, Any]]
"""The text or the path of a table, or a mapping."""


class Reader:
    """All the input of one run. It remembers the texts, so standard input is read once."""

    def __init__(
        self, encoding: str | None = None, notice: Callable[[str], None] = lambda message: None
    ) -> None:
        self.encoding = encoding
        self.notice = notice
        self.files: dict[str, Source] = {}
        """The texts that were read, by path."""
        self.watched: list[str] = []
        """The files that a plugin may read for itself."""

    def watch(self, value: Any) -> None:
        """Count the file or folder that a value names, if any, among the run's inputs."""
        if isinstance(value, (str, os.PathLike)) and os.path.exists(value):
            with contextlib.suppress(InputError):
                self.watched += filter(os.path.isfile, _paths(os.fspath(value)))

    def models(
        self, value: Any, kind: type[Model], parse: Callable[[Source], Iterable[Model]]
    ) -> list[Model]:
        """The models in `value`: those it holds already, and those that `parse` reads."""
        found = []
        for part in self._parts(value, kind):
            if isinstance(part, kind):
                found.append(part)
            else:
                found.extend(parse(part))
        return found

    def sources(self, value: Any) -> list[Source]:
        """The texts in a value: one for each file."""
        return self.models(value, Source, lambda source: [source])

    def source(self, value: Any) -> Source:
        """The one text in a value."""
        sources = self.sources(value)
        if len(sources) != 1:
            raise UsageError(f"expected one file, not {len(sources)}", str(value)[:80])
        return sources[0]

    def trees(self, value: Any) -> list[Tree]:
        """At least one tree."""
        from refimpl.formats.trees import parse_trees

        trees = self.models(value, Tree, parse_trees)
        if not trees:
            raise InputError("no tree was given")
        return trees

    def tree(self, value: Any, what: str = "tree") -> Tree:
        """Exactly one tree; `what` names it in an error."""
        trees = self.trees(value)
        if len(trees) > 1:
            raise InputError(f"expected one {what}, found {len(trees)}", trees[1].place)
        return trees[0]

    def genomes(self, value: Any, unterminated: str | None = None) -> list[Structure]:
        """At least one genome. `unterminated` is the shape of a chromosome without a terminator."""
        from refimpl.formats.genomes import parse_genomes
        from refimpl.structure import Structure

        found = self.models(value, Structure, lambda s: parse_genomes(s, unterminated, self.notice))
        if not found:
            raise InputError("no genome was given")
        return found

    def names_in(self, value: Any) -> list[str]:
        """The names that a mapping or a table might list, for suggesting a near spelling."""
        if isinstance(value, Mapping):
            return list(map(str, value))
        return re.findall(r'[^\s,;"]+', self.source(value).text)

    def pairs(self, value: Any, keys: Collection[str], columns: Columns) -> dict[str, str]:
        """What a mapping or a table says of `keys`."""
        if not isinstance(value, Mapping):
            return read_pairs(self.source(value), keys, columns, self.notice)
        table = {str(key): entry for key, entry in value.items() if str(key) in keys}
        for key, entry in table.items():
            if entry is None or (isinstance(entry, float) and entry != entry):
                raise InputError(f"the {columns.key} {key!r} has {entry} for its {columns.value}")
        return {key: str(entry) for key, entry in table.items()}

    def _parts(self, value: Any, kind: type) -> Iterator[Any]:
        if isinstance(value, (kind, Source)):
            yield value
        elif isinstance(value, str) and _is_text(value):
            yield source_from_text("<text>", value)
        elif isinstance(value, (str, os.PathLike)):
            yield from map(self._file, _paths(os.fspath(value)))
        elif isinstance(value, (list, tuple, Iterator)):
            for part in value:
                yield from self._parts(part, kind)
        else:
            raise UsageError(
                f"expected a path, text or a refimpl {kind.__name__}, "
                f"not {type(value).__module__}.{type(value).__name__}"
            )

    def _file(self, path: str) -> Source:
        if path not in self.files:
            try:
                if path == "-":
                    source = read_stream("<stdin>", sys.stdin.buffer, self.encoding, self.notice)
                else:
                    with open(path, "rb") as stream:
                        source = read_stream(path, stream, self.encoding, self.notice)
            except (OSError, ValueError) as error:
                cause = getattr(error, "strerror", None) or error
                raise InputError(f"cannot be read ({cause})", path) from None
            self.files[path] = source
        return self.files[path]


def _is_text(value: str) -> bool:
    """A string is text, not a path, if it looks like trees or has lines, and names no file."""
    trimmed = value.strip()
    looks_like_text = "\n" in value or trimmed[:1] in tuple("([>{") or trimmed.endswith(";")
    return looks_like_text and not os.path.exists(value)


def _paths(path: str) -> list[str]:
    """The path itself, or the visible files of a folder in the order of their names."""
    if not os.path.isdir(path):
        return [path]
    try:
        names = sorted(os.listdir(path))
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", path) from None
    litter = ("thumbs.db", "desktop.ini")
    paths = [
        os.path.join(path, name)
        for name in names
        if not name.startswith(".") and not name.endswith("~") and name.lower() not in litter
    ]
    files = [file for file in paths if not os.path.isdir(file)]
    if not files:
        raise InputError("the folder holds no file", path)
    return files


GenomeInput = Union[
    str, os.PathLike[str], "Structure", Iterable[Union[str, os.PathLike[str], "Structure"]]
]
"""The text of a genome file, the path of a file or folder, a Structure, or several of these."""
