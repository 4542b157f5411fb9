"""The simulation of section 4.5.6: one booking, through a year whose demand is not what it was planned for."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor
from solvers.fleet.problem import Problem
from solvers.fleet.recourse import Recourse

DAYS = 365
# Days, and how many offsets the demand is from the scenarios' on them. The thesis only sketches the last two.
TRENDS = {
    "high": ([0], [1.0]),
    "low": ([0], [-1.0]),
    "crisis": ([0, 60, 120], [0.0, -1.5, -0.5]),
    "recovery": ([0, 90, 180], [-1.0, 2.0, 0.5]),
}


@dataclass(frozen=True)
class Year:
    """Means over the days on which all parcels could be packed; None if there is no such day."""

    trend: str
    days: int
    short_days: int
    cost: float | None
    booked_used: float | None
    spot_vehicles: float | None
    fill: float | None


def simulate_years(problem: Problem, booked: Floats, offset: float, limits: Limits) -> list[Year]:
    """`offset` is a share of the range of the scenarios' volumes, or of their one volume."""
    clock: Monitor = Monitor(limits)
    random, totals = np.random.default_rng(limits.seed), np.array([own.sum() for own in problem.parcels])
    shift, every = offset * (np.ptp(totals) or totals.max()), np.concatenate(problem.parcels)
    rows: dict[str, list[list[float]]] = {trend: [] for trend in TRENDS}
    # Out of order, so that a year cut short by the time limit is still a fair sample.
    for number, day in enumerate(random.permutation(DAYS)):
        if number and clock.must_stop:
            break
        like = random.choice(len(totals), p=problem.probability)
        sizes = problem.parcels[like] if totals[like] else every
        for trend, (days, offsets) in TRENDS.items():
            volume = totals[like] + shift * np.interp(day, days, offsets)
            parcels = -np.sort(-random.choice(sizes, round(volume / sizes.mean()))) if volume > 0 else np.zeros(0)
            recourse = Recourse(problem.with_day(parcels, problem.spot_count[like], problem.spot_cost[like]), clock)
            if packing := recourse.pack(0, booked):
                cost = problem.cost @ booked + recourse.spot_cost(0, packing.counts, booked)
                used, room = np.minimum(packing.counts, booked).sum(), packing.counts @ problem.capacity
                rows[trend].append([float(cost), used, packing.counts.sum() - used, parcels.sum(), float(room)])
        simulated = number + 1
    return [_year(trend, simulated, own, booked.sum()) for trend, own in rows.items()]


def _year(trend: str, days: int, rows: list[list[float]], booked: float) -> Year:
    if not rows:
        return Year(trend, days, days, None, None, None, None)
    cost, used, spot, volume, room = np.mean(rows, axis=0).tolist()
    return Year(
        trend, days, days - len(rows), cost, used / booked if booked else None, spot, volume / room if room else None
    )
