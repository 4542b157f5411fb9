"""Questions beyond one plan: the indicators, and how punctual a plan is on fresh days."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, ndtr

from solvers.core.arrays import Floats
from solvers.core.indicators import Stages
from solvers.core.limits import Limits
from solvers.core.result import Result, Status
from solvers.service_network.costing import cost_plan, itinerary_lateness, leg_delays
from solvers.service_network.design import solve_auto
from solvers.service_network.problem import MOMENT, Plan, Problem


class TwoStages(Stages[Problem]):
    """For solvers.core.indicators. The itineraries belong to the first stage, so keeping all of it leaves no choice."""

    def solve_mean(self, limits: Limits) -> Result[Plan]:
        return solve_auto(self.problem.with_times((self.probability @ self.problem.travel_time)[None]), limits)

    def solve_scenario(self, scenario: int, limits: Limits) -> Result[Plan]:
        return solve_auto(self.problem.with_times(self.problem.travel_time[[scenario]]), limits)

    def solve_near(self, plan: Plan, keep_chosen: bool, keep_rejected: bool, limits: Limits) -> Result[Plan]:
        if keep_chosen and keep_rejected:
            cost = cost_plan(self.problem, plan).objective
            return Result(Status.OPTIMAL, plan, cost, cost, 0.0)
        return solve_auto(
            self.problem,
            limits,
            None,
            plan.is_chosen if keep_chosen else None,
            plan.is_chosen if keep_rejected else None,
        )


@dataclass(frozen=True)
class Punctuality:
    """Probabilities. A service must be so at every stop; a shipment counts by its volume."""

    on_time: Floats  # [service]
    within_grace: Floats  # [service]
    shipments: Floats  # [shipment]
    cost: float


def punctuality(problem: Problem, plan: Plan) -> Punctuality:
    delays, volume = leg_delays(problem), problem.shipments.volume
    worst = np.maximum.reduceat(delays, np.flatnonzero(np.diff(problem.legs.service, prepend=-1)), axis=1)
    late = problem.probability @ (itinerary_lateness(problem, plan, delays) > MOMENT)
    owners, amounts = (np.array([getattr(each, name) for each in plan.itineraries]) for name in ("shipment", "amount"))
    late_share = np.bincount(owners.astype(int), late * amounts, len(volume)) / np.maximum(volume, 1e-300)
    on_time, within_grace = (
        problem.probability @ (worst <= limit + MOMENT) for limit in (0.0, problem.service_penalty.grace)
    )
    return Punctuality(on_time, within_grace, 1 - late_share, cost_plan(problem, plan).objective)


def fresh_times(problem: Problem, count: int, random: np.random.Generator) -> Floats:
    """Shifted gamma times with each leg's mean, deviation and skewness, and with the legs' correlations."""
    times, at = np.unique(problem.travel_time, axis=1, return_inverse=True)
    chance, mean = problem.probability, problem.probability @ times
    deviation = np.sqrt(chance @ np.square(times - mean))
    scores = (times - mean) / np.maximum(deviation, 1e-9)
    skewness = chance @ scores**3
    shape, side = 4 / np.maximum(np.abs(skewness), 0.05) ** 2, np.where(skewness < 0, -1.0, 1.0)
    # The triangle of a QR decomposition has the same correlations in far fewer rows.
    loadings = np.linalg.qr(np.sqrt(chance)[:, None] * scores, mode="r")
    ranks = ndtr(side * (random.standard_normal((count, len(loadings))) @ loadings))
    drawn = mean + side * deviation * (gammaincinv(shape, ranks) - shape) / np.sqrt(shape)
    # A sample's range falls short of the true one by about a gap between its values.
    margin = np.ptp(times, axis=0) / max(len(chance) - 1, 1)
    return np.asarray(drawn.clip(times.min(axis=0) - margin, times.max(axis=0) + margin)[:, at.ravel()])
