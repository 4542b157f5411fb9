"""The one way from a study to a report, for the command line and the web app alike."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from pandas import DataFrame

from cityplanner.studies.catalogue import MODELS
from cityplanner.studies.faults import refuse
from cityplanner.studies.model import Case, Model, VerificationError
from cityplanner.studies.report import FORMAT, Report
from cityplanner.studies.settings import BaseSettings, parse_settings
from cityplanner.studies.study import Study, require_tables
from cityplanner.studies.words import list_names
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor
from solvers.core.result import Progress, Result, Status

# Hears of each improvement, with a function that builds the report as it stands.
Listener = Callable[[Progress, Callable[[], Report]], None]
# The share of the time limit that the plan may take when analyses are to follow.
PLAN_SHARE = 0.6


@dataclass(frozen=True)
class Job:
    """A study that has passed every check for one model, method and settings."""

    model: Model
    method: str
    settings: BaseSettings
    case: Case
    study_notes: list[str]

    @property
    def notes(self) -> list[str]:
        return [*self.study_notes, *self.case.notes]

    @cached_property
    def loaded(self) -> "Job":
        """With its kernels compiled and its legs measured, which the time limit does not count."""
        self.model.warm_up()
        self.case.load()
        return self

    def solve(self, limits: Limits, listener: Listener | None = None) -> Report:
        def observe(progress: Progress, build_result: Callable[[], Result]) -> None:
            if listener:
                listener(progress, lambda: self._report(build_result(), limits))

        case = self.loaded.case
        clock: Monitor = Monitor(limits)
        result = case.solve(clock.remaining_limits(PLAN_SHARE if self.case.has_analyses else 1.0), observe)
        report = self._report(result, limits)
        if result.plan is not None and self.case.has_analyses:
            if listener:
                # The plan must be safe before the analyses start, in case they have to be killed.
                listener(result.trace[-1], partial(self._report, result, limits))
            fields, findings = self.case.analyse(result, clock.remaining_limits())
            report.summary.update(fields, findings=report.summary.get("findings", []) + findings, seconds=clock.seconds)
            report.summary["messages"] += findings
        return report

    def _report(self, result: Result, limits: Limits) -> Report:
        fields: dict[str, Any] = {"plan": None, "scenarios": []}
        tables: dict[str, DataFrame] = {}
        messages = list(result.messages)
        if result.plan is not None:
            VerificationError.raise_for(self.case.verify(result))
            fields, tables = self.case.describe(result)
            messages += fields.get("findings", [])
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
    return Job(entry, method, typed, case, [*study.notes, *notes])
