"""Branch and bound for forests with polytomies: one sibling's fate at a time (F16, F17)."""

from __future__ import annotations

from refimpl_forest.fast.descent import Descent, uniform_prices
from refimpl_forest.fast.reductions import cut_lone_pendants, greedy_joins
from refimpl_forest.fast.relaxation import UNIT, Layout, priced_nodes
from refimpl_forest.fast.search import Search
from refimpl_forest.fast.siblings import meeting_node, outcomes, sibling_groups
from refimpl_forest.fast.soft_relaxation import soft_program
from refimpl_forest.papers.linked import NONE, ForestPair

_PATIENCE = 100


class SoftSearch(Search):
    decay = 0.98
    _has_dived = False

    def start(self) -> Descent:
        return self._relax(self.pair, None)

    def round_off(self, descent: Descent) -> None:
        """Relaxed components may be no trees at all, so only their unused edges are trusted."""
        layout = descent.layout
        assert isinstance(layout, Layout)
        for share in (0.2, 0.5):
            pair = layout.pair.copy()
            for node in range(layout.offset):
                if descent.average[layout.size + node] < share:
                    pair.cut(pair.second, node)
            self.offer(greedy_joins(pair))

    def branch(self, root: Descent) -> None:
        stack = [(self.pair, root)]
        while stack and not self.is_solved():
            if self.nodes > _PATIENCE and not self._has_dived:
                self._dive(root)
            else:
                stack += self._children(*stack.pop(), self.most)

    def _dive(self, root: Descent) -> None:
        """Follow the best branch to its end, for a good forest in case time runs out."""
        self._has_dived = True
        children = [(self.pair, root)]
        while children and not self.is_solved():
            children = self._children(*children[-1], len(self.joins) + 1)

    def _children(
        self, pair: ForestPair, descent: Descent, target: int
    ) -> list[tuple[ForestPair, Descent]]:
        """Those that may allow `target` joins, the most promising last."""
        children = []
        for child in outcomes(pair, *_doubtful_leaf(pair, descent)):
            cut_lone_pendants(child)
            self.offer(child.joins)
            if not self.is_solved() and not child.is_finished():
                relaxed = self._relax(child, descent.prices)
                if self.survives(relaxed, (target - len(child.joins)) * UNIT):
                    self.round_off(relaxed)
                    children.append((child, relaxed))
        return sorted(children, key=lambda node: node[1].bound + len(node[0].joins) * UNIT)

    def _relax(self, pair: ForestPair, inherited: list[int] | None) -> Descent:
        layout = Layout(pair, with_edges=True)
        priced = priced_nodes(pair.second)
        priced += [layout.offset + node for node in priced_nodes(pair.first)]
        prices = uniform_prices(layout, priced, 2 * UNIT // 5)
        if inherited:
            for node in priced:
                prices[node] = inherited[node]
        return Descent(layout, soft_program(layout, self.context), priced, prices)


def _doubtful_leaf(pair: ForestPair, descent: Descent) -> tuple[int, int]:
    """The leaf to branch on, and its meeting node."""
    choices = []
    for group in sibling_groups(pair):
        for leaf in group:
            meeting = meeting_node(pair, leaf, group)
            if meeting != pair.second.parent[leaf]:
                doubt = abs(descent.average[descent.layout.offset + leaf] - 0.5)
                # Without a meeting node there is one branch fewer.
                choices.append((doubt + 0.25 * (meeting != NONE), leaf, meeting))
    return min(choices)[1:]
