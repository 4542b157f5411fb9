"""Hands the whole formulation to HiGHS."""

import numpy as np

from solvers.core.formulations import chosen, follow_arcs, solve_formulation
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.routing.diagnosis import find_unservable
from solvers.routing.formulation import build_formulation
from solvers.routing.problem import Plan, Problem, Route
from solvers.routing.timetable import plan_cost


def solve_extensive(problem: Problem, limits: Limits, observer: Observer[Plan] | None = None) -> Result[Plan]:
    monitor, count = Monitor(limits, observer), problem.depot_count
    if find_unservable(problem):
        monitor.raise_bound(np.inf)
    elif not any(map(len, problem.stops)):
        monitor.offer_plan(0.0, lambda: Plan(((),) * len(problem.stops)))
        monitor.raise_bound(0.0)
    else:
        model = build_formulation(problem)

        def read_plan() -> tuple[float, Plan]:
            days = []
            for day, stops in zip(model.days.values(), problem.stops, strict=True):
                arcs = chosen(day.drives)
                tours = [
                    (depot, stops.only(np.array(own) - count))
                    for depot in range(count)
                    for own in follow_arcs(arcs, [depot])
                ]
                days.append(
                    tuple(
                        Route(depot, tuple(own.customer.tolist()), tuple(own.amount.tolist())) for depot, own in tours
                    )
                )
            return plan_cost(problem, plan := Plan(tuple(days))), plan

        solve_formulation(model, monitor, read_plan)
    return monitor.result()
