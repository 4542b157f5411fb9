"""Hands the whole formulation to HiGHS."""

import numpy as np

from solvers.core.formulations import solve_formulation
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.service_network.costing import cost_plan
from solvers.service_network.design import solve_auto
from solvers.service_network.formulation import build_formulation
from solvers.service_network.problem import Plan, Problem
from solvers.service_network.rides import all_rides, build_plan, undeliverable


def solve_extensive(problem: Problem, limits: Limits, observer: Observer[Plan] | None = None) -> Result[Plan]:
    monitor, rides = Monitor(limits, observer), all_rides(problem)
    last = rides.only(problem.legs.end[rides.leg] == problem.shipments.destination[rides.shipment])
    if len(undeliverable(problem, last)) or not len(rides.leg):
        # There is no plan, or nothing to move: either way, no formulation to write.
        return solve_auto(problem, limits, observer)
    model = build_formulation(problem, rides)

    def read_plan() -> tuple[float, Plan]:
        plan = build_plan(problem, rides, np.array([flow.value or 0.0 for flow in model.carries.values()]))
        return cost_plan(problem, plan).objective, plan

    solve_formulation(model, monitor, read_plan)
    return monitor.result()
