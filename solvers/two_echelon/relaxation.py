"""A lower bound for any size: every vehicle runs full, straight there and back.

That is a location problem, in which each scenario may also allocate anew. It ignores the driving between stops, and
so is far below the optimum where a van makes many.
"""

import numpy as np
from scipy.sparse import csgraph

from solvers import location
from solvers.core.limits import Limits
from solvers.two_echelon.data import Data
from solvers.two_echelon.problem import Problem


def radial_bound(problem: Problem, data: Data, limits: Limits) -> float:
    satellites, centres, sites = problem.satellites, problem.centres, problem.site_count
    # A route may reach a stop by way of others for less than directly.
    van, truck = (
        _round_trips(data.van_cost.min(axis=0), satellites)[:, sites:],
        _round_trips(data.truck_cost, centres)[:, satellites],
    )
    by_van = (data.van_fixed_cost + data.van_scale[:, None, None] * van) / data.van_capacity
    is_allowed = problem.is_allowed
    nearest = np.where(is_allowed[:, centres, None], truck, np.inf).min(axis=1).T
    by_truck = (data.truck_fixed_cost + data.truck_scale[:, None, None] * nearest) / data.truck_capacity
    relaxed = location.Problem(
        np.where(is_allowed[:, satellites].T, by_van + by_truck, np.inf), problem.demand, problem.probability,
        problem.capacity[satellites], problem.fixed_cost[satellites], np.zeros(len(satellites)),
    )  # fmt: skip
    forced = tuple(np.flatnonzero(problem.must_open[satellites]).tolist())
    result = location.solve_auto(
        relaxed, location.Settings(forced, min_sites=1, outsourcing_cost=problem.outsourcing_cost), limits
    )
    if result.status == "infeasible":
        return np.inf
    allocation = sum(data.allocation_cost[:, kind].min(axis=1).sum() for kind in (satellites, centres))
    is_paid = problem.must_open[centres] | is_allowed[is_allowed[:, centres].sum(axis=1) == 1][:, centres].any(axis=0)
    fixed = problem.fixed_cost[centres]
    return float((result.bound or 0.0) + allocation + (fixed @ is_paid if is_paid.any() else fixed.min()))


def _round_trips(cost: np.ndarray, starts: np.ndarray) -> np.ndarray:
    graph = csgraph.csgraph_from_dense(cost, null_value=np.inf)
    return np.asarray(csgraph.dijkstra(graph, indices=starts) + csgraph.dijkstra(graph.T, indices=starts))
