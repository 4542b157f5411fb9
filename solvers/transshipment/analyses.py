"""The model as solvers.core.indicators needs it."""

from dataclasses import replace

from solvers.core.indicators import Stages
from solvers.core.limits import Limits
from solvers.core.result import Result
from solvers.transshipment.problem import Plan, Problem
from solvers.transshipment.search import solve_auto


class TwoStages(Stages[Problem]):
    def solve_mean(self, limits: Limits) -> Result[Plan]:
        return solve_auto(self.problem.with_mean_scenario(), limits)

    def solve_scenario(self, scenario: int, limits: Limits) -> Result[Plan]:
        return solve_auto(self.problem.with_scenario(scenario), limits)

    def solve_near(self, plan: Plan, keep_chosen: bool, keep_rejected: bool, limits: Limits) -> Result[Plan]:
        problem, booking = self.problem, plan.booking
        lower, upper = booking if keep_chosen else problem.lower, booking if keep_rejected else problem.upper
        return solve_auto(replace(problem, lower=lower, upper=upper), limits)
