"""The recurrence of rule T4, tuned for costs that are the same everywhere."""

from __future__ import annotations

from refimpl.ancestry import lesser
from refimpl.events import Move
from refimpl_reconcile.fast.recurrence import Recurrence, Row
from refimpl_reconcile.fast.tubes import WORD_NEVER, Tubes


class UniformRecurrence(Recurrence):
    """Keeps the best and second-best tube of each slice, and makes no list but the row."""

    def __init__(self, tubes: Tubes) -> None:
        super().__init__(tubes)
        self._ends = [span.stop for span in reversed(tubes.spans)]
        assert tubes.never == WORD_NEVER
        self._forks = [tube for tube in range(tubes.size) if tubes.second[tube] >= 0]

    def at_node(self, left: Row, right: Row) -> Row:
        tubes = self.tubes
        never = tubes.never
        dup, transfer = tubes.uniform[Move.DUPLICATION], tubes.uniform[Move.TRANSFER]
        row = [0] * tubes.size
        start = 0
        for end in self._ends:
            left_best = left_second = right_best = right_second = never
            for tube in range(start, end):
                if left[tube] < left_second:
                    left_second = max(left_best, left[tube])
                    left_best = min(left_best, left[tube])
                if right[tube] < right_second:
                    right_second = max(right_best, right[tube])
                    right_best = min(right_best, right[tube])
            for tube in range(start, end):
                here_left, here_right = left[tube], right[tube]
                left_sent = left_second if here_left == left_best else left_best
                right_sent = right_second if here_right == right_best else right_best
                sent = lesser(here_left + right_sent, here_right + left_sent) + transfer
                row[tube] = lesser(lesser(here_left + here_right + dup, sent), never)
            start = end
        speciation = tubes.uniform[Move.SPECIATION]
        for tube in self._forks:
            first, second = tubes.first[tube], tubes.second[tube]
            split = lesser(left[first] + right[second], left[second] + right[first])
            row[tube] = lesser(row[tube], split + speciation)
        return row

    def along_edge(self, at_node: Row) -> Row:
        tubes = self.tubes
        firsts, seconds, never = tubes.first, tubes.second, tubes.never
        loss, jump = tubes.uniform[Move.LOSS], tubes.uniform[Move.TRANSFER_LOSS]
        row = list(at_node)
        start = 0
        for end in self._ends:
            best = never
            for tube in range(start, end):
                cost = row[tube]
                if seconds[tube] >= 0:
                    cost = lesser(cost, lesser(row[firsts[tube]], row[seconds[tube]]) + loss)
                elif firsts[tube] >= 0:
                    cost = lesser(cost, row[firsts[tube]])
                row[tube] = cost
                best = lesser(best, cost)
            # The best tube cannot gain by leaving, so the second best is not needed here.
            for tube in range(start, end):
                row[tube] = lesser(row[tube], best + jump)
            start = end
        return row
