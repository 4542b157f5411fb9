"""Evens out the vans of one task, by lowering the most that one may carry or drive."""

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor
from solvers.routing.problem import Balance
from solvers.routing.task import Task, Tour, patience_for
from solvers.routing.timetable import timetable

STEPS = 5


def balanced(task: Task, balance: Balance, limits: Limits) -> list[Tour]:
    """The tours found with the smallest range, no more vans, and a cost within the allowance."""
    clock: Monitor = Monitor(limits)
    best, sizes = task.tours, _sizes(task, task.tours, balance)
    low, high = float(max(sizes.mean(), task.stops.amount.max() * (balance.measure == "load"))), float(sizes.max())
    for step in range(STEPS):
        if len(best) < 2 or high <= 1.005 * low or clock.must_stop:
            break
        middle = (low + high) / 2
        cap = {"most_load" if balance.measure == "load" else "most_km": middle}
        tours = task.search(
            clock.remaining_limits(1 / (STEPS - step)), patience_for(task) // 10 + 600, best, None, **cap
        )
        if tours is None or len(tours) > len(task.tours) or task.cost_of(tours) > (1 + balance.allowance) * task.cost:
            low = middle
            continue
        high = middle
        if np.ptp(_sizes(task, tours, balance)) < np.ptp(_sizes(task, best, balance)):
            best = tours
    return best


def _sizes(task: Task, tours: list[Tour], balance: Balance) -> Floats:
    routes = task.routes(tours)
    if balance.measure == "load":
        return np.array([sum(route.amounts) for route in routes])
    return np.array([sum(timetable(task.problem, task.scenario, route).kilometres) for route in routes])
