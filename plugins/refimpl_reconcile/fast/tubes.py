"""The recurrence over time slices (rule T4), tuned for costs that are the same everywhere.

Doyon et al. (2010). It gives the costs that `recurrence.py` finds from the rules of `dtl`.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from refimpl.ancestry import lesser
from refimpl.costs import common_denominator
from refimpl.errors import LimitError
from refimpl_reconcile.fast.recurrence import WORD_NEVER, Row
from refimpl_reconcile.instance import SpeciesTree
from refimpl_reconcile.instance.five_moves import FixedCosts

MAX_TUBES = 5_000_000

# A slice's cells: its best tube, the extinct lineage, and from TUBES on a column for each tube.
BEST, EXTINCT, TUBES = range(3)


def whole_costs(costs: FixedCosts) -> tuple[list[int], int] | None:
    """Those of the five moves, and what they must be divided by; None if they are too large."""
    scale = common_denominator(costs[:5])
    finite = [int(price * scale) for price in costs[:5] if isinstance(price, Fraction)]
    whole = [
        int(price * scale) if isinstance(price, Fraction) else WORD_NEVER for price in costs[:5]
    ]
    return (whole, scale) if max(finite, default=0) << 40 <= WORD_NEVER else None


class Tubes:
    """O(tubes) a row. At a fork, the first side keeps the column, and the second gets a new one."""

    def __init__(
        self, species: SpeciesTree, costs: FixedCosts, from_top: bool, living: list[bool] | None
    ) -> None:
        whole = whole_costs(costs)
        assert whole is not None
        (self.speciation, self.dup, self.loss, self.transfer, self.jump), self.scale = whole
        self.never = WORD_NEVER
        self.has_extinct, self.from_top, self._extinct = costs.extinct, from_top, species.extinct
        self.branches: list[list[int]] = [[species.tree.root]]
        """That of each column, by slice."""
        self.forks: list[dict[int, int]] = []
        """By slice, the columns that end in a fork, each with that of its second side."""
        self.starts = [0]
        """The first cell of each slice."""
        self.levels: list[int] = []
        """The slice of each cell."""
        for level in range(max(species.bottom) + 1):
            self._add_slice(species, level, living)
        self.size = self.starts[-1]
        self._fork_lists = [list(forks.items()) for forks in self.forks]
        self._leaf_rows: dict[int, Row] = {}
        self._no_row = [self.never] * self.size

    def _add_slice(self, species: SpeciesTree, level: int, living: list[bool] | None) -> None:
        below, forks = list(self.branches[level]), {}
        for column, branch in enumerate(self.branches[level]):
            if species.bottom[branch] == level and species.tree.children[branch]:
                sides = [b for b in species.tree.children[branch] if living is None or living[b]]
                below[column] = sides[0]
                if len(sides) == 2:
                    forks[column] = len(below)
                    below.append(sides[1])
        self.branches.append(below)
        self.forks.append(forks)
        self.starts.append(self.starts[-1] + TUBES + len(self.branches[level]))
        if self.starts[-1] > MAX_TUBES:
            raise LimitError(f"over the limit on the sliced species tree, {MAX_TUBES:,} tubes")
        self.levels += [level] * (self.starts[-1] - self.starts[-2])

    def branch(self, cell: int) -> int:
        column = cell - self.starts[self.levels[cell]] - TUBES
        return self._extinct if column < 0 else self.branches[self.levels[cell]][column]

    def below(self, cell: int) -> tuple[int, int]:
        """The tube that follows a tube, and the second of two at a fork; -1 where there is none."""
        level = self.levels[cell]
        if level + 1 == len(self.forks):
            return -1, -1
        column, start = cell - self.starts[level] - TUBES, self.starts[level + 1] + TUBES
        second = self.forks[level].get(column, -1)
        return start + column, -1 if second < 0 else start + second

    def of_leaf(self, species: int) -> Row:
        if species not in self._leaf_rows:
            ending = [0 if branch == species else self.never for branch in self.branches[-1]]
            self._leaf_rows[species] = self._row(self._no_row, self._no_row, ending)
        return self._leaf_rows[species]

    def of_splits(self, splits: Sequence[tuple[Row, Row]]) -> Row:
        rows = (self._row(*split, [self.never] * len(self.branches[-1])) for split in splits)
        least = next(rows)
        for row in rows:
            for cell in range(self.size):
                least[cell] = lesser(least[cell], row[cell])
        return least

    def least(self, row: Row) -> int:
        if self.from_top:
            return row[TUBES]
        return min([min(row[start + BEST], row[start + EXTINCT]) for start in self.starts[:-1]])

    def _row(self, left: Row, right: Row, costs: list[int]) -> Row:
        """From the last slice up. `costs` holds, by column, those of the slice below."""
        row, extinct, transfer = [0] * self.size, self.never, self.transfer
        for level in range(len(self.forks) - 1, -1, -1):
            start, end = self.starts[level], self.starts[level + 1]
            for first, second in self._fork_lists[level]:
                one, other = end + TUBES + first, end + TUBES + second
                split = lesser(left[one] + right[other], left[other] + right[one])
                passing = lesser(costs[first], costs[second]) + self.loss
                costs[first] = lesser(lesser(split + self.speciation, passing), self.never)
            left_sent, right_sent = left[start + EXTINCT], right[start + EXTINCT]
            left_moved, right_moved = left[start + BEST] + transfer, right[start + BEST] + transfer
            if self.has_extinct:
                extinct = lesser(extinct, left_sent + lesser(right_sent, right_moved))
                extinct = lesser(extinct, right_sent + left_moved)
            # A transfer into the donor's own tube does no harm unless it undercuts a duplication.
            if transfer >= self.dup:
                left_sent, right_sent = (
                    lesser(left_sent, left_moved),
                    lesser(right_sent, right_moved),
                )
            else:
                self._transfer_elsewhere(left, right, start + TUBES, end, costs)
                self._transfer_elsewhere(right, left, start + TUBES, end, costs)
            best = self._stay(left, right, left_sent, right_sent, start + TUBES, end, costs)
            if self.has_extinct:
                extinct = lesser(extinct, best + transfer)
            row[start + BEST], row[start + EXTINCT] = lesser(best, extinct + self.loss), extinct
            self._leave(
                row, lesser(best + self.jump, extinct + self.loss), start + TUBES, end, costs
            )
        return row

    def _stay(
        self,
        left: Row,
        right: Row,
        left_sent: int,
        right_sent: int,
        start: int,
        end: int,
        costs: list[int],
    ) -> int:
        """Let the node's event be in each tube of a slice. Returns the least cost of any."""
        best, dup = self.never, self.dup
        for column in range(end - start):
            here_left, here_right = left[start + column], right[start + column]
            event = lesser(here_left + lesser(here_right + dup, right_sent), here_right + left_sent)
            costs[column] = cost = lesser(costs[column], event)
            best = lesser(best, cost)
        return best

    def _leave(self, row: Row, leaving: int, start: int, end: int, costs: list[int]) -> None:
        """The best tube cannot gain by leaving, so the second best is not needed here."""
        for column in range(end - start):
            row[start + column] = costs[column] = lesser(costs[column], leaving)

    def _transfer_elsewhere(
        self, kept: Row, moved: Row, start: int, end: int, costs: list[int]
    ) -> None:
        best = second = self.never
        for cell in range(start, end):
            if moved[cell] < second:
                best, second = min(best, moved[cell]), max(best, moved[cell])
        for cell in range(start, end):
            sent = (second if moved[cell] == best else best) + self.transfer
            costs[cell - start] = lesser(costs[cell - start], kept[cell] + sent)
