"""The diagram of two structures, and the DCJ distance at equal costs (rule G9), in linear time.

The distance is that of Braga, Willing and Stoye, Double cut and join with insertions and
deletions, Journal of Computational Biology 18 (2011).
"""

from __future__ import annotations

from refimpl_rearrange.ends import ABSENT, FREE, Mates, run_from

# Why a path stops: the tips that rule G9 calls A, B, a and b.
FREE_IN_A, FREE_IN_B, ONLY_IN_A, ONLY_IN_B = range(4)

# A census counts the paths with the tips s <= t at 4 * s + t, and then these.
CYCLE, LONE_CYCLE, SHARED_EDGE = 16, 17, 18

Census = list[int]


def path_kind(one_tip: int, other_tip: int) -> int:
    return 4 * min(one_tip, other_tip) + max(one_tip, other_tip)


def component(a: Mates, b: Mates, start: int, seen: list[int], mark: int) -> tuple[int, int, int]:
    """The kind of the component through `start`, and its two last ends in the order of their tips.

    Every end of the component gets `mark` in `seen`.
    """
    seen[start] = mark
    one, stopped_in_a = _walk(a, b, start, seen, mark)
    if one < 0:
        return CYCLE, start, start
    other, stopped_in_b = _walk(b, a, start, seen, mark)
    one_tip, other_tip = _tip(a, b, one, stopped_in_a), _tip(a, b, other, not stopped_in_b)
    if one_tip <= other_tip:
        return 4 * one_tip + other_tip, one, other
    return 4 * other_tip + one_tip, other, one


def _walk(first: Mates, second: Mates, start: int, seen: list[int], mark: int) -> tuple[int, bool]:
    """The last end along alternating joins (-1 on a cycle), and whether `first` has no more."""
    end = start
    while True:
        step = first[end]
        if step < 0:
            return end, True
        seen[step] = mark
        end = second[step]
        if end < 0:
            return step, False
        if end == start:
            return -1, False
        seen[end] = mark


def _tip(a: Mates, b: Mates, end: int, stopped_in_a: bool) -> int:
    if stopped_in_a:
        return FREE_IN_A if a[end] == FREE else ONLY_IN_B
    return FREE_IN_B if b[end] == FREE else ONLY_IN_A


def lone_cycles(one: Mates, other: Mates) -> list[list[int]]:
    """The cycles of `one` that share no edge with `other`."""
    cycles = []
    seen = [False] * (len(one) // 2)
    for tail in range(0, len(one), 2):
        if other[tail] == ABSENT != one[tail] and not seen[tail >> 1]:
            segment = run_from(one, other, tail)
            if one[segment[-1] ^ 1] == tail:
                cycles.append(segment)
            for entry in segment + run_from(one, other, tail + 1):
                seen[entry >> 1] = True
    return cycles


def take_census(a: Mates, b: Mates) -> Census:
    census = [0] * (SHARED_EDGE + 1)
    seen = [0] * len(a)
    for end in range(len(a)):
        if not seen[end] and (a[end] != ABSENT or b[end] != ABSENT):
            census[component(a, b, end, seen, 1)[0]] += 1
        if end & 1 and a[end] != ABSENT != b[end]:
            census[SHARED_EDGE] += 1
    census[LONE_CYCLE] = len(lone_cycles(a, b)) + len(lone_cycles(b, a))
    return census


_AB, _ab = path_kind(FREE_IN_A, FREE_IN_B), path_kind(ONLY_IN_A, ONLY_IN_B)
_Aa, _Ba = path_kind(FREE_IN_A, ONLY_IN_A), path_kind(FREE_IN_B, ONLY_IN_A)
_Ab, _Bb = path_kind(FREE_IN_A, ONLY_IN_B), path_kind(FREE_IN_B, ONLY_IN_B)


def distance_of(census: Census) -> int:
    halves = census[_ab] + max(census[_Aa], census[_Ba]) + max(census[_Ab], census[_Bb])
    whole = census[SHARED_EDGE] - census[CYCLE] + census[LONE_CYCLE]
    return whole + (halves - census[_AB] + 1) // 2


def dcj_distance(a: Mates, b: Mates) -> int:
    """The least number of the six operations that turn `a` into `b`."""
    return distance_of(take_census(a, b))
