"""The contracts between the core and a problem or algorithm plugin."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic, TypeVar, Union

import attrs

from refimpl.errors import MalformedError, UsageError

if TYPE_CHECKING:
    from random import Random

    from refimpl.audit import Audit
    from refimpl.context import Context
    from refimpl.drawing.page import Illustration
    from refimpl.formats.text import Source
    from refimpl.options import Option
    from refimpl.reader import Reader

Json = dict[str, Any]
"""A JSON object."""

Traits = Mapping[str, Union[bool, Sequence[int]]]
"""By name, whether an instance has a property, or a size of each of its parts."""


@attrs.frozen(kw_only=True)
class Solution:
    """What every algorithm returns. A problem subclasses it to add its witness."""

    cost: Fraction
    lower_bound: Fraction
    """Proven: no solution of the instance costs less."""

    @property
    def optimal(self) -> bool:
        """Whether the cost meets the bound."""
        return self.cost == self.lower_bound

    @property
    def exit_status(self) -> int:
        """Not 0 when a batch holds items that failed beside those that were answered."""
        return 0


InstanceT = TypeVar("InstanceT")
SolutionT = TypeVar("SolutionT", bound=Solution)


@attrs.frozen
class Algorithm(Generic[InstanceT, SolutionT]):
    """One way to solve one problem, registered as `PROBLEM.NAME` in `refimpl.algorithms`.

    `solve` raises UnsupportedError outside its domain, and LimitError past its limits.
    """

    solve: Callable[[InstanceT, Context], SolutionT]
    summary: str
    exact: bool
    """Whether it returns an optimum of every instance that it accepts, given the time."""
    domain: str
    """The inputs it accepts, and those on which it is exact, in a few words."""
    fixtures: str = ""
    """A folder of further conformance fixtures."""


@attrs.frozen
class Case:
    """An instance as text: what fixtures store, generators make and other programs receive."""

    problem: str
    inputs: tuple[str, ...]
    options: Mapping[str, Any] = attrs.field(factory=dict)
    """JSON values by option name. An option that reads a file holds that file's text."""


@attrs.frozen
class Tool:
    """A problem's simulator or experiment."""

    summary: str
    example: str
    options: tuple[Option, ...]
    run: Callable[[Mapping[str, Any], Reader, Context], Json]
    writers: Mapping[str, Callable[[Json], str]]
    """Turn what `run` returned into each format but JSON; "text" is the default."""


