"""Counting, listing and sampling the optimal scenarios of a family (rule T5)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from refimpl.context import Context
from refimpl_reconcile.fast.optima import START, Choice, Optima, State
from refimpl_reconcile.solution import Step


def first_choices(optima: Optima) -> Iterator[Choice]:
    """The choices of the first optimal scenario, from the root down. Nothing is counted."""
    pending = [START]
    while pending:
        choice = next(optima.choices(pending.pop()))
        pending += choice[1]
        yield choice


def steps_of(choices: Iterable[Choice]) -> list[Step]:
    steps = [step for step, _ in choices if step is not None]
    return sorted(steps, key=lambda step: step.node)


class Scenarios:
    """Linear in the number of optimal choices, however many scenarios they make up."""

    def __init__(self, optima: Optima, context: Context) -> None:
        self._choices: dict[State, list[Choice]] = {}
        self._counts: dict[State, int] = {}
        """Filled after the states that each leads to."""
        pending = [START]
        while pending:
            state = pending[-1]
            if state not in self._choices:
                if len(self._choices) % 1024 == 0:
                    context.check_time()
                self._choices[state] = list(optima.choices(state))
                pending += [
                    s for _, after in self._choices[state] for s in after if s not in self._counts
                ]
                continue
            if pending.pop() not in self._counts:
                self._counts[state] = sum(map(self._ways, self._choices[state]))
        self.count = self._counts[START]

    def _ways(self, choice: Choice) -> int:
        return math.prod(self._counts[state] for state in choice[1])

    def numbered(self, number: int) -> list[Step]:
        """Scenario 0 … count − 1. A uniform number thus gives a uniform sample."""
        made = []
        pending = [(START, number)]
        while pending:
            state, number = pending.pop()
            for choice in self._choices[state]:
                if number < self._ways(choice):
                    break
                number -= self._ways(choice)
            made.append(choice)
            for following in choice[1]:
                number, own = divmod(number, self._counts[following])
                pending.append((following, own))
        return steps_of(made)

    def occurrences(self) -> dict[Step, int]:
        """How often each event occurs in all the scenarios together, whatever its slice."""
        around = dict.fromkeys(self._counts, 0)  # the ways to complete a scenario around a state
        around[START] = 1
        occurrences: dict[Step, int] = {}
        for state in reversed(self._counts):
            for choice in self._choices[state]:
                step, following = choice
                ways = around[state] * self._ways(choice)
                if step is not None:
                    event = step._replace(slice=-1)
                    occurrences[event] = occurrences.get(event, 0) + ways
                for later in following:
                    around[later] += ways // self._counts[later]
        return dict(sorted(occurrences.items()))
