"""The model as solvers.core.indicators needs it, and what other counts would cost."""

import numpy as np

from solvers.core.indicators import Stages
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor
from solvers.core.result import Result
from solvers.fleet.problem import Plan, Problem
from solvers.fleet.recourse import Recourse
from solvers.fleet.search import solve_auto

STEPS_EACH_WAY = 5


class TwoStages(Stages[Problem]):
    def solve_mean(self, limits: Limits) -> Result[Plan]:
        """The mean number of parcels, in the sizes of all days together, and the mean spot market."""
        problem, counts = self.problem, np.array([len(own) for own in self.problem.parcels])
        volumes, count = np.concatenate(problem.parcels), round(float(self.probability @ counts))
        order = np.argsort(-volumes)
        shares = self.probability.repeat(counts)[order].cumsum()
        parcels = (
            volumes[order][np.searchsorted(shares, (np.arange(count) + 0.5) / count * shares[-1])] if count else []
        )
        is_offered = self.probability[:, None] * (problem.spot_count > 0)
        cost = (is_offered * problem.spot_cost).sum(axis=0) / np.maximum(is_offered.sum(axis=0), 1e-300)
        offered = (self.probability @ np.minimum(problem.spot_count, counts.max())).round()
        return solve_auto(problem.with_day(np.array(parcels), offered, cost), limits)

    def solve_scenario(self, scenario: int, limits: Limits) -> Result[Plan]:
        problem = self.problem
        day = problem.parcels[scenario], problem.spot_count[scenario], problem.spot_cost[scenario]
        return solve_auto(problem.with_day(*day), limits)

    def solve_near(self, plan: Plan, keep_chosen: bool, keep_rejected: bool, limits: Limits) -> Result[Plan]:
        most = plan.booked if keep_rejected else self.problem.most
        return solve_auto(self.problem.with_counts(plan.booked * keep_chosen, most), limits)


def costs_by_count(problem: Problem, plan: Plan, limits: Limits) -> tuple[int, dict[int, Plan | None]]:
    """The type that carries most, and plans with other counts of it; None where no packing was found."""
    clock: Monitor = Monitor(limits)
    used = np.max([day.counts for day in plan.days], axis=0)
    kind = int(((plan.booked if plan.booked.any() else used * (problem.most > 0)) * problem.capacity).argmax())
    recourse, own = Recourse(problem, clock), int(plan.booked[kind])
    step, plans = max(1, round(0.5 * own / STEPS_EACH_WAY)), dict[int, Plan | None]({own: plan})
    for away in sorted(range(-STEPS_EACH_WAY, STEPS_EACH_WAY + 1), key=abs):
        booked = problem.allowed(plan.booked + away * step * (np.arange(len(used)) == kind))
        if int(booked[kind]) not in plans and not clock.must_stop:
            plans[int(booked[kind])] = recourse.plan(booked)
    return kind, dict(sorted(plans.items()))
