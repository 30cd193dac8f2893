"""Finds plugins by entry point, and imports each only when it is asked for."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from operator import attrgetter
from typing import TypeVar

from refimpl.errors import PluginError, UsageError, suggestion

PROBLEMS = "refimpl.problems"
ALGORITHMS = "refimpl.algorithms"
EVENT_MODELS = "refimpl.event_models"

Plugin = TypeVar("Plugin")


@cache
def _entries() -> dict[str, dict[str, dict[str, str]]]:
    """By group, name and target, the package that claims it. One seen twice is thus no clash."""
    groups: dict[str, dict[str, dict[str, str]]] = {
        group: {} for group in (PROBLEMS, ALGORITHMS, EVENT_MODELS)
    }
    for package, text in _declarations():
        group = ""
        for line in map(str.strip, text.splitlines() if "[refimpl." in text else ()):
            name, _, target = map(str.strip, line.partition("="))
            if line.startswith("["):
                group = line.strip("[]")
            elif group in groups and target and line[0] not in "#;":
                groups[group].setdefault(name, {}).setdefault(target, package)
    return groups


def _declarations() -> Iterator[tuple[str, str]]:
    """The name and the entry_points.txt of each installed package.

    Folders are read directly, since importing `importlib.metadata` is a fifth of a small run.
    """
    finders = (finder for finder in sys.meta_path if hasattr(finder, "find_distributions"))
    if len(list(finders)) > 1 or any(os.path.isfile(p) or p.endswith(".egg") for p in sys.path):
        from importlib import metadata

        for found in metadata.distributions():
            with contextlib.suppress(Exception):  # one damaged package must not stop the others
                yield found.metadata["Name"], found.read_text("entry_points.txt") or ""
        return
    for folder in sys.path:
        for name in os.listdir(folder or ".") if os.access(folder or ".", os.R_OK) else ():
            if name.lower().endswith((".dist-info", ".egg-info")):
                path = os.path.join(folder, name, "entry_points.txt")
                with contextlib.suppress(OSError, ValueError), open(path, "rb") as stream:
                    yield name.rpartition(".")[0].partition("-")[0], stream.read().decode()


def names(group: str) -> list[str]:
    return sorted(_entries()[group])


def clashes(group: str, name: str) -> list[str]:
    """The targets that claim a name but do not get it."""
    claims = _entries()[group][name]
    return sorted(target for target in claims if target != _owner(claims))


def _owner(claims: dict[str, str]) -> str | None:
    """The only claim, or else refimpl's own: installing a plugin never changes a result."""
    if len(claims) == 1:
        return next(iter(claims))
    return next((target for target, package in claims.items() if package == "refimpl"), None)


def load(group: str, name: str, kind: type[Plugin]) -> Plugin:
    claims = _entries()[group][name]
    owner = _owner(claims)
    if owner is None:
        raise PluginError(f"the plugin name {name!r} is claimed by {' and '.join(sorted(claims))}")
    try:
        module, _, attribute = map(str.strip, owner.partition("[")[0].partition(":"))
        plugin: object = import_module(module)
        plugin = attrgetter(attribute)(plugin) if attribute else plugin
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise PluginError(f"the plugin {name!r} ({owner}) is broken: {cause}") from error
    if not isinstance(plugin, kind):
        raise PluginError(f"the plugin {name!r} ({owner}) is not a refimpl {kind.__name__}")
    return plugin


def require(what: str, name: str, known: list[str]) -> None:
    if not names(PROBLEMS):
        raise PluginError("no plugin is registered; install refimpl with pip, as its README says")
    if name not in known:
        near = suggestion(str(name), known)
        raise UsageError(f"unknown {what} {name!r} (there are: {', '.join(known)}){near}")
