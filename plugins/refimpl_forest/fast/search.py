"""What the searches of binary and of soft pieces share: the root, and the falling target."""

from __future__ import annotations

from abc import ABC, abstractmethod

from refimpl.context import Context
from refimpl.errors import LimitError, OutOfTimeError
from refimpl_forest.fast.descent import COLD, Descent
from refimpl_forest.fast.reductions import greedy_joins
from refimpl_forest.fast.relaxation import UNIT
from refimpl_forest.papers.linked import ForestPair, Join

_ROOT_STRETCH = 20
_NODE_STRETCH = 15


class Search(ABC):
    """Finds the most joins that a piece allows. `joins` and `most` are valid at any time."""

    decay: float
    """The factor by which each step of the prices is shorter than the last."""

    def __init__(self, pair: ForestPair, context: Context, budget: int | None) -> None:
        self.pair = pair
        self.context = context
        self.budget = budget
        """How many nodes the search may visit."""
        self.joins = self.first_joins()
        self.most = len(pair.open_leaves()) - 1
        """Proven: no agreement forest has more joins."""
        self.root: Descent | None = None
        self.nodes = 0

    @abstractmethod
    def start(self) -> Descent:
        """The relaxation of the whole piece, at uniform prices."""

    @abstractmethod
    def round_off(self, descent: Descent) -> None:
        """Offer a forest near the relaxed solution."""

    @abstractmethod
    def branch(self, root: Descent) -> None:
        """Find a forest with `most` joins, if there is one."""

    def tighten(self, descent: Descent) -> bool:
        """Add constraints to a descent that has stalled; False if none is worth it."""
        return False

    def first_joins(self) -> list[Join]:
        return greedy_joins(self.pair.copy())

    def run(self) -> None:
        try:
            self._price_root()
            # Asking for the best conceivable forest first prunes hardest, and it usually exists.
            while self.root and not self.is_solved():
                self.branch(self.root)
                self.most -= not self.is_solved()
        except OutOfTimeError:
            pass
        except LimitError as error:
            self.context.notice(f"{error}, so the answer is not proven best")

    def is_solved(self) -> bool:
        return len(self.joins) >= self.most

    def offer(self, joins: list[Join]) -> None:
        if len(joins) > len(self.joins):
            self.joins = joins

    def _price_root(self) -> None:
        self.root = root = self.start()
        root.pace = COLD
        self.most = min(self.most, root.bound // UNIT)
        while not self.is_solved():
            before = root.bound
            for _ in range(_ROOT_STRETCH):
                self.context.check_time()
                root.step(self.decay)
                self.most = min(self.most, root.bound // UNIT)
                if self.is_solved():
                    return
            self.round_off(root)
            if root.is_stalled(before, self.most * UNIT) and not self.tighten(root):
                return

    def survives(self, descent: Descent, goal: int) -> bool:
        """Price a node of the search. False if that proves it worth less than `goal`."""
        self.nodes += 1
        if self.budget is not None and self.nodes > self.budget:
            raise OutOfTimeError("the search has used its budget")
        self.context.progress(f"{self.nodes} nodes searched; gap {self.most - len(self.joins)}")
        while True:
            before = descent.bound
            for _ in range(_NODE_STRETCH):
                self.context.check_time()
                if descent.bound < goal:
                    return False
                descent.step(self.decay)
            if descent.is_stalled(before, goal) and not self.tighten(descent):
                return True
