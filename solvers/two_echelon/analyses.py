"""Questions beyond one plan, each answered by solving a changed problem."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.indicators import Stages
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor
from solvers.core.result import Result
from solvers.two_echelon.auto import solve_auto
from solvers.two_echelon.generate import draw_demands
from solvers.two_echelon.problem import Plan, Problem


class TwoStages(Stages[Problem]):
    """For solvers.core.indicators. Keeping all of a first stage keeps its territories too."""

    def solve_mean(self, limits: Limits) -> Result[Plan]:
        return solve_auto(self.problem.with_mean_scenario(), limits)

    def solve_scenario(self, scenario: int, limits: Limits) -> Result[Plan]:
        return solve_auto(self.problem.with_scenarios(np.array([scenario]), np.ones(1)), limits)

    def solve_near(self, plan: Plan, keep_chosen: bool, keep_rejected: bool, limits: Limits) -> Result[Plan]:
        problem, design = self.problem, plan.design
        if keep_chosen and keep_rejected:
            return solve_auto(problem.keeping(design), limits)
        return solve_auto(
            replace(problem, must_open=design.is_open) if keep_chosen else problem.allowing(design.is_open), limits
        )


@dataclass(frozen=True)
class TreeStability:
    """The paper's (57) and (58): the worst range and variance of one plan's cost over the scenario sets."""

    sizes: list[int]
    relative_difference: float
    variance: float


def check_stability(problem: Problem, trees: int, limits: Limits) -> TreeStability | None:
    """Solve on fresh sets of nearly the problem's size, and cost each plan on each. None if one has no plan."""
    clock: Monitor[Plan] = Monitor(limits)
    random, smallest = np.random.default_rng([limits.seed, 1]), max(len(problem.probability) - trees // 2, 2)
    samples = [_fresh_sample(problem, size, random) for size in range(smallest, smallest + trees)]
    costs = np.empty((trees, trees))
    for number, sample in enumerate(samples):
        turn: Monitor[Plan] = Monitor(clock.remaining_limits(1 / (trees - number)))
        if (plan := solve_auto(sample, turn.remaining_limits(0.5)).plan) is None:
            return None
        for at, other in enumerate(samples):
            if (
                cost := solve_auto(other.keeping(plan.design), turn.remaining_limits(1 / (trees - at))).objective
            ) is None:
                return None
            costs[number, at] = cost
    spread = np.ptp(costs, axis=1) / np.maximum(costs.max(axis=1), 1e-300)
    return TreeStability(
        [len(each.probability) for each in samples], float(spread.max()), float(costs.var(axis=1).max())
    )


def _fresh_sample(problem: Problem, size: int, random: np.random.Generator) -> Problem:
    """Lognormal demand with the means, variances and correlations of the problem's own. Traffic is resampled."""
    chance, mean = problem.probability, problem.probability @ problem.demand
    centred = np.sqrt(chance)[:, None] * (problem.demand - mean)
    deviation = np.linalg.norm(centred, axis=0)
    variance = np.log1p(np.square(np.divide(deviation, mean, out=np.zeros_like(mean), where=mean > 0)))
    demand = draw_demands(-variance / 2, np.sqrt(variance), (centred / np.maximum(deviation, 1e-300)).T, size, random)
    sample = problem.with_scenarios(random.choice(len(chance), size, p=chance), np.full(size, 1 / size))
    return replace(sample, demand=mean * demand)
