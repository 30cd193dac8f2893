"""A shortest DCJ transformation at equal costs (rule G10), in linear time.

Deletions are planned by pairing up the ends of the edges to delete, and insertions are the
deletions of the reverse transformation. What is left between them has equal content.
"""

from __future__ import annotations

from collections.abc import Callable

from refimpl_rearrange.ends import (
    ABSENT,
    FREE,
    Mates,
    Pair,
    Step,
    cut_at,
    delete_segment,
    force_join,
    run_from,
)
from refimpl_rearrange.transform.fast.diagram import (
    CYCLE,
    FREE_IN_A,
    FREE_IN_B,
    ONLY_IN_A,
    ONLY_IN_B,
    component,
    lone_cycles,
    path_kind,
)

Sorter = Callable[[Mates, Mates], list[Step]]
"""Turns its first argument into the second, which has the same edges, and returns the steps."""


def sort_by_doubles(a: Mates, b: Mates) -> list[Step]:
    """Make each join of `b` by one move, then cut what is left over. Each step gains one."""
    steps = [force_join(a, end, mate) for end, mate in enumerate(b) if end < mate != a[end]]
    return steps + [cut_at(a, end) for end in range(len(a)) if a[end] != b[end]]


def dcj_steps(
    start: Mates, goal: Mates, sort: Sorter = sort_by_doubles, gather: bool = True
) -> list[Step]:
    """Delete, sort, insert. Without `gather`, each run of unshared edges is an indel as it lies."""
    a, b = list(start), list(goal)
    pairs_in_a, pairs_in_b = _best_pairing(start, goal) if gather else ([], [])
    deletions = _delete_unshared(a, goal, pairs_in_a)
    insertions = [step.undone() for step in reversed(_delete_unshared(b, start, pairs_in_b))]
    return deletions + sort(a, b) + insertions


def _best_pairing(a: Mates, b: Mates) -> tuple[list[Pair], list[Pair]]:
    """Pair the tips a, and the tips b, so as to close most cycles and paths from A to B."""
    paths: list[list[Pair]] = [[] for _ in range(CYCLE + 1)]
    seen = [0] * len(a)
    for end in range(len(a)):
        if not seen[end] and (a[end] == ABSENT) != (b[end] == ABSENT):
            kind, one, other = component(a, b, end, seen, 1)
            paths[kind].append((one, other))
    bridges = paths[path_kind(ONLY_IN_A, ONLY_IN_B)]
    pairings = []
    for side, tip in enumerate((ONLY_IN_A, ONLY_IN_B)):
        from_a = [last for _, last in paths[path_kind(FREE_IN_A, tip)]]
        from_b = [last for _, last in paths[path_kind(FREE_IN_B, tip)]]
        matched = min(len(from_a), len(from_b))
        # Bridges come first, so that the same two meet on both sides and close a cycle.
        rest = [bridge[side] for bridge in bridges] + from_a[matched:] + from_b[matched:]
        pairings.append(
            [*paths[path_kind(tip, tip)], *zip(from_a, from_b), *zip(rest[::2], rest[1::2])]
        )
    return pairings[0], pairings[1]


def _delete_unshared(mates: Mates, other: Mates, pairs: list[Pair]) -> list[Step]:
    """Join each pair, which merges two runs or else deletes one; then delete any run left."""
    steps = [delete_segment(mates, cycle) for cycle in lone_cycles(mates, other)]
    far_end = {
        entry: run_from(mates, other, entry)[-1] ^ 1
        for entry, mate in enumerate(mates)
        if other[entry] == ABSENT != mate and (mate == FREE or other[mate] != ABSENT)
    }
    for one, two in pairs:
        if one not in far_end:  # inside a run, and joined already
            continue
        left, right = far_end.pop(one), far_end.pop(two)
        if left == two:
            steps.append(delete_segment(mates, run_from(mates, other, one)))
        else:
            steps.append(force_join(mates, one, two))
            far_end[left], far_end[right] = right, left
    for entry in far_end:
        if mates[entry] != ABSENT:
            steps.append(delete_segment(mates, run_from(mates, other, entry)))
    return steps
