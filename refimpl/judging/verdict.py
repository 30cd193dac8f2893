"""The `check` command: judges a claimed answer by its witness, never by its text."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import attrs

from refimpl.answers import member, number, parse_json, require_format, typed
from refimpl.context import Context
from refimpl.costs import cost_to_json, parse_number
from refimpl.errors import MalformedError, RefimplError, RuleError, listing
from refimpl.formats.text import Source, source_from_text
from refimpl.plugin import Json
from refimpl.reader import Reader
from refimpl.running import api, registry
from refimpl.tree import Tree

DEFAULT_SECONDS = 60


@attrs.frozen
class Bounds:
    """What is known of an instance's optimum: it lies in `lower` … `upper`."""

    lower: Fraction = Fraction(0)
    upper: Fraction | None = None
    source: str = ""

    @property
    def meet(self) -> bool:
        return self.lower == self.upper


@attrs.frozen(kw_only=True)
class Verdict:
    """Three separate findings. Each is None where it does not apply or was not decided."""

    problem: str
    valid: bool | None = None
    """Whether the witness obeys the rules; None if the answer has no witness."""
    cost_correct: bool | None = None
    """Whether the claimed cost is the witness's; without a witness, False if it is impossible."""
    optimal: bool | None = None
    cost: Fraction | None = None
    """The witness's cost by the definition."""
    claimed_cost: Fraction | None = None
    bounds: Bounds = Bounds()
    rule: str | None = None
    faults: tuple[str, ...] = ()
    """What is wrong, and where. A cost above the optimum is no fault here."""
    admits_gap: bool = False
    """The answer says itself that it may not be optimal."""
    remarks: Mapping[str, Any] = attrs.field(factory=dict)

    @property
    def accepted(self) -> bool:
        """Whether something was confirmed and nothing found wrong."""
        return not self.faults and (self.optimal is not False or self.admits_gap)

    @property
    def exit_status(self) -> int:
        """That of `refimpl check`."""
        if not self.accepted:
            return 1
        return 3 if self.valid is None and self.optimal is None else 0

    def to_json(self) -> Json:
        """What `--format json` prints."""

        def exact(cost: Fraction | None) -> int | str | None:
            return None if cost is None else cost_to_json(cost)

        return {
            "problem": self.problem,
            "accepted": self.accepted,
            "valid": self.valid,
            "cost_correct": self.cost_correct,
            "optimal": self.optimal,
            "cost": exact(self.cost),
            "claimed_cost": exact(self.claimed_cost),
            "lower_bound": exact(self.bounds.lower),
            "best_known_cost": exact(self.bounds.upper),
            "decided_by": self.bounds.source if self.optimal is not None else None,
            "rule": self.rule,
            "faults": list(self.faults),
            **self.remarks,
        }

    def __str__(self) -> str:
        witness = {True: f"valid, cost {self.cost}", False: "INVALID", None: "none given"}
        claim = {True: "correct", False: "WRONG", None: "no witness to compare with"}
        claimed = "none given"
        if self.claimed_cost is not None:
            claimed = f"{self.claimed_cost}, {claim[self.cost_correct]}"
        lines = [
            f"witness: {witness[self.valid]}",
            f"claimed cost: {claimed}",
            f"optimal: {self.optimality()}",
            *(
                f"{key.replace('_', ' ')}: {_WORDS.get(value, value)}"
                for key, value in self.remarks.items()
            ),
            *self.faults,
            "accepted"
            if self.exit_status == 0
            else "rejected"
            if self.exit_status == 1
            else "not decided",
        ]
        return "".join(f"{line}\n" for line in lines)

    def optimality(self) -> str:
        """The finding on optimality, in words."""
        bounds = self.bounds
        if self.optimal:
            return f"yes, by {bounds.source}"
        if self.optimal is False:
            known = "the optimum is" if bounds.meet else "there is a solution of cost"
            return f"NO, {known} {bounds.upper} (by {bounds.source})"
        judged = self.valid is not False and (self.valid or self.cost_correct is None)
        return f"not decided; the optimum is at least {bounds.lower}" if judged else "not decided"


_WORDS = {True: "yes", False: "no", None: "not decided"}


def check(
    problem: str,
    *inputs: Any,
    answer: Any,
    algorithm: str | None = None,
    seed: int = 0,
    time_limit: float | None = DEFAULT_SECONDS,
    jobs: int = 1,
    encoding: str | None = None,
    **options: Any,
) -> Verdict:
    """Judge an answer: a JSON object, a cost, or the path or text of an answer file.

    >>> verdict = check("supertree", "((a,b),c);", answer="((a,c),b);")
    >>> verdict.valid, int(verdict.cost), verdict.optimal
    (True, 4, False)
    """
    context = api.make_context(seed, time_limit, jobs)
    reader = Reader(encoding, context.notice)
    instance = api.load(problem, inputs, options, reader, algorithm)
    return check_instance(problem, instance, answer, reader, algorithm, context)


