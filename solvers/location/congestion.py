"""Traffic scenarios after section 3.2 of Kunter, "City Logistics System Design under Cost Uncertainty".

The thesis gives the ranges but not how it draws from them. We draw each link's ratio of traffic to
road capacity on its own, and add to it for customers in a jammed quadrant.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.core.arrays import Floats

QUADRANTS = ("NE", "NW", "SE", "SW")
TRAFFIC_RANGES = {"light": (0.0, 1.0), "average": (0.5, 1.5), "heavy": (1.5, 2.5)}
JAM_TRAFFIC = 0.5
# Level of traffic, whether one quadrant is jammed, and the share of all days.
DAY_TYPES = (
    ("light", False, 0.2),
    ("average", False, 0.2),
    ("average", True, 0.2),
    ("heavy", False, 0.2),
    ("heavy", True, 0.2),
)

Keys = NDArray[np.uint64]


@dataclass(frozen=True)
class Day:
    group: str
    probability: float
    traffic_low: float
    traffic_high: float
    traffic_seed: int
    jam_quadrant: str
    jam_traffic: float


def draw_days(count: int, seed: int) -> list[Day]:
    """Days of each type in proportion. Weights restore the shares where the count does not divide."""
    seeds = np.random.default_rng(seed).integers(2**31, size=count)
    ends = np.cumsum([share for _, _, share in DAY_TYPES])
    types = np.searchsorted(ends, (np.arange(count) + 0.5) / count)
    covered = sum(DAY_TYPES[index][2] for index in set(types))
    days = []
    for number, index in enumerate(types):
        level, is_jammed, share = DAY_TYPES[index]
        days.append(
            Day(
                f"{level}, local jam" if is_jammed else level,
                share / covered / int((types == index).sum()),
                *TRAFFIC_RANGES[level],
                int(seeds[number]),
                QUADRANTS[number % 4] if is_jammed else "",
                JAM_TRAFFIC if is_jammed else 0.0,
            )
        )
    return days


def quadrants(east: Floats, north: Floats) -> NDArray[np.str_]:
    """The quadrant of each point, from its offsets to the centre."""
    return np.array(QUADRANTS)[2 * (north < 0) + (east < 0)]


def place_keys(names: Iterable[str]) -> Keys:
    digests = b"".join(hashlib.blake2b(name.encode(), digest_size=8).digest() for name in names)
    return np.frombuffer(digests, dtype="<u8")


def link_keys(sites: Iterable[str], customers: Iterable[str]) -> Keys:
    """A key for each link, so that its traffic stays the same when other places come and go."""
    return _scramble(place_keys(sites))[:, None] ^ place_keys(customers)


def travel_factors(day: Day, links: Keys, customer_quadrants: NDArray[np.str_]) -> Floats:
    """How much longer than on empty roads each link takes."""
    noise = _scramble(links + _scramble(np.array([day.traffic_seed], dtype=np.uint64)))
    traffic = day.traffic_low + (day.traffic_high - day.traffic_low) * (noise >> np.uint64(11)) / 2.0**53
    traffic += day.jam_traffic * (customer_quadrants == day.jam_quadrant)
    return _slowdown(traffic)


def mean_travel_factor(day: Day) -> float:
    return float(_slowdown(np.linspace(day.traffic_low, day.traffic_high, 1001)).mean())


def _slowdown(traffic: Floats) -> Floats:
    """The Bureau of Public Roads function."""
    return 1 + 0.15 * np.square(np.square(traffic))


def _scramble(keys: Keys) -> Keys:
    """SplitMix64. Stored scenario sets depend on it, so it must never change."""
    keys = keys + np.uint64(0x9E3779B97F4A7C15)
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))
