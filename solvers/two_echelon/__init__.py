"""CDCs, satellites, trucks and vans under uncertain demand.

After Escobar-Vargas, Crainic, Rei and Wallace, "The Two-Echelon Multicommodity Location-Routing Problem with
Stochastic and Correlated Demands".
"""

import functools

import numpy as np

from solvers import location
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor
from solvers.two_echelon.auto import solve_auto
from solvers.two_echelon.extensive import solve_extensive
from solvers.two_echelon.hedging import HedgingOptions, solve_hedging
from solvers.two_echelon.problem import Day, Design, Plan, Problem, Route, Vehicle
from solvers.two_echelon.proof import Proof
from solvers.two_echelon.search import Search
from solvers.two_echelon.verify import verify

__all__ = [
    "Day", "Design", "HedgingOptions", "Plan", "Problem", "Route", "Vehicle", "solve_auto", "solve_extensive",
    "solve_hedging", "verify", "warm_up",
]  # fmt: skip


@functools.cache
def warm_up() -> None:
    """Compile or load the kernels, so that no solve spends its time limit on that."""
    location.warm_up()
    places, ones = np.array([0.0, 4.0, 6.0, 5.0, 7.0]), np.ones(3)
    problem = Problem(
        np.abs(places[:, None] - places), np.array([[1.0, 2.0]]), np.ones(1), np.ones((1, 2)), np.ones(1),
        np.arange(3) > 0, ones < 0, 9 * ones, ones, 0 * ones, np.zeros((2, 3)), Vehicle(2), Vehicle(3), 20.0,
    )  # fmt: skip
    search = Search(problem, Monitor(Limits(seconds=np.inf, threads=1)))
    # The proof comes first, so that it is the one to find a plan.
    Proof(search).run(share=1.0)
    search.begin()
    search.run_round(1.0)
