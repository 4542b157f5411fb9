"""The paper's PHM-D and PHM-DF. HiGHS solves each scenario's design."""

from dataclasses import replace

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.hedging.costs import Multipliers, ScaledCosts, together
from solvers.core.hedging.engine import Candidate, Hedging, Step, hedge, mean_reference
from solvers.core.highs import solve_program, typical_size
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.service_network.design import Design, solve_auto
from solvers.service_network.problem import Plan, Problem
from solvers.service_network.rides import undeliverable, useful_rides

ITERATIONS, RATE = 20, 1.1
# A reference, or a service's use as a share of its capacity, is low under this and high above 1 less this.
TREND = 0.3


def solve_hedging(
    problem: Problem, limits: Limits, observer: Observer[Plan] | None = None, uses_flows: bool = False
) -> Result[Plan]:
    monitor, count = Monitor(limits, observer), len(problem.fixed_cost)
    if len(undeliverable(problem, useful_rides(problem))):
        return solve_auto(problem, limits)
    model, state = _Model(problem), Hedging.start(problem.probability, np.zeros(count), np.ones(count))
    costs: list[Step] = [
        ScaledCosts(problem.fixed_cost, RATE, TREND, outlier=np.inf),
        Multipliers(np.full(count, 0.05 * typical_size(problem.fixed_cost)), RATE),
    ]
    steps = [mean_reference, together(*costs, *[model.adjust_by_flows] * uses_flows)]
    monitor.messages.append(
        hedge(state, model.solve_scenario, steps, ITERATIONS, Monitor(monitor.remaining_limits(0.8)))
    )
    if state.found:
        lower, upper = state.agreed_bounds()
        result = solve_auto(problem, monitor.remaining_limits(), must_run=lower > 0, may_run=upper > 0)
        if (plan := result.plan) is not None and result.objective is not None:
            monitor.offer_plan(result.objective, lambda: plan)
    return monitor.result()


class _Model:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._rides = problem, useful_rides(problem)
        # [scenario, service]: the share of its capacity that a service's fullest leg uses, and the set of (45).
        self._use = np.zeros((len(problem.probability), len(problem.fixed_cost)))
        self._is_lone = self._use > 0

    def solve_scenario(self, scenario: int, state: Hedging, limits: Limits) -> list[Candidate]:
        problem, count, clock = self._problem, len(state.lower), Monitor[Plan](limits)
        lone = np.flatnonzero(self._is_lone[scenario])
        # (47) asks for one fewer of the services that only this scenario uses heavily, if that can be done.
        for most in (len(lone) - 1, len(lone))[not len(lone) :]:
            design = Design(problem.with_times(problem.travel_time[[scenario]]), self._rides)
            design.builder.set(design.builder.add_rows(0, most), lone, 1.0)
            program = design.builder.build()
            priced = replace(program, cost=program.cost + np.pad(state.extra[scenario], (0, len(program.cost) - count)))
            if (values := solve_program(priced, clock.remaining_limits()).values) is not None:
                self._use[scenario] = self._use_of(design.plan(values, None))
                return [Candidate(values[:count].round(), float(program.cost @ values))]
        return []

    def adjust_by_flows(self, state: Hedging) -> None:
        """(46)"""
        is_wanted, is_shunned = state.reference > 1 - TREND, state.reference < TREND
        is_full, is_light = self._use > 1 - TREND, self._use < TREND
        powers = 1.0 * (is_shunned & ~is_full) - 2 * (is_wanted & is_full) - (is_wanted & is_light)
        state.extra, self._is_lone = self._problem.fixed_cost * (RATE**powers - 1), is_shunned & is_full

    def _use_of(self, plan: Plan) -> Floats:
        legs, loads, use = self._problem.legs, np.zeros(len(self._problem.legs.service)), np.zeros(len(plan.is_chosen))
        for each in plan.itineraries:
            np.add.at(loads, list(each.legs), each.amount)
        np.maximum.at(use, legs.service, loads)
        return np.asarray(use / np.maximum(self._problem.capacity, 1e-300))
