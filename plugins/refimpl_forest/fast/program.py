"""A dynamic programme, unrolled once into flat arrays so that it is cheap to run again."""

from __future__ import annotations

from refimpl.errors import LimitError

ZERO = 0
NEVER = 1
"""The cells that hold 0 and minus infinity."""

MAX_STEPS = 10_000_000
_LOWEST = -(1 << 60)


class Program:
    """Integer cells: first the inputs, then one for each step `max(a + b + c, otherwise)`.

    A derivation picks one side of each step that it reaches from `goal`, and the goal's value
    is that of the best derivation.
    """

    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self.goal = ZERO
        self.values = [0] * inputs
        self.values[NEVER] = _LOWEST
        self._operands: list[int] = []
        self._in_use: list[int] | None = None

    def __len__(self) -> int:
        return len(self.values) - self.inputs

    def step(self, a: int, b: int, c: int, otherwise: int) -> int:
        """The cell for `max(a + b + c, otherwise)`. Any operand may be NEVER."""
        if a == NEVER or b == NEVER or c == NEVER:
            return otherwise
        if b == c == ZERO and otherwise == NEVER:
            return a
        operands = self._operands
        operands.append(a)
        operands.append(b)
        operands.append(c)
        operands.append(otherwise)
        self.values.append(0)
        return len(self.values) - 1

    def best(self, a: int, b: int) -> int:
        return self.step(a, ZERO, ZERO, b)

    def require_room(self, most: int = MAX_STEPS) -> None:
        self.require(len(self), most)

    @staticmethod
    def require(steps: int, most: int) -> None:
        if steps > min(most, MAX_STEPS):
            raise LimitError(
                f"the part of the trees that no reduction shrinks needs over {MAX_STEPS:,} steps "
                "to price"
            )

    def inputs_in_use(self, start: int, stop: int) -> list[int]:
        """Those of one range that the finished programme reads, counted from its start."""
        if self._in_use is None:
            is_read = [False] * (stop - start)
            for cell in self._operands:
                if start <= cell < stop:
                    is_read[cell - start] = True
            self._in_use = [index for index in range(stop - start) if is_read[index]]
        return self._in_use

    def run(self) -> int:
        values, operands = self.values, self._operands
        at = 0
        for cell in range(self.inputs, len(values)):
            total = values[operands[at]] + values[operands[at + 1]] + values[operands[at + 2]]
            lead = total - values[operands[at + 3]]
            # The maximum without a branch, which the processor could not predict.
            values[cell] = total - (lead & (lead >> 63))
            at += 4
        return values[self.goal]

    def uses(self) -> list[int]:
        """How often a best derivation of the last run reads each input."""
        values, operands, inputs = self.values, self._operands, self.inputs
        counts = [0] * inputs
        stack = [self.goal]
        while stack:
            cell = stack.pop()
            if cell < inputs:
                counts[cell] += 1
                continue
            at = 4 * (cell - inputs)
            if values[cell] == values[operands[at + 3]]:
                stack.append(operands[at + 3])
            else:
                stack.append(operands[at])
                stack.append(operands[at + 1])
                stack.append(operands[at + 2])
        return counts

    def pruned(self, least: int) -> Program:
        """Without the choices that, in the last run, no derivation worth `least` makes."""
        values, operands, inputs = self.values, self._operands, self.inputs
        # By how much the best derivation through each cell exceeds `least`.
        spare = [-1] * len(values)
        spare[self.goal] = values[self.goal] - least
        sums = []
        for cell in range(len(values) - 1, inputs - 1, -1):
            if spare[cell] >= 0:
                at = 4 * (cell - inputs)
                a, b, c, otherwise = (
                    operands[at],
                    operands[at + 1],
                    operands[at + 2],
                    operands[at + 3],
                )
                outside = spare[cell] - values[cell]
                by_sum = outside + values[a] + values[b] + values[c]
                by_other = outside + values[otherwise]
                spare[a] = max(spare[a], by_sum)
                spare[b] = max(spare[b], by_sum)
                spare[c] = max(spare[c], by_sum)
                spare[otherwise] = max(spare[otherwise], by_other)
                sums.append(
                    (cell, a if by_sum >= 0 else NEVER, otherwise if by_other >= 0 else NEVER)
                )
        smaller = Program(inputs)
        moved = list(range(inputs)) + [NEVER] * len(self)
        for cell, a, otherwise in reversed(sums):
            at = 4 * (cell - inputs)
            b, c = moved[operands[at + 1]], moved[operands[at + 2]]
            moved[cell] = smaller.step(moved[a], b, c, moved[otherwise])
        smaller.goal = moved[self.goal]
        return smaller
