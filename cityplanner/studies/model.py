"""What a model must supply to enter the catalogue."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from pandas import DataFrame

from cityplanner.studies.presentation import Presentation
from cityplanner.studies.settings import BaseSettings
from cityplanner.studies.study import Study
from cityplanner.studies.tables import Table
from solvers.core.limits import Limits
from solvers.core.monitor import Observer
from solvers.core.result import Result


class VerificationError(RuntimeError):
    """A method returned a plan that breaks its model. That is a defect, and the plan is never shown."""

    @classmethod
    def raise_for(cls, faults: list[str]) -> None:
        if faults:
            raise cls(f"The plan failed its check, so it is not shown: {faults[0]}")


class Case(Protocol):
    """A study built for one model and its settings: the problem, with the ids to name its answer by."""

    notes: list[str]
    # Whether the settings ask for more than a plan, and so time must be kept for `analyse`.
    has_analyses: bool

    def solve(self, limits: Limits, observer: Observer | None) -> Result: ...

    def verify(self, result: Result) -> list[str]:
        """How the result's plan breaks the model."""

    def explain_infeasibility(self) -> list[str]: ...

    def describe(self, result: Result) -> tuple[dict[str, Any], dict[str, DataFrame]]:
        """The plan in the study's ids: fields of the report, and its tables by scenario."""

    def analyse(self, result: Result, limits: Limits) -> tuple[dict[str, Any], list[str]]:
        """The further answers that the settings ask for: fields of the report, and its findings in words."""


@dataclass(frozen=True)
class Method:
    label: str
    help: str


@dataclass(frozen=True)
class Tradeoff:
    """A curve of expected cost against something else. Both functions take a result's summary."""

    subject: str
    axis: str
    # For each point, its name and the settings that it changes.
    points: Callable[[dict[str, Any]], list[tuple[str, dict[str, Any]]]]
    measure: Callable[[dict[str, Any]], float]


@dataclass(frozen=True)
class Model:
    name: str
    question: str
    required_tables: tuple[Table, ...]
    optional_tables: tuple[Table, ...]
    settings: type[BaseSettings]
    methods: dict[str, Method]
    # Takes the study, the settings and the method's name. Raises `StudyError` for bad input.
    build: Callable[[Study, Any, str], Case]
    # Compiles the kernels.
    warm_up: Callable[[], None]
    example: Callable[[], Study]
    tradeoffs: dict[str, Tradeoff]
    presentation: type[Presentation]
    # The kinds of site that it chooses among. With any, it has the settings `open`, `close` and `reasons`.
    site_kinds: tuple[str, ...] = ()

    @property
    def chooses_sites(self) -> bool:
        return bool(self.site_kinds)


@dataclass(frozen=True)
class Recipe:
    """A way to generate a study from settings and a seed."""

    help: str
    settings: type[BaseSettings]
    generate: Callable[[Any, int], Study]
