"""The paper's PH, PH-Bounds and PH-LUDS. Our local search solves their scenario problems, and our tree the others."""

from dataclasses import replace
from typing import Literal

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.hedging.costs import Multipliers
from solvers.core.hedging.engine import Candidate, Hedging, Step, hedge, mean_reference
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.transshipment.analyses import TwoStages
from solvers.transshipment.flows import Flows
from solvers.transshipment.improving import Improver
from solvers.transshipment.problem import Booking, Plan, Problem
from solvers.transshipment.search import solve_auto

Variant = Literal["ph", "ph-bounds", "ph-luds"]
# The paper's section 7: iterations, the gap of its whole solves, and the step of the bounds.
ITERATIONS, GAP, BOUND_STEP = 15, 0.01, 0.02
# Its first penalties and their growth, for hubs and for periods.
PENALTIES, GROWTH = (0.005, 0.01), (1.5, 3.0)


def solve_hedging(
    problem: Problem, limits: Limits, observer: Observer[Plan] | None = None, variant: Variant = "ph"
) -> Result[Plan]:
    monitor, stages = Monitor(limits, observer, "max"), TwoStages(problem)

    def share(part: float) -> Limits:
        return replace(monitor.remaining_limits(part), gap=max(GAP, limits.gap))

    def keep(result: Result[Plan]) -> Plan | None:
        if (plan := result.plan) is not None and result.objective is not None:
            monitor.offer_plan(-result.objective, lambda: plan)
        return plan

    mean = stages.solve_mean(share(0.1))
    if mean.plan is None:
        return replace(mean, bound=None, trace=())
    start = (keep(stages.solve_near(mean.plan, True, False, share(0.3))) if variant == "ph-luds" else None) or mean.plan
    wanted = mean.plan.booking.is_open.sum(), start.booking.is_booked.sum() * (1.0 if variant == "ph-luds" else 1.2)
    model = _Model(problem, monitor, start.booking, wanted)
    state = Hedging.start(problem.probability, problem.lower.values, problem.upper.values)
    state.reference, is_period = start.booking.values, (np.arange(len(state.lower)) >= problem.hub_count).astype(int)
    multipliers = Multipliers(np.take(PENALTIES, is_period), np.take(GROWTH, is_period))
    steps: list[Step] = [
        mean_reference,
        multipliers,
        model.round_reference,
        *[_fix_by_bounds] * (variant == "ph-bounds"),
    ]
    monitor.messages.append(
        hedge(state, model.solve_scenario, steps, ITERATIONS, Monitor(monitor.remaining_limits(0.7)))
    )
    if state.found:
        keep(solve_auto(model.within(*state.agreed_bounds()), share(1.0)))
    return monitor.result()


def _fix_by_bounds(state: Hedging) -> None:
    margin, is_free = BOUND_STEP * (state.iteration - 1) + 1e-9, state.lower < state.upper
    state.lower[is_free & (state.reference >= 1 - margin)] = 1.0
    state.upper[is_free & (state.reference <= margin)] = 0.0


class _Model:
    def __init__(self, problem: Problem, monitor: Monitor[Plan], start: Booking, wanted: tuple[float, float]) -> None:
        self._problem, self._start, self._wanted = problem, start, wanted
        self._improver = Improver(Flows(problem, monitor.limits.threads), monitor)
        self._improver.value(start.is_booked)
        self._flows = [Flows(problem.with_scenario(day), 1) for day in range(len(problem.probability))]

    def within(self, lower: Floats, upper: Floats, problem: Problem | None = None) -> Problem:
        least, most = (Booking.of(values, self._problem.hub_count) for values in (lower, upper))
        most = Booking(most.is_open, most.is_booked & most.is_open[:, None])
        return replace(problem or self._problem, lower=least, upper=most)

    def solve_scenario(self, scenario: int, state: Hedging, limits: Limits) -> list[Candidate]:
        flows, hubs, extra = self._flows[scenario], self._problem.hub_count, state.extra[scenario]
        own, lower = flows.problem, state.lower.copy()
        fixed, periods = own.fixed_cost + extra[:hubs], own.period_cost + extra[hubs:].reshape(hubs, -1)
        # A hub whose contract now pays is open even with no period.
        lower[:hubs] = np.maximum(lower[:hubs], (fixed < 0) * state.upper[:hubs])
        priced = self.within(lower, state.upper, replace(own, fixed_cost=fixed, period_cost=periods))
        last = Booking.of(state.found[scenario][0].values, hubs) if state.found else self._start
        improver = Improver(flows, monitor := Monitor[Plan](limits), priced)
        improver.descend((last.is_booked | priced.lower.is_booked) & priced.upper.is_booked)
        if (plan := monitor.result().plan) is None:
            return []
        return [Candidate(plan.booking.values, monitor.objective - float(extra @ plan.booking.values))]

    def round_reference(self, state: Hedging) -> None:
        """The primal heuristic of section 6.3."""
        problem, hubs = self._problem, self._problem.hub_count
        is_open = _largest(state.reference[:hubs], self._wanted[0])
        shares = np.where((is_open[:, None] & problem.upper.is_booked).ravel(), state.reference[hubs:], -1.0)
        self._improver.value(_largest(shares, self._wanted[1]).reshape(hubs, -1) | problem.lower.is_booked)


def _largest(shares: Floats, count: float) -> np.ndarray:
    return np.asarray((shares >= 0.5) | ((np.argsort(-shares, kind="stable").argsort() < count) & (shares >= 0)))
