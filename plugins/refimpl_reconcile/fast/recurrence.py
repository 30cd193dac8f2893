"""The recurrence of rule E4, for any event model, unrolled once into flat lists.

A row holds, for each place, the least cost of a gene subtree whose lineage is in that place.
"""

from __future__ import annotations

from collections.abc import Sequence

from refimpl_reconcile.instance.automaton import Automaton

Row = list[int]

WORD_NEVER = 1 << 58
"""Stands for no scenario. Unless costs are huge, a sum of a few still fits a machine word."""


class Recurrence:
    """O(rules) a row; with cycles, times the most moves against the order on a cheapest path.

    Cell 0 holds `never`. Then come the inputs: the least cost of a node's event in each place, and
    that of each move against the order of the places. Every later cell is the lesser of two sums.
    """

    def __init__(self, automaton: Automaton) -> None:
        self.automaton, self.scale = automaton, automaton.scale
        self.never = max(WORD_NEVER, automaton.dearest << 40)
        self._sign_bit = self.never.bit_length() + 3
        ending = {place for ends in automaton.ends.values() for place in ends}
        self.node_cell = [0] * len(automaton.places)
        """The input for the event of a node, by place."""
        self.size = 1
        for place in automaton.node_places:
            if automaton.splits[place] or place in ending:
                self.node_cell[place], self.size = self.size, self.size + 1
        self._node_cells = self.size
        self.cell = [0] * len(automaton.places)
        """The cell that holds each place's least cost."""
        self._sums: list[int] = []
        self._returns: list[int] = []
        self._unroll_moves()
        self._splits = [
            number
            for place in automaton.node_places
            for arc in automaton.splits[place]
            if self.cell[arc.to[0]] and self.cell[arc.to[1]]
            for number in (
                self.node_cell[place],
                self.cell[arc.to[0]],
                self.cell[arc.to[1]],
                arc.cost,
            )
        ]
        self._leaf_rows: dict[int, Row] = {}

    def _unroll_moves(self) -> None:
        moves, order = self.automaton.moves, self.automaton.order
        rank = [0] * len(order)
        for position, place in enumerate(order):
            rank[place] = position
        return_cell = {}
        for place in order:
            if any(rank[arc.to[0]] > rank[place] for arc in moves[place]):
                return_cell[place], self.size = self.size, self.size + 1
        self._inputs = self.size
        for place in order:
            terms = [(self.node_cell[place], 0), (return_cell.get(place, 0), 0)]
            terms += [(self.cell[arc.to[0]], arc.cost) for arc in moves[place]]
            self.cell[place] = self._least([term for term in terms if term[0]])
        for place, cell in return_cell.items():
            for arc in moves[place]:
                if rank[arc.to[0]] > rank[place]:
                    self._returns += (cell, self.cell[arc.to[0]], arc.cost, self.cell[place])

    def _least(self, terms: list[tuple[int, int]]) -> int:
        """A cell for the least of some sums, each of a cell and a cost."""
        if len(terms) == 1 and terms[0][1]:
            terms.append((0, 0))
        cell, cost = terms[0] if terms else (0, 0)
        for other, other_cost in terms[1:]:
            for number in (cell, cost, other, other_cost):
                self._sums.append(number)
            cell, cost, self.size = self.size, 0, self.size + 1
        return cell

    def of_leaf(self, species: int) -> Row:
        if species not in self._leaf_rows:
            row = [self.never] * self.size
            for place, arc in self.automaton.ends.get(species, {}).items():
                row[self.node_cell[place]] = arc.cost
            self._leaf_rows[species] = self._along_edge(row)
        return self._leaf_rows[species]

    def of_splits(self, splits: Sequence[tuple[Row, Row]]) -> Row:
        """The row of a subtree that may be split in any of these ways."""
        row = [self.never] * self.size
        for left, right in splits:
            self._at_node(row, left, right)
        return self._along_edge(row)

    def least(self, row: Row) -> int:
        """The cost of a family whose root has this row."""
        return min(row[: self._node_cells]) if self.automaton.starts_anywhere else row[self.cell[0]]

    # The minima below are written without a jump, which the processor could not predict.

    def _at_node(self, row: Row, left: Row, right: Row) -> None:
        splits, sign_bit = self._splits, self._sign_bit
        for at in range(0, len(splits), 4):
            cost = left[splits[at + 1]] + right[splits[at + 2]] + splits[at + 3]
            gap = row[splits[at]] - cost
            row[splits[at]] = cost + (gap & gap >> sign_bit)

    def _along_edge(self, row: Row) -> Row:
        self._sweep(row)
        while self._returns and self._returned(row):
            self._sweep(row)
        return row

    def _sweep(self, row: Row) -> None:
        sums, sign_bit, at = self._sums, self._sign_bit, 0
        for cell in range(self._inputs, self.size):
            other = row[sums[at + 2]] + sums[at + 3]
            gap = row[sums[at]] + sums[at + 1] - other
            row[cell] = other + (gap & gap >> sign_bit)
            at += 4

    def _returned(self, row: Row) -> bool:
        """Price the moves against the order. True if one of them lowers the cost of its place."""
        returns, sign_bit, lowered = self._returns, self._sign_bit, 0
        for at in range(0, len(returns), 4):
            cost = row[returns[at + 1]] + returns[at + 2]
            lowered |= cost - row[returns[at + 3]]
            gap = row[returns[at]] - cost
            row[returns[at]] = cost + (gap & gap >> sign_bit)
        return lowered < 0
