"""Vans from given depots in each scenario, with capacities, windows, shifts and overtime.

These are the lower-level decisions of Kunter, "City Logistics System Design under Cost Uncertainty", chapter 7.
"""

from solvers.routing.auto import solve_auto
from solvers.routing.extensive import solve_extensive
from solvers.routing.problem import ANY_DEPOT, Balance, Fleet, Orders, Plan, Problem, Route
from solvers.routing.verify import verify

__all__ = [
    "ANY_DEPOT",
    "Balance",
    "Fleet",
    "Orders",
    "Plan",
    "Problem",
    "Route",
    "solve_auto",
    "solve_extensive",
    "verify",
]