class Problem(ABC, Generic[InstanceT, SolutionT]):
    """A job, registered in `refimpl.problems`. Methods import what only they need."""

    summary: str
    example: str
    """A command line for `--help`."""
    inputs: str
    """What the positional inputs are, for `--help`."""
    options: tuple[Option, ...] = ()
    formats: tuple[str, ...] = ("text",)
    """What `write` can produce. JSON, SVG and HTML are always on offer."""
    fixtures: str = ""
    """A folder of conformance fixtures, for a problem that the core's suite does not cover."""

    def extra_options(self, given: Mapping[str, Any] | None) -> Sequence[Option]:
        """Options that depend on the values given to others; with None, all that could."""
        return ()

    def explain_option(self, name: str) -> str:
        """Why an option is not on offer, if other values would bring it in: "needs --model x"."""
        return ""

    def options_of_format(self, format: str) -> Mapping[str, Any]:
        """The options that choosing this format on the command line implies."""
        return {}

    @abstractmethod
    def load(self, inputs: Sequence[Any], options: Mapping[str, Any], reader: Reader) -> InstanceT:
        """Read and validate an instance."""

    @abstractmethod
    def default_algorithm(self, instance: InstanceT) -> str:
        """The name of the algorithm to use when none is asked for."""

    def solve(
        self, instance: InstanceT, algorithm: Algorithm[InstanceT, SolutionT], context: Context
    ) -> SolutionT:
        """Run an algorithm. Override it to split a batch, or to add to every algorithm's result."""
        return algorithm.solve(instance, context)

    @abstractmethod
    def to_json(self, instance: InstanceT, solution: SolutionT) -> Json:
        """The problem's own keys, witness included. The core adds the common ones."""

    @abstractmethod
    def write(self, instance: InstanceT, solution: SolutionT, format: str) -> str:
        """The solution in one of `formats`."""

    def parts(self, instance: InstanceT, solution: SolutionT, format: str) -> Iterable[str]:
        """The text of `write`, piece by piece, so that a long one need not be held whole."""
        return [self.write(instance, solution, format)]

    def lazy_json(self, instance: InstanceT, solution: SolutionT) -> Json:
        """That of `to_json`, for writing it: an iterator may stand for a long list of records."""
        return self.to_json(instance, solution)

    def illustrate(self, instance: InstanceT, solution: SolutionT) -> Illustration | None:
        """The figures and tables for `--format svg` and `html`; without them, the text is shown."""
        return None

    def read_answer(self, instance: InstanceT, source: Source) -> Json:
        """The JSON form of an answer written in one of the field's own formats."""
        raise MalformedError("the answer is neither JSON nor a cost", source.name)

    def read_answers(self, instance: InstanceT, sources: Sequence[Source]) -> Json:
        """The same for an answer in several files, such as one for each family."""
        raise UsageError(f"--answer takes one file here, not {len(sources)}")

    def taken_from_answer(
        self, inputs: Sequence[Any], options: Mapping[str, Any], sources: Sequence[Source]
    ) -> tuple[Sequence[Any], Mapping[str, Any]] | None:
        """The inputs and options, completed by what the answer's files hold of the instance.

        `check` asks for this when those that were given are no instance.
        """
        return None

    def answered_part(self, instance: InstanceT, answer: Json) -> InstanceT | None:
        """If the answer says that its run was cut short, the instance of what was finished."""
        return None

    @abstractmethod
    def check(self, instance: InstanceT, answer: Json) -> Fraction | None:
        """The cost of the answer's witness by the definition, or None if it has no witness.

        Raises RuleError if the witness is not valid, MalformedError if it cannot be read.
        """

    def cost_range(
        self, instance: InstanceT, answer: Json, context: Context
    ) -> tuple[Fraction, Fraction] | None:
        """Bounds on the cost of a witness that `check` found valid, but could not price."""
        return None

    def audit(self, instance: InstanceT, answer: Json, audit: Audit) -> None:
        """Confirm the keys that `check` has verified, and judge the others. Raises RuleError.

        The verdict lists whatever is not confirmed as not checked.
        """

    def conventions(self, has_witness: bool) -> Iterable[Mapping[str, Any]]:
        """Options that other programs take for granted, to be tried on a rejected answer."""
        return ()

    def certified_bound(self, instance: InstanceT, answer: Json) -> Fraction | None:
        """The lower bound that the answer's certificate proves, if it has one."""
        return None

    def bounds_for_checking(self, instance: InstanceT, context: Context) -> Solution | None:
        """A cost and a lower bound, for an instance that `check` takes but `run` does not."""
        return None

    def remarks(self, instance: InstanceT, answer: Json) -> Json:
        """Further findings on a valid witness, which `check` prints."""
        return {}

    @abstractmethod
    def generate(self, random: Random, size: int) -> Case:
        """A random valid instance. From size 1 to 5 it is small enough for `brute`."""

    def traits(self, instance: InstanceT) -> Traits:
        """What a program may restrict its domain by: properties, and sizes (rule C7).

        Raises a RefimplError for an instance that `check` takes but `run` does not.
        """
        return {}

    def fitted(self, case: Case, domain: Mapping[str, Any]) -> Case:
        """A random case, changed toward a domain that few would be in by chance."""
        return case

    def request_details(self, instance: InstanceT) -> Json:
        """Further keys for a `conform` request, which spare a program working them out."""
        return {}

    def simulator(self) -> Tool | None:
        """What `refimpl simulate PROBLEM` runs."""
        return None

    def experiment(self) -> Tool | None:
        """What `refimpl experiment PROBLEM` runs."""
        return None


class ModelProblem(Problem[InstanceT, SolutionT]):
    """A problem with the option `model`, which names an event model and brings in its options."""

    def extra_options(self, given: Mapping[str, Any] | None) -> Sequence[Option]:
        """Those of the chosen model."""
        from refimpl.events import event_model, event_models

        if given is not None:
            return event_model(given.get("model") or "dl").options
        return [option for model in event_models().values() for option in model.options]

    def model_values(self, options: Mapping[str, Any], reader: Reader) -> Mapping[str, Any]:
        """The options, with a `Source` for each file that a model with `rules` reads."""
        from refimpl.events import event_model

        model = event_model(options["model"])
        files = [o.name for o in model.options if model.rules and o.reads]
        return {
            **options,
            **{n: reader.source(options[n]) for n in files if options[n] is not None},
        }

    @abstractmethod
    def generate_under(self, model: str, random: Random, size: int) -> Case:
        """Like `generate`, under this event model."""

    def generate(self, random: Random, size: int) -> Case:
        """A random case under one of the built-in models."""
        model = random.choice(["dl"] * 11 + ["dtl"] * 5 + ["undated"] * 3 + ["mdc"])
        return self.generate_under(model, random, size)

    def fitted(self, case: Case, domain: Mapping[str, Any]) -> Case:
        """The case with one gene a species, or with a number after each gene's species."""
        from refimpl.gene_cases import fitted

        named = {"species_sep": "_"} if domain.get("distinct_genes") else {}
        return Case(case.problem, fitted(case.inputs, domain), {**case.options, **named})

    def explain_option(self, name: str) -> str:
        """Names the models that have the option."""
        from refimpl.events import event_models

        models = [m for m, own in event_models().items() if name in (o.name for o in own.options)]
        return f"needs --model {' or '.join(models)}" if models else ""
