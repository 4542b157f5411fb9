"""The instances of the thesis's section 6.4.1. Its speeds are from Turin's sensors; ours are lognormal."""

from typing import Literal

import numpy as np

from solvers.core.arrays import Floats
from solvers.tour.problem import Problem

Spread = Literal["D1", "D2", "D3", "D4"]
Hour = Literal["morning", "noon", "afternoon"]
SIDE_KM = 14
CENTRAL_SHARES = {"D1": 1.0, "D2": 0.0, "D3": 0.75, "D4": 0.5}
# Median km/h in the centre and in the suburbs, and the deviation of the logarithm of the speed.
SPEEDS = {"morning": (18, 32, 0.4), "noon": (24, 40, 0.25), "afternoon": (20, 35, 0.35)}


def draw_problem(
    sizes: tuple[int, int, int], spread: Spread, hour: Hour, is_directed: bool, seed: int
) -> tuple[Problem, Floats]:
    """`sizes` count stops, paths and scenarios. Costs are minutes. With it come the stops' positions."""
    stops, paths, days = sizes
    random, is_central = np.random.default_rng(seed), np.arange(stops) < round(CENTRAL_SHARES[spread] * stops)
    drawn = random.uniform(0, SIDE_KM, (20 * stops + 200, 2))
    is_inside = np.hypot(*(drawn - SIDE_KM / 2).T) <= SIDE_KM / 2
    points = np.where(is_central[:, None], drawn[is_inside][:stops], drawn[~is_inside][:stops])
    kilometres = np.linalg.norm(points[:, None] - points, axis=2)
    # Between the centre and a suburb, one path in three has the centre's speeds.
    ends_in_centre, is_third = 1 * is_central[:, None] + is_central, (np.arange(paths) % 3 == 0)[:, None, None]
    central, suburban, deviation = SPEEDS[hour]
    median = np.where((ends_in_centre == 2) | ((ends_in_centre == 1) & is_third), central, suburban)
    minutes = 60 * kilometres / (median * random.lognormal(0, deviation, (days, paths, stops, stops)))
    if not is_directed:
        minutes = np.triu(minutes) + np.triu(minutes).swapaxes(2, 3)
    return Problem(minutes.round(3), np.ones((days, stops)), np.full(days, 1 / days)), points
