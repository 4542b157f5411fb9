"""What a model must supply to enter the catalogue."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from pandas import DataFrame

from cityplanner.studies.settings import BaseSettings
from cityplanner.studies.study import Study
from cityplanner.studies.tables import Table
from solvers.core.limits import Limits
from solvers.core.monitor import Observer
from solvers.core.result import Result


class Case(Protocol):
    """A study built for one model and its settings: the problem, with the ids to name its answer by."""

    notes: list[str]

    def solve(self, method: str, limits: Limits, observer: Observer | None) -> Result: ...

    def verify(self, result: Result) -> list[str]:
        """How the result's plan breaks the model."""

    def explain_infeasibility(self) -> list[str]: ...

    def describe(self, result: Result) -> tuple[dict[str, Any], dict[str, DataFrame]]:
        """The plan in the study's ids: fields of the report, and its tables by scenario."""


@dataclass(frozen=True)
class Method:
    label: str
    help: str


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


@dataclass(frozen=True)
class Recipe:
    """A way to generate a study from settings and a seed."""

    help: str
    settings: type[BaseSettings]
    generate: Callable[[Any, int], Study]
