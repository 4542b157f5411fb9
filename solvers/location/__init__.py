"""Which distribution centres to open under uncertain travel cost and demand.

After Kunter, "City Logistics System Design under Cost Uncertainty", chapters 3 to 6.
"""

import functools

import numpy as np

from solvers.core.limits import Limits
from solvers.location.extensive import solve_extensive
from solvers.location.problem import Allocation, Plan, Problem, Settings
from solvers.location.search import solve_auto
from solvers.location.thesis.benders import BendersOptions, solve_benders
from solvers.location.thesis.evolution import EvolutionOptions, solve_evolutionary
from solvers.location.verify import verify

__all__ = [
    "Allocation", "BendersOptions", "EvolutionOptions", "Plan", "Problem", "Settings", "solve_auto", "solve_benders",
    "solve_evolutionary", "solve_extensive", "verify", "warm_up",
]  # fmt: skip


@functools.cache
def warm_up() -> None:
    """Compile or load the kernels, so that no solve spends its time limit on that."""
    cost = np.array([[[1.0, 2.0, 4.0], [3.0, 2.5, 1.0], [2.0, 1.0, 2.0]]]) * [[[1.0]], [[2.0]]]
    problem = Problem(cost, np.ones((2, 3)), np.full(2, 0.5), np.full(3, 2.0), np.ones(3), np.zeros(3))
    limits = Limits(seconds=np.inf)
    solve_auto(problem, Settings(), limits)
    solve_auto(problem, Settings(single_source=True, max_changed_customers=1), limits)
    solve_evolutionary(problem, Settings(), limits, options=EvolutionOptions(population_size=1))
