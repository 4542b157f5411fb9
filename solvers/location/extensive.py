"""The method `extensive`: the whole Pyomo formulation, handed to HiGHS."""

import numpy as np

from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.location.costing import cost_plan
from solvers.location.problem import Allocation, Plan, Problem, Settings

# HiGHS leaves shares of this size on links that it means to be empty.
NOISE = 1e-8


def solve_extensive(
    problem: Problem, settings: Settings, limits: Limits, observer: Observer[Plan] | None = None
) -> Result[Plan]:
    # Importing Pyomo takes a second, which no other method should pay.
    from solvers.core.formulations import solve_formulation
    from solvers.location.formulation import build_model

    monitor = Monitor(limits, observer)
    model = build_model(problem, settings)
    scenarios, sites, customers = np.array(list(model.share), dtype=np.int64).reshape(-1, 3).T

    def read_plan() -> tuple[float, Plan]:
        shares = np.array([share.value for share in model.share.values()], dtype=float)
        amounts = shares * problem.demand[scenarios, customers]
        links = [(scenarios == scenario) & (shares > NOISE) for scenario in range(problem.scenario_count)]
        plan = Plan(
            np.array([site.value > 0.5 for site in model.is_open.values()]),
            tuple(Allocation(sites[used], customers[used], amounts[used]) for used in links),
        )
        return cost_plan(problem, settings, plan).objective, plan

    solve_formulation(model, monitor, read_plan)
    return monitor.result()
