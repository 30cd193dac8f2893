"""Seeded random cases, their optima, and the counterexamples that failures shrink to."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from refimpl.conformance.fixtures import load_case
from refimpl.conformance.shrinking import shrunk, size_of
from refimpl.conformance.subjects import SKIPPED, SUBOPTIMAL, TIMED_OUT, WRONG, Subject
from refimpl.conformance.trial import Finding, try_case
from refimpl.context import Context
from refimpl.errors import RefimplError
from refimpl.judging.verdict import Bounds, solved_bounds
from refimpl.plugin import Case
from refimpl.running import registry

LARGEST_SIZE = 10
ORACLE_SECONDS = 20
MAX_SHRINKING_TRIES = 600
MAX_TRIES_AFTER_A_HANG = 8
FRESH_TRIES = 150


def random_cases(problem: str, count: int, context: Context) -> Iterator[Case]:
    """Their sizes grow from 1 to LARGEST_SIZE."""
    generate = registry.problem(problem).generate
    for number in range(count):
        yield generate(context.random(problem, number), 1 + number * LARGEST_SIZE // count)


def optimum_of(case: Case, algorithm: str | None = None) -> Bounds:
    """Bounds from the installed algorithms; none at all for a case that they refuse."""
    with contextlib.suppress(RefimplError):
        context = Context(time_limit=ORACLE_SECONDS)
        return solved_bounds(case.problem, load_case(case), algorithm, context)
    return Bounds()


def try_random(subject: Subject, case: Case) -> Finding:
    # An installed algorithm must not be its own judge, so brute goes first where it can.
    optimum = optimum_of(case, None if subject.is_outside or size_of(case) > 16 else "brute")
    if optimum.upper is None:
        return SKIPPED, "no reference answer"
    return try_case(subject, case, optimum, {})


def counterexample(
    subject: Subject, case: Case, finding: Finding, context: Context
) -> tuple[Case, Finding]:
    """A small case that fails in the same way."""
    alike = {WRONG, SUBOPTIMAL} if finding[0] in (WRONG, SUBOPTIMAL) else {finding[0]}
    tries = MAX_TRIES_AFTER_A_HANG if finding[0] == TIMED_OUT else MAX_SHRINKING_TRIES
    findings = {repr(case): finding}

    def still_fails(candidate: Case) -> bool:
        nonlocal tries
        if tries <= 0 or context.expired() or subject.adapted(candidate) != candidate:
            return False
        found = findings[repr(candidate)] = try_random(subject, candidate)
        tries -= found[0] != SKIPPED
        context.progress(f"shrinking a failure of {case.problem}")
        return found[0] in alike

    smallest = shrunk(case, still_fails)
    # Removing parts cannot change a shape, so small cases drawn afresh may do better.
    generate = registry.problem(case.problem).generate
    for number in range(FRESH_TRIES):
        fresh = subject.adapted(generate(context.random("fresh", number), 1 + number % 4))
        if size_of(fresh) < size_of(smallest) and still_fails(fresh):
            smallest = shrunk(fresh, still_fails)
    return smallest, findings[repr(smallest)]
