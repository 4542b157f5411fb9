"""The thesis's approximation, for variations of which only the range is known: (5.27) to (5.29), and (5.51)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from solvers.core.arrays import Floats
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor
from solvers.core.result import Result
from solvers.loading.problem import Plan, Problem
from solvers.loading.search import accept_best

# A standard Gumbel variable falls below the first, or above the second, about twice in a thousand.
LOWEST, HIGHEST = -1.76, 6.08


@dataclass(frozen=True)
class Logit:
    """Each handler's variation is taken as Gumbel, and as spanning this range."""

    low: float
    high: float

    @property
    def beta(self) -> float:
        return (HIGHEST - LOWEST) / (self.high - self.low)

    def best_handling(self, handling: Floats) -> Floats:
        """Expected, for each item. The thesis leaves out the mode, which is right only where that is 0."""
        mode = self.low - LOWEST / self.beta
        return np.asarray(mode + (special.logsumexp(self.beta * handling, axis=1) + np.euler_gamma) / self.beta)

    def shares(self, handling: Floats) -> Floats:
        """[item, handler]"""
        return np.asarray(special.softmax(self.beta * handling, axis=1)) if len(handling) else handling


def solve_logsum(problem: Problem, limits: Limits, logit: Logit) -> Result[Plan]:
    """The items that the approximation chooses, and what they earn in the problem's scenarios."""
    monitor, inner = Monitor[Plan](limits, sense="max"), Monitor[Plan](limits, sense="max")
    accept_best(problem, problem.profit + logit.best_handling(problem.handling), inner)
    if (plan := inner.result().plan) is None:
        return inner.result()
    monitor.offer_plan(-problem.expected_profits()[plan.is_accepted].sum(), lambda: plan)
    return monitor.result()
