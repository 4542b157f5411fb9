"""The model as solvers.core.indicators needs it."""

from dataclasses import replace

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.indicators import Stages
from solvers.core.limits import Limits
from solvers.core.result import Result
from solvers.loading.problem import Plan, Problem
from solvers.loading.search import solve_auto


class TwoStages(Stages[Problem]):
    def solve_mean(self, limits: Limits) -> Result[Plan]:
        return self._solve_certain(self.probability @ self.problem.variation, limits)

    def solve_scenario(self, scenario: int, limits: Limits) -> Result[Plan]:
        return self._solve_certain(self.problem.variation[scenario], limits)

    def solve_near(self, plan: Plan, keep_chosen: bool, keep_rejected: bool, limits: Limits) -> Result[Plan]:
        must = plan.is_accepted if keep_chosen else self.problem.must_accept
        may = plan.is_accepted if keep_rejected else self.problem.may_accept
        return solve_auto(replace(self.problem, must_accept=must, may_accept=may), limits)

    def _solve_certain(self, variation: Floats, limits: Limits) -> Result[Plan]:
        return solve_auto(replace(self.problem, variation=variation[None], probability=np.ones(1)), limits)
