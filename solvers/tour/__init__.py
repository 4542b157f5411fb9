"""One fixed round, with the best path for each leg chosen on the day.

After chapter 6 of Gobbato, "Stochastic Programming for City Logistics: New Models and Methods".
"""

import functools

import numpy as np

from solvers.core.limits import Limits
from solvers.tour.alternatives import Graph
from solvers.tour.extensive import solve_extensive
from solvers.tour.hedging import solve_hedging
from solvers.tour.problem import Plan, Problem
from solvers.tour.search import solve_auto
from solvers.tour.separation import light_cuts
from solvers.tour.verify import verify

__all__ = ["Plan", "Problem", "solve_auto", "solve_extensive", "solve_hedging", "verify", "warm_up"]


@functools.cache
def warm_up() -> None:
    """Compile or load the kernels, so that no solve spends its time limit on that."""
    solve_auto(Problem(np.ones((1, 1, 9, 9)), np.ones((1, 9)), np.ones(1)), Limits(seconds=float("inf")))
    light_cuts(np.ones((2, 2)), 1.0, 1.0)
    Graph(np.array([0]), np.array([1]), np.ones(1), np.array([0])).paths_to(1, [0])
