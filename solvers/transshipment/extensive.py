"""Hands the whole formulation to HiGHS."""

import math

import numpy as np

from solvers.core.formulations import chosen, solve_formulation
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.transshipment.diagnosis import most_deliverable
from solvers.transshipment.formulation import build_formulation
from solvers.transshipment.problem import Plan, Problem, profit_of

# Beyond this many flows by period, HiGHS gets them summed over the periods, which is as exact.
MOST_FLOWS_BY_PERIOD = 20_000


def solve_extensive(problem: Problem, limits: Limits, observer: Observer[Plan] | None = None) -> Result[Plan]:
    monitor = Monitor(limits, observer, "max")
    if (problem.lower.values > problem.upper.values).any() or most_deliverable(problem) < problem.demand.sum() * (
        1 - 1e-9
    ):
        monitor.raise_bound(math.inf)
        return monitor.result()
    model = build_formulation(problem, problem.utility.size * problem.loss.shape[2] <= MOST_FLOWS_BY_PERIOD)

    def read_plan() -> tuple[float, Plan]:
        is_booked = np.zeros(problem.period_cost.shape, bool)
        for at in chosen(model.is_booked):
            is_booked[at] = True
        handled, leftover = (
            np.array([variable.value or 0.0 for variable in flows.values()])
            .reshape(*problem.utility.shape, -1)
            .sum(axis=2)
            .clip(0)
            for flows in (model.handled, model.leftover)
        )
        plan = Plan(problem.booking(is_booked), handled, leftover)
        return -profit_of(problem, plan), plan

    solve_formulation(model, monitor, read_plan)
    return monitor.result()
