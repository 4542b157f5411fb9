"""What planning for uncertainty is worth, for any two-stage model.

LUSS and LUDS are as in Giusti, Manerba and Tadei, "Multiperiod transshipment location-allocation
problem with flow synchronization under stochastic handling operations".
"""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Generic, Protocol, TypeVar

from solvers.core.arrays import Floats
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor
from solvers.core.result import PlanT, Result, Status


class Standing(StrEnum):
    """From the best to the worst; a figure stands no better than those that it is made from."""

    PROVEN = "proven"
    UNPROVEN = "unproven"
    UNKNOWN = "unknown"
    INFEASIBLE = "infeasible"


@dataclass(frozen=True)
class Figure:
    value: float | None
    standing: Standing

    @classmethod
    def of(cls, result: Result) -> "Figure":
        standing = {
            Status.OPTIMAL: Standing.PROVEN,
            Status.FEASIBLE: Standing.UNPROVEN,
            Status.NO_PLAN: Standing.UNKNOWN,
            Status.INFEASIBLE: Standing.INFEASIBLE,
        }
        return cls(result.objective, standing[result.status])

    def distance_to(self, other: "Figure") -> "Figure":
        value = None if self.value is None or other.value is None else abs(self.value - other.value)
        return Figure(value, _worst([self, other]))


class HasScenarios(Protocol):
    @property
    def probability(self) -> Floats: ...


ProblemT = TypeVar("ProblemT", bound=HasScenarios)


class TwoStageModel(HasScenarios, Protocol[PlanT]):
    def solve_mean(self, limits: Limits) -> Result[PlanT]:
        """With one scenario of mean data."""

    def solve_scenario(self, scenario: int, limits: Limits) -> Result[PlanT]:
        """As if that scenario were certain."""

    def solve_near(self, plan: PlanT, keep_chosen: bool, keep_rejected: bool, limits: Limits) -> Result[PlanT]:
        """With all scenarios, keeping what a plan's first stage chose, what it rejected, or both."""


@dataclass(frozen=True)
class Stages(Generic[ProblemT]):
    """What every `TwoStageModel` starts from."""

    problem: ProblemT

    @property
    def probability(self) -> Floats:
        return self.problem.probability


@dataclass(frozen=True)
class Indicators(Generic[PlanT]):
    figures: dict[str, Figure]
    mean_plan: PlanT | None


def compute_indicators(model: TwoStageModel[PlanT], result: Result[PlanT], limits: Limits) -> Indicators[PlanT]:
    clock: Monitor[PlanT] = Monitor(limits)
    own, mean = Figure.of(result), model.solve_mean(clock.remaining_limits(0.2))

    def near_mean(keep_chosen: bool, keep_rejected: bool) -> Figure:
        if mean.plan is None:
            return Figure.of(mean)
        figure = Figure.of(model.solve_near(mean.plan, keep_chosen, keep_rejected, clock.remaining_limits(0.2)))
        return replace(figure, standing=_worst([figure, Figure.of(mean)]))

    figures = {"ev": Figure.of(mean), "eev": near_mean(True, True)}
    figures["vss"] = figures["eev"].distance_to(own)
    figures["luss"] = near_mean(keep_chosen=False, keep_rejected=True).distance_to(own)
    figures["luds"] = near_mean(keep_chosen=True, keep_rejected=False).distance_to(own)
    figures["ws"] = _wait_and_see(model, clock)
    figures["evpi"] = figures["ws"].distance_to(own)
    return Indicators(figures, mean.plan)


def _wait_and_see(model: TwoStageModel[PlanT], clock: Monitor[PlanT]) -> Figure:
    likely = [(scenario, chance) for scenario, chance in enumerate(model.probability) if chance]
    total, figures = 0.0, []
    for number, (scenario, chance) in enumerate(likely):
        # Three even shares, since most scenarios finish early and leave theirs to the rest.
        limits = clock.remaining_limits(min(1.0, 3 / (len(likely) - number)))
        figures.append(Figure.of(model.solve_scenario(scenario, limits)))
        if figures[-1].value is None:
            return figures[-1]
        total += chance * figures[-1].value
    return Figure(float(total), _worst(figures))


def _worst(figures: list[Figure]) -> Standing:
    return max((figure.standing for figure in figures), key=list(Standing).index)
