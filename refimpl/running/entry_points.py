"""Finds plugins by entry point, and imports each only when it is asked for."""

from __future__ import annotations

from functools import cache
from importlib import metadata
from typing import TypeVar

from refimpl.errors import PluginError, UsageError, suggestion

PROBLEMS = "refimpl.problems"
ALGORITHMS = "refimpl.algorithms"
EVENT_MODELS = "refimpl.event_models"

Plugin = TypeVar("Plugin")


@cache
def _entries() -> dict[str, dict[str, dict[str, metadata.EntryPoint]]]:
    """Entry points by group, name and target. One package seen twice is thus no clash."""
    groups: dict[str, dict[str, dict[str, metadata.EntryPoint]]] = {
        group: {} for group in (PROBLEMS, ALGORITHMS, EVENT_MODELS)
    }
    for distribution in metadata.distributions():
        try:
            if "[refimpl." not in (distribution.read_text("entry_points.txt") or ""):
                continue
            entries = list(distribution.entry_points)
        except Exception:  # damaged metadata of one package must not stop the others
            continue
        for entry in entries:
            if entry.group in groups:
                groups[entry.group].setdefault(entry.name, {})[entry.value] = entry
    return groups


def names(group: str) -> list[str]:
    return sorted(_entries()[group])


def clashes(group: str, name: str) -> list[str]:
    """The targets that claim a name but do not get it."""
    claims = _entries()[group][name]
    return sorted(target for target in claims if target != _owner(claims))


def _owner(claims: dict[str, metadata.EntryPoint]) -> str | None:
    """The only claim, or else refimpl's own: installing a plugin never changes a result."""
    if len(claims) == 1:
        return next(iter(claims))
    own = [entry.value for entry in metadata.distribution("refimpl").entry_points]
    return next((target for target in claims if target in own), None)


def load(group: str, name: str, kind: type[Plugin]) -> Plugin:
    claims = _entries()[group][name]
    owner = _owner(claims)
    if owner is None:
        raise PluginError(f"the plugin name {name!r} is claimed by {' and '.join(sorted(claims))}")
    try:
        plugin = claims[owner].load()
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
