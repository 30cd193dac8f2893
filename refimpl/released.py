"""Keeps a released import path working after its module has moved or been split."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_HOMES: dict[str, list[str]] = {}


def keep_paths(package: str, moved: dict[str, str]) -> None:
    """Let each old module give the names of its new ones: spaces part them, `.` is the package."""
    for old, homes in moved.items():
        _HOMES[f"{package}.{old}"] = [f"{package}.{home}".rstrip(".") for home in homes.split()]


class _Importer:
    """Asked last, so it costs nothing until an old path is imported."""

    def find_spec(self: Any, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _HOMES else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in _HOMES[module.__name__]:
            names = vars(import_module(home))
            vars(module).update({name: names[name] for name in names if name[:2] != "__"})


sys.meta_path.append(_Importer())
