"""Branch and bound over the matchings of the copies of two genomes (rule G15)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from refimpl.context import Context
from refimpl.structure import Structure
from refimpl_rearrange.copies import Copies, CopyNumbers
from refimpl_rearrange.costs import Costs
from refimpl_rearrange.transform.fast.partial_matching import ALONE, UNDECIDED, PartialMatching

WORK = 1_000_000_000
"""In markers visited. With a time limit, the search goes on until that instead."""

_Choice = tuple[int, int, int]
"""A bound, a copy, and its partner or ALONE."""


class _SpentError(Exception):
    pass


class CopySearch:
    """`cost` is that of the best matching found, and no matching costs less than `bound`."""

    def __init__(
        self, genomes: Sequence[Structure], costs: Costs, context: Context, work: int | None = None
    ) -> None:
        self._state = state = PartialMatching(genomes, costs)
        self._genomes, self._context = genomes, context
        self._work = work or (WORK if context.seconds_left() is None else 1 << 62)
        self._start = list(state.partner)
        self.bound = state.bound()
        self._match_longest_runs()
        self._best, self.cost = list(state.partner), state.bound()
        try:
            self._swap_while_it_pays()
            while self.bound < self.cost:
                self.bound = self._search_within(self.bound)
        except _SpentError:
            pass

    def _bound(self) -> int:
        if self._state.work > self._work or self._context.expired():
            raise _SpentError
        return self._state.bound()

    def _match_longest_runs(self) -> None:
        """First the pairs that lie in the longest runs that both genomes have."""
        state, scored = self._state, []
        edges, flips, split = state.edges, state.flips, state.split
        for ones, others in state.families:
            for one in ones:
                for other in others:
                    way, length = 1 if flips[one] == flips[other] else -1, 0
                    for step in (1, -1):
                        a, b = one + step, other + step * way
                        while 0 <= a < split <= b < len(edges) and edges[a] == edges[b]:
                            if (flips[a] == flips[b]) != (way > 0) or abs(a - one) > 50:
                                break
                            a, b, length = a + step, b + step * way, length + 1
                    scored.append((-length, one, other))
        for _, one, other in sorted(scored):
            if state.partner[one] == state.partner[other] == UNDECIDED:
                state.match(one, other)
        state.partner[:] = [ALONE if other == UNDECIDED else other for other in state.partner]

    def _swap_while_it_pays(self) -> None:
        state, before = self._state, -1
        while self.bound < self.cost != before:
            before = self.cost
            for family in state.families:
                copies = max(family, key=len)
                for index, one in enumerate(copies):
                    for other in copies[:index]:
                        self._swap(one, other)
                        if (cost := self._bound()) < self.cost:
                            self._best, self.cost = list(state.partner), cost
                        else:
                            self._swap(one, other)

    def _swap(self, one: int, other: int) -> None:
        first, second = self._state.partner[one], self._state.partner[other]
        self._state.match(one, second)
        self._state.match(other, first)

    def _search_within(self, limit: int) -> int:
        """Find a matching of this cost, or else return the least that one may have."""
        state, beyond = self._state, self.cost
        stack = [self._start]
        while stack:
            state.partner[:] = stack.pop()
            choices, least_cut = self._fewest_choices(limit)
            beyond = min(beyond, least_cut)
            if choices is None:
                self._best, self.cost = list(state.partner), state.bound()
                return self.cost
            for _, copy, partner in sorted(choices, reverse=True):
                state.match(copy, partner)
                stack.append(list(state.partner))
                state.undo(copy)
        return beyond

    def _fewest_choices(self, limit: int) -> tuple[list[_Choice] | None, int]:
        """Those within the limit, of the copy that has fewest, and the least bound of its others.

        The choices are None if every copy is decided.
        """
        state = self._state
        best: tuple[tuple[int, int], list[_Choice] | None, int] = ((1 << 60, 0), None, self.cost)
        for copy, partners in self._open_copies():
            choices, least_cut = [], self.cost
            for partner in partners:
                state.match(copy, partner)
                bound = self._bound()
                state.undo(copy)
                if bound <= limit:
                    choices.append((bound, copy, partner))
                else:
                    least_cut = min(least_cut, bound)
            rank = len(choices), -sum(bound for bound, _, _ in choices)
            if rank < best[0]:
                best = rank, choices, least_cut
                if len(choices) < 2:
                    break
        return best[1], best[2]

    def _open_copies(self) -> Iterator[tuple[int, list[int]]]:
        """A copy may stay alone only while its genome has more of them left than the other."""
        partner = self._state.partner
        for family in self._state.families:
            ones, others = ([c for c in side if partner[c] == UNDECIDED] for side in family)
            more, fewer = (ones, others) if len(ones) >= len(others) else (others, ones)
            for copy in more:
                yield copy, fewer + [ALONE] * (len(more) > len(fewer))

    def matched(self) -> list[tuple[int, int]]:
        """The positions in the two genomes of each marker or copy that both have."""
        positions, firsts = self._state.positions, enumerate(self._best[: self._state.split])
        found = {positions[one]: positions[other] for one, other in firsts if other >= 0}
        in_second = {edge: position for position, edge in enumerate(self._genomes[1].edges)}
        for position, edge in enumerate(self._genomes[0].edges):
            if edge in in_second and edge not in self._state.sides:  # the search left it out
                found[position] = in_second[edge]
        return list(found.items())

    def numbering(self, copies: Copies) -> CopyNumbers:
        """The genome with more copies of a marker numbers them in order."""
        numbering = copies.in_order()
        for edge in copies.most:
            sides = self._state.sides[edge]
            fewer = int(len(sides[1]) <= len(sides[0]))
            if sides[fewer]:
                more = sides[1 - fewer]
                numbering[fewer][edge] = tuple(more.index(self._best[c]) + 1 for c in sides[fewer])
        return tuple(numbering)
