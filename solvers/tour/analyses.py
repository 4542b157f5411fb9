"""The model as solvers.core.indicators needs it."""

from dataclasses import replace

import numpy as np

from solvers.core.indicators import Stages
from solvers.core.limits import Limits
from solvers.core.result import Result
from solvers.tour.problem import Plan, Problem, legs_of, scaled
from solvers.tour.search import solve_auto


class TwoStages(Stages[Problem]):
    def solve_mean(self, limits: Limits) -> Result[Plan]:
        """Each path has its mean cost over the scenarios in which it is open."""
        problem = self.problem
        if len(problem.cost) == 1:
            return solve_auto(problem.certain(scaled(problem.cost[0], self.probability @ problem.traffic)), limits)
        total, weight = np.zeros((2, *problem.cost.shape[1:]))
        for day, chance in enumerate(self.probability):
            is_open = np.isfinite(costs := problem.costs_in(day))
            total, weight = total + chance * np.where(is_open, costs, 0.0), weight + chance * is_open
        mean = np.divide(total, weight, out=np.full_like(total, np.inf), where=weight > 0)
        return solve_auto(problem.certain(mean), limits)

    def solve_scenario(self, scenario: int, limits: Limits) -> Result[Plan]:
        return solve_auto(self.problem.certain(self.problem.costs_in(scenario)), limits)

    def solve_near(self, plan: Plan, keep_chosen: bool, keep_rejected: bool, limits: Limits) -> Result[Plan]:
        """To keep a round's legs, or to keep out all others, is to keep the round."""
        is_allowed = np.zeros((len(plan.order),) * 2, bool)
        is_allowed[legs_of(plan.order)] = True
        return solve_auto(replace(self.problem, is_allowed=is_allowed), limits)
