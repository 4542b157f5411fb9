"""Hands the whole formulation to HiGHS."""

import math

import numpy as np

from solvers.core.formulations import chosen, solve_formulation
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.fleet.formulation import build_formulation, possible_vehicles
from solvers.fleet.problem import Packing, Plan, Problem


def solve_extensive(problem: Problem, limits: Limits, observer: Observer[Plan] | None = None) -> Result[Plan]:
    monitor = Monitor(limits, observer)
    if problem.has_misfit:
        monitor.raise_bound(math.inf)
        return monitor.result()
    model = build_formulation(problem)

    def read_plan() -> tuple[float, Plan]:
        vehicles = [np.zeros(len(own), int) for own in problem.parcels]
        for day, number, parcel in chosen(model.is_in):
            vehicles[day][parcel] = number
        days = (Packing.of(possible_vehicles(problem, day), own, len(problem.cost)) for day, own in enumerate(vehicles))
        plan = Plan(np.array([float(round(count.value or 0)) for count in model.booked.values()]), tuple(days))
        return problem.cost_of(plan), plan

    solve_formulation(model, monitor, read_plan)
    return monitor.result()
