"""What refimpl's own algorithms know of an instance, for judging an answer."""

from __future__ import annotations

import contextlib
from typing import Any

from refimpl.context import Context
from refimpl.errors import InfeasibleError, RefimplError
from refimpl.judging.verdict import Bounds
from refimpl.running import registry


class Reference:
    """Solves each instance once with each algorithm, within one time limit."""

    def __init__(self, name: str, context: Context) -> None:
        self._name, self._problem, self.context = name, registry.problem(name), context
        self._found: dict[tuple[int, str], tuple[Any, Any]] = {}

    def _outcome(self, instance: Any, algorithm: str | None) -> Any:
        key = id(instance), algorithm or self._problem.default_algorithm(instance)
        if key not in self._found:
            try:
                self.context.check_time()
                chosen = registry.algorithm(self._name, key[1])
                self._found[key] = instance, self._problem.solve(instance, chosen, self.context)
            except RefimplError as error:
                self._found[key] = instance, error
        return self._found[key][1]

    def solution(self, instance: Any, algorithm: str | None = None) -> Any:
        found = self._outcome(instance, algorithm)
        return None if isinstance(found, RefimplError) else found

    def bounds(self, instance: Any, first: str | None = None) -> Bounds:
        """What the first algorithm finds, and while a gap remains, the default and the exact."""
        with contextlib.suppress(RefimplError):
            if own := self._problem.bounds_for_checking(instance, self.context):
                return Bounds(own.lower_bound, own.cost, "solving")
        usual = dict.fromkeys(filter(None, [first, self._problem.default_algorithm(instance)]))
        bounds = Bounds()
        for name in {**usual, **dict.fromkeys(registry.algorithm_names(self._name))}:
            if bounds.meet or not (name in usual or self._is_exact(name)):
                continue
            found, source = self._outcome(instance, name), f"solving with {name}"
            if isinstance(found, InfeasibleError):
                return Bounds(source=source, is_infeasible=True)
            if isinstance(found, RefimplError) or found.exit_status:
                continue
            if found.optimal or bounds.upper is None:
                bounds = Bounds(found.lower_bound, found.cost, source)
        return bounds

    def _is_exact(self, algorithm: str) -> bool:
        try:
            return registry.algorithm(self._name, algorithm).exact
        except RefimplError:
            return False


def solved_bounds(name: str, instance: Any, first: str | None, context: Context) -> Bounds:
    return Reference(name, context).bounds(instance, first)
