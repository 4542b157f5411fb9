"""The one way from a study to a report, for the command line and the web app alike."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pandas import DataFrame

from cityplanner.studies.catalogue import MODELS
from cityplanner.studies.faults import list_names, refuse
from cityplanner.studies.model import Case, Model
from cityplanner.studies.report import FORMAT, Report
from cityplanner.studies.settings import BaseSettings, parse_settings
from cityplanner.studies.study import Study, require_tables
from solvers.core.limits import Limits
from solvers.core.result import Progress, Result, Status

# Hears of each improvement, with a function that builds the report as it stands.
Listener = Callable[[Progress, Callable[[], Report]], None]


class VerificationError(RuntimeError):
    """A method returned a plan that breaks its model. That is a defect, and the plan is never shown."""


@dataclass(frozen=True)
class Job:
    """A study that has passed every check for one model, method and settings."""

    model: Model
    method: str
    settings: BaseSettings
    case: Case
    notes: list[str]

    def solve(self, limits: Limits, listener: Listener | None = None) -> Report:
        def observe(progress: Progress, build_result: Callable[[], Result]) -> None:
            if listener:
                listener(progress, lambda: self._report(build_result(), limits))

        self.model.warm_up()
        return self._report(self.case.solve(self.method, limits, observe), limits)

    def _report(self, result: Result, limits: Limits) -> Report:
        fields: dict[str, Any] = {"plan": None, "scenarios": []}
        tables: dict[str, DataFrame] = {}
        messages = list(result.messages)
        if result.plan is not None:
            if faults := self.case.verify(result):
                raise VerificationError(f"The plan failed its check, so it is not shown: {faults[0]}")
            fields, tables = self.case.describe(result)
        elif result.status is Status.INFEASIBLE:
            messages += self.case.explain_infeasibility()
        else:
            cause = "It was cancelled" if limits.cancelled() else "Time ran out"
            messages.append(f"{cause} before any plan was found.")
        summary = {
            "format": FORMAT,
            "model": self.model.name,
            "method": self.method,
            "sense": result.sense,
            "status": result.status.value,
            "objective": result.objective,
            "bound": result.bound,
            "gap": result.gap,
            "seconds": result.seconds,
            "messages": messages + self.notes,
            "settings": self.settings.model_dump(mode="json", exclude_defaults=True),
            "trace": [[point.seconds, point.objective, point.bound] for point in result.trace],
        }
        return Report(summary | fields, tables)


def prepare(
    study: Study, model: str = "location", method: str = "auto", settings: Mapping[str, Any] | None = None
) -> Job:
    """Check a study and build its problem. `settings` override the study's own."""
    if model not in MODELS:
        raise refuse(f"There is no model {model}. There is {list_names(list(MODELS))}.")
    entry = MODELS[model]
    if method not in entry.methods:
        raise refuse(f"The model {model} has no method {method}. It has {list_names(list(entry.methods))}.")
    require_tables(study, tuple(table.name for table in entry.required_tables))
    typed, notes = parse_settings(entry.settings, study.settings, settings or {})
    case = entry.build(study, typed, method)
    return Job(entry, method, typed, case, [*study.notes, *notes, *case.notes])
