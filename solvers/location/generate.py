"""The square and circular cities of Kunter's section 3.5, 30 km across."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.random import Generator

from solvers.core.arrays import Floats

SIDE = 30.0
CENTRE = SIDE / 2
CLUSTERS = 10
FIXED_COST = 50_000.0
CAPACITY_SHARE = 0.24
# Total demand under the small ratio of fixed to travel cost. Under the large one each demand is 1.
SMALL_RATIO_DEMAND = 30_000.0

Pattern = Literal["R_u", "R_n", "C_u", "C_n", "RC_u", "RC_n"]
CostRatio = Literal["L", "S"]


@dataclass(frozen=True)
class Layout:
    """Positions in km, a row for each place."""

    sites: Floats
    customers: Floats


def square_city(pattern: Pattern, customers: int, sites: int, sites_inside: bool, seed: int) -> Layout:
    random = np.random.default_rng(seed)
    half = customers // 2
    parts: dict[Pattern, list[tuple[Callable[[Generator, int], Floats], int]]] = {
        "R_u": [(_uniform, customers)],
        "R_n": [(_around_one_centre, customers)],
        "C_u": [(_box_clusters, customers)],
        "C_n": [(_normal_clusters, customers)],
        "RC_u": [(_uniform, customers - half), (_box_clusters, half)],
        "RC_n": [(_around_one_centre, customers - half), (_box_clusters, half)],
    }
    points = np.vstack([draw(random, count) for draw, count in parts[pattern]])
    return Layout(_uniform(random, sites) if sites_inside else _on_the_sides(random, sites), points)


def circular_city(spread: float, customers: int, sites: int, seed: int) -> Layout:
    random = np.random.default_rng(seed)
    centres = np.full((customers, 2), CENTRE)
    points = _normal(random, centres, spread, lambda points: np.hypot(*(points - CENTRE).T) <= CENTRE)
    angles = random.uniform(0, 2 * np.pi, sites)
    return Layout(CENTRE + CENTRE * np.column_stack([np.cos(angles), np.sin(angles)]), points)


def _on_the_sides(random: Generator, count: int) -> Floats:
    along, side = random.uniform(0, SIDE, count), np.arange(count) % 4
    edge = SIDE * (side % 2)
    return np.column_stack([np.where(side < 2, along, edge), np.where(side < 2, edge, along)])


def _uniform(random: Generator, count: int) -> Floats:
    return random.uniform(0, SIDE, (count, 2))


def _around_one_centre(random: Generator, count: int) -> Floats:
    centre = _normal(random, np.full((1, 2), CENTRE), 5, _within_margin(5))
    return _normal(random, centre.repeat(count, axis=0), 7, _within_margin(0))


def _cluster_centres(random: Generator, count: int) -> Floats:
    centres = _normal(random, np.full((CLUSTERS, 2), CENTRE), 7, _within_margin(2))
    return centres[np.arange(count) % CLUSTERS]


def _box_clusters(random: Generator, count: int) -> Floats:
    return _cluster_centres(random, count) + random.uniform(-2, 2, (count, 2))


def _normal_clusters(random: Generator, count: int) -> Floats:
    return _normal(random, _cluster_centres(random, count), 2, _within_margin(0))


def _within_margin(margin: float) -> Callable[[Floats], Any]:
    return lambda points: (np.abs(points - CENTRE) <= CENTRE - margin).all(axis=1)


def _normal(random: Generator, means: Floats, spread: float, fits: Callable[[Floats], Any]) -> Floats:
    """Normal points, each drawn again until it fits."""
    points = random.normal(means, spread)
    while (outside := ~fits(points)).any():
        points[outside] = random.normal(means[outside], spread)
    return points