def check_instance(
    name: str, instance: Any, answer: Any, reader: Reader, algorithm: str | None, context: Context
) -> Verdict:
    try:
        claim = read_answer(name, instance, answer, reader)
    except RuleError as error:  # a format of the field can say what the JSON form cannot
        return Verdict(problem=name, valid=False, rule=error.rule, faults=(str(error),))
    return judge(name, instance, claim, lambda: solved_bounds(name, instance, algorithm, context))


def read_answer(name: str, instance: Any, value: Any, reader: Reader) -> Json:
    if isinstance(value, api.Result):
        value = value.render("json")
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, (int, float, Fraction)) or (_is_cost(value) and not os.path.exists(value)):
        return {"cost": str(value)}
    if isinstance(value, Tree):
        value = source_from_text("answer", str(value))
    return parse_answer(name, instance, reader.source(value))


def parse_answer(name: str, instance: Any, source: Source) -> Json:
    """The JSON form of an answer file: JSON itself, a bare cost, or a format of the field."""
    text = source.text.strip()
    if not text:
        raise MalformedError("the answer is empty", source.name)
    if _is_cost(text):
        return {"cost": text}
    if text.startswith("{"):
        return typed(parse_json(source), dict, source.name)
    return registry.problem(name).read_answer(instance, source)


def _is_cost(value: Any) -> bool:
    try:
        return isinstance(value, str) and parse_number(value) is not None
    except ValueError:
        return False


def judge(name: str, instance: Any, answer: Json, solve: Callable[[], Bounds]) -> Verdict:
    """The verdict. `solve` is called only if no certificate settles optimality."""
    problem = registry.problem(name)
    if "format" in answer:
        require_format(answer, "refimpl-result", api.RESULT_VERSION, "answer")
    if answer.get("problem", name) != name:
        raise MalformedError(
            f"this answers {str(answer['problem'])[:40]!r}, not {name!r}", "answer"
        )
    claimed, claimed_bound = (
        None if answer.get(key) is None else number(answer[key], f"answer.{key}")
        for key in ("cost", "lower_bound")
    )
    admits_gap = answer.get("optimal") is not None and not member(answer, "optimal", bool)
    verdict = Verdict(problem=name, claimed_cost=claimed, admits_gap=admits_gap)
    try:
        cost = problem.check(instance, answer)
    except RuleError as error:
        return attrs.evolve(verdict, valid=False, rule=error.rule, faults=(str(error),))
    judged = claimed if cost is None else cost
    if judged is None:
        raise MalformedError("the answer has neither a witness nor a cost", "answer")
    faults = []
    unread = [key for key, value in answer.items() if isinstance(value, (list, dict))]
    if cost is None and unread and "format" not in answer:
        verdict = attrs.evolve(verdict, remarks={"keys_that_are_no_witness": listing(unread)})
    if cost is not None:
        remarks = problem.remarks(instance, answer)
        correct = None if claimed is None else claimed == cost
        verdict = attrs.evolve(
            verdict, valid=True, cost=cost, cost_correct=correct, remarks=remarks
        )
        if correct is False:
            faults.append(f"the witness costs {cost}, not {claimed}")
    try:
        certified = problem.certified_bound(instance, answer)
    except RuleError as error:
        verdict, certified = attrs.evolve(verdict, rule=error.rule), None
        faults.append(str(error))
    bounds = Bounds(
        certified or Fraction(0), cost, "its certificate" if certified else "its cost of zero"
    )
    if not bounds.meet:
        solved = solve()
        uppers = [upper for upper in (cost, solved.upper) if upper is not None]
        bounds = Bounds(max(bounds.lower, solved.lower), min(uppers, default=None), solved.source)
    if judged < bounds.lower:
        verdict = attrs.evolve(verdict, cost_correct=False)
        faults.append(f"no solution costs as little as {judged}; at least {bounds.lower} is needed")
    elif bounds.upper is not None and (judged > bounds.upper or bounds.meet):
        verdict = attrs.evolve(verdict, optimal=judged == bounds.upper)
    if claimed_bound is not None and bounds.upper is not None and claimed_bound > bounds.upper:
        faults.append(f"{claimed_bound} is no lower bound: a solution costs {bounds.upper}")
    return attrs.evolve(verdict, bounds=bounds, faults=tuple(faults))


def solved_bounds(name: str, instance: Any, first: str | None, context: Context) -> Bounds:
    """What the default algorithm finds, and while a gap and time remain, the exact ones."""
    problem = registry.problem(name)
    first = first or problem.default_algorithm(instance)
    bounds = Bounds()
    with contextlib.suppress(RefimplError):
        if own := problem.bounds_for_checking(instance, context):
            return Bounds(own.lower_bound, own.cost, "solving")
    for algorithm_name in dict.fromkeys([first, *registry.algorithm_names(name)]):
        if bounds.meet or context.expired():
            break
        try:
            algorithm = registry.algorithm(name, algorithm_name)
            if algorithm_name != first and not algorithm.exact:
                continue
            found = problem.solve(instance, algorithm, context)
        except RefimplError:
            continue
        if found.exit_status == 0 and (found.optimal or bounds.upper is None):
            bounds = Bounds(found.lower_bound, found.cost, f"solving with {algorithm_name}")
    return bounds
