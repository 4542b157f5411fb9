"""Further answers that any model can give beside its plan."""

from collections.abc import Callable, Sequence
from typing import Any

from cityplanner.studies.findings import describe_indicators
from solvers.core.indicators import Figure
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor

# Fields of the report, and findings in words.
Answer = tuple[dict[str, Any], list[str]]


def run_analyses(asked: Sequence[Callable[[Limits], Answer]], limits: Limits) -> Answer:
    """List the quickest first: each leaves the rest of its share of the time to the next."""
    clock: Monitor = Monitor(limits)
    fields: dict[str, Any] = {}
    findings: list[str] = []
    for number, analyse in enumerate(asked):
        own_fields, own_findings = analyse(clock.remaining_limits(1 / (len(asked) - number)))
        fields, findings = fields | own_fields, findings + own_findings
    return fields, findings


def indicator_answer(figures: dict[str, Figure], objective: float) -> Answer:
    fields = {
        "indicators": {name: figure.value for name, figure in figures.items()},
        "indicator_status": {name: figure.standing.value for name, figure in figures.items()},
    }
    return fields, describe_indicators(figures, objective)
