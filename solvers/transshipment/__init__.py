"""Which hubs to contract, and for which periods, when handling is uncertain.

After Giusti, Manerba and Tadei, "Multiperiod transshipment location-allocation problem with flow synchronization
under stochastic handling operations".
"""

import functools

from solvers.core.limits import Limits
from solvers.transshipment.extensive import solve_extensive
from solvers.transshipment.generate import draw_problem
from solvers.transshipment.hedging import solve_hedging
from solvers.transshipment.problem import Booking, Plan, Problem
from solvers.transshipment.search import solve_auto
from solvers.transshipment.verify import verify

__all__ = ["Booking", "Plan", "Problem", "solve_auto", "solve_extensive", "solve_hedging", "verify", "warm_up"]


@functools.cache
def warm_up() -> None:
    """Compile or load the kernels, so that no solve spends its time limit on that."""
    solve_auto(draw_problem((1, 2, 2, 1), 1, True, True, 0)[0], Limits(seconds=float("inf")))
