"""The progressive hedging of section 6.3. Our local search solves its scenario problems."""

from dataclasses import replace

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.hedging.costs import Multipliers
from solvers.core.hedging.engine import Candidate, Hedging, hedge, mean_reference
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.tour.improving import Improver, nearest_first
from solvers.tour.problem import Plan, Problem, legs_of
from solvers.tour.search import solve_auto, with_finite_costs

# The thesis's iterations, and the agreement from which a round becomes the reference. It gives no growth.
ITERATIONS, AGREEMENT, GROWTH = 200, 0.75, 1.1
KICKS_PER_STOP = 10


def solve_hedging(problem: Problem, limits: Limits, observer: Observer[Plan] | None = None) -> Result[Plan]:
    if (count := problem.stop_count) < 3:
        return solve_auto(problem, limits, observer)
    monitor, expected, rounds = Monitor(limits, observer), problem.expected_cheapest(), dict[int, Integers]()
    is_leg = np.isfinite(expected)

    def as_values(order: Integers) -> np.ndarray:
        return np.bincount(order * count + np.roll(order, -1), minlength=count**2).astype(float)

    def solve_scenario(scenario: int, state: Hedging, limits: Limits) -> list[Candidate]:
        own = np.where(is_leg, problem.costs_in(scenario).min(axis=0), np.inf)
        priced = with_finite_costs(own + state.extra[scenario].reshape(count, count))[0]
        improver = Improver(priced, limits.seed + state.iteration, rounds.get(scenario))
        improver.improve(KICKS_PER_STOP * count)
        rounds[scenario] = improver.order
        return [Candidate(as_values(improver.order), float(own[legs_of(improver.order)].sum()))]

    def build_round(state: Hedging) -> None:
        """Algorithm 3: always on by the leg that most scenarios drive."""
        shares = state.reference.reshape(count, count)
        order = nearest_first(1.0 * ~is_leg - shares, int(shares.argmax()) // count)
        monitor.offer_plan(float(expected[legs_of(order)].sum()), lambda: problem.plan(order))
        if (shares > 1 - 1e-9).sum() >= AGREEMENT * count:
            state.reference = as_values(order)

    state = Hedging.start(problem.probability, np.zeros(count**2), np.ones(count**2))
    multipliers = Multipliers(np.where(is_leg, expected, 0.0).ravel() / 2, GROWTH)
    clock: Monitor = Monitor(monitor.remaining_limits(0.8))
    monitor.messages.append(hedge(state, solve_scenario, [mean_reference, build_round, multipliers], ITERATIONS, clock))
    # Phase 2 keeps the legs that every scenario drives.
    is_kept = (state.choices.min(axis=0) > 0.5).reshape(count, count) & is_leg
    allowed = is_leg & (is_kept | ~is_kept.any(axis=1)[:, None])
    final = solve_auto(replace(problem, is_allowed=allowed), monitor.remaining_limits())
    if (plan := final.plan) is not None and final.objective is not None:
        monitor.offer_plan(final.objective, lambda: plan)
    return monitor.result()
