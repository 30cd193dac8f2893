"""The recurrence of rule T4, for any event model.

A row holds, for each tube, the least cost of a gene subtree whose lineage is in that tube.
The time-sliced programme is that of Doyon et al. (2010).
"""

from __future__ import annotations

from refimpl.events import Move
from refimpl_reconcile.fast.tubes import Tubes

Row = list[int]


class Recurrence:
    """O(tubes) a row when transfers cost the same everywhere, else O(tubes · slice width)."""

    def __init__(self, tubes: Tubes) -> None:
        self.tubes = tubes

    def at_node(self, left: Row, right: Row) -> Row:
        """The least cost when the gene node's own event happens in each tube."""
        tubes = self.tubes
        row = []
        for span in reversed(tubes.spans):
            left_sent = self._sent(Move.TRANSFER, left, span)
            right_sent = self._sent(Move.TRANSFER, right, span)
            for index, tube in enumerate(span):
                options = [
                    tubes.never,
                    tubes.cost(Move.DUPLICATION, tube) + left[tube] + right[tube],
                    left[tube] + right_sent[index],
                    right[tube] + left_sent[index],
                ]
                first, second = tubes.first[tube], tubes.second[tube]
                if second >= 0:
                    speciation = tubes.cost(Move.SPECIATION, tube)
                    options.append(speciation + left[first] + right[second])
                    options.append(speciation + left[second] + right[first])
                row.append(min(options))
        return row

    def along_edge(self, at_node: Row) -> Row:
        """The least cost when the lineage may first pass forks and be transferred."""
        tubes = self.tubes
        row = list(at_node)
        for span in reversed(tubes.spans):
            for tube in span:
                first, second = tubes.first[tube], tubes.second[tube]
                if second >= 0:
                    row[tube] = min(
                        row[tube],
                        row[first] + tubes.cost(Move.LOSS, second),
                        row[second] + tubes.cost(Move.LOSS, first),
                    )
                elif first >= 0:
                    row[tube] = min(row[tube], row[first])
            for tube, sent in zip(span, self._sent(Move.TRANSFER_LOSS, row, span)):
                row[tube] = min(row[tube], sent)
        return row

    def _sent(self, move: Move, row: Row, span: range) -> list[int]:
        """For each tube of a slice, the least cost of sending the lineage to another of them."""
        tubes = self.tubes
        if len(span) < 2:
            return [tubes.never] * len(span)
        if move in tubes.uniform:
            best, second = sorted(row[span.start : span.stop])[:2]
            return [tubes.uniform[move] + (second if row[tube] == best else best) for tube in span]
        return [
            min(tubes.cost(move, donor, other) + row[other] for other in span if other != donor)
            for donor in span
        ]
