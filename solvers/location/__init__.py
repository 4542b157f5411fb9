"""Which distribution centres to open under uncertain travel cost and demand.

After Kunter, "City Logistics System Design under Cost Uncertainty", chapters 3 to 6.
"""

import functools

import numpy as np

from solvers.core.limits import Limits
from solvers.location.extensive import solve_extensive
from solvers.location.problem import Allocation, Plan, Problem, Settings
from solvers.location.search import solve_auto
from solvers.location.verify import verify

__all__ = ["Allocation", "Plan", "Problem", "Settings", "solve_auto", "solve_extensive", "verify", "warm_up"]


@functools.cache
def warm_up() -> None:
    """Compile or load the kernels, so that no solve spends its time limit on that."""
    cost = np.array([[[1.0, 2.0, 4.0], [3.0, 2.5, 1.0], [2.0, 1.0, 2.0]]])
    problem = Problem(cost, np.ones((1, 3)), np.ones(1), np.full(3, 1.7), np.ones(3), np.zeros(3))
    solve_auto(problem, Settings(), Limits(seconds=np.inf))
