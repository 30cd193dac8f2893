"""An event model with the values of its options, and the way losses are counted."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from refimpl.costs import FORBIDDEN, Price, common_denominator
from refimpl.errors import PluginError, RefimplError, UnsupportedError
from refimpl.events import event_model, fault_of_events
from refimpl.tree import Tree
from refimpl_reconcile.instance.automaton import Automaton
from refimpl_reconcile.instance.five_moves import FiveMoves, FixedCosts
from refimpl_reconcile.instance.species import SpeciesTree
from refimpl_reconcile.models import transfer_costs


class Rules:
    """What a scenario may do, and at what cost.

    `tree` is the species tree, or any on the same species: it shows whether costs read the slice.
    """

    def __init__(self, model: str, values: Mapping[str, Any], losses: str, tree: Tree) -> None:
        self._declared = declared = event_model(model)
        self._tree = tree
        self.model = model
        self.values = {option.name: values[option.name] for option in declared.options}
        self.losses = "pruned" if declared.pruned else losses
        self._moves: FiveMoves | None = None
        with self._blamed():
            self.dated = declared.dated(self.values) if callable(declared.dated) else declared.dated
            if declared.events:
                events = list(declared.events(self.values))
                if fault := fault_of_events(events):
                    raise PluginError(f"the event model {model!r} {fault}")
                self._moves = FiveMoves({event.move: event.cost for event in events})
                self.dated = self.dated or self._moves.needs_slices(tree)
        fixed = self._moves.fixed if self._moves else _built_in_costs(model, self.values)
        self.fixed = fixed if fixed and fixed.dated == self.dated else None
        """The costs, if the model is one of those that have faster code than their rules."""

    def __reduce__(self) -> tuple[Any, ...]:
        # A model's functions need not be picklable, so a worker asks the model again.
        return Rules, (self.model, self.values, self.losses, self._tree)

    def automaton(self, tree: SpeciesTree, living: list[bool] | None) -> Automaton:
        species, write = tree.seen_by_model(living), self._declared.rules
        with self._blamed():
            if self._moves:
                return Automaton(species, self._moves.rules(species), self.losses == "root")
            assert write is not None
            return Automaton(species, write(species, self.values), self.losses == "root")

    @property
    def is_duplication_loss(self) -> bool:
        """Whether lemma 1 applies."""
        return (
            self.fixed is not None and not self.fixed.has_transfers and self.fixed.speciation == 0
        )

    @property
    def is_linear(self) -> bool:
        """Whether a family's least cost follows from the duplications and losses of lemma 1."""
        return self.is_duplication_loss or self.model == "mdc"

    @property
    def linear_costs(self) -> tuple[Price, Price]:
        """What each of those adds to the cost. For deep coalescence, see rule E9."""
        return (
            (self.fixed.duplication, self.fixed.loss) if self.fixed else (Fraction(-2), Fraction(1))
        )

    def linear_constant(self, genes: int, species: int) -> int:
        """The rest of the cost of a family with so many genes in so many species."""
        return 0 if self.fixed else 2 * (genes - species)

    @property
    def forbids_duplication_or_loss(self) -> bool:
        return FORBIDDEN in self.linear_costs

    def require_duplication_loss(self, algorithm: str) -> None:
        if not self.is_duplication_loss:
            raise UnsupportedError(
                f"{algorithm} handles only duplications and losses at fixed costs, "
                f"not --model {self.model}"
            )

    def whole_costs(self, most_events: int) -> tuple[int, int, int]:
        """The linear costs as integers, and the factor that made them so.

        A forbidden event gets a cost above that of `most_events` allowed ones.
        """
        finite = [price for price in self.linear_costs if isinstance(price, Fraction)]
        scale = common_denominator(finite)
        prohibitive = int(sum(finite) * scale) * most_events + 1
        dup, loss = (
            int(p * scale) if isinstance(p, Fraction) else prohibitive for p in self.linear_costs
        )
        return dup, loss, scale

    def cost_of_counts(self, duplications: int, losses: int) -> Price:
        total: Price = Fraction(0)
        for price, count in zip(self.linear_costs, (duplications, losses)):
            total += price * count if count else 0
        return total

    @contextlib.contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except RefimplError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise PluginError(f"the event model {self.model!r} failed: {cause}") from error


def _built_in_costs(model: str, values: Mapping[str, Any]) -> FixedCosts | None:
    if model not in ("dl", "dtl", "undated"):
        return None
    vertical = Fraction(0), values["dup_cost"], values["loss_cost"]
    if model == "dl":
        return FixedCosts(*vertical)
    return FixedCosts(
        *vertical, *transfer_costs(values), values["extinct"], values.get("recipients", "")
    )
