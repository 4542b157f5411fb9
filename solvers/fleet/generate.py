"""The instances of the thesis's section 4.5.1."""

from typing import Literal

import numpy as np

from solvers.fleet.problem import Problem

Family = Literal["T3", "T5", "T10", "R2", "R3"]
Spread = Literal["SP1", "SP2", "SP3", "SP4"]
SMALL_MEDIUM_BIG = [(5, 10), (15, 25), (20, 40)]
# The capacities, the range of the number of parcels, and the ranges of their volumes.
FAMILIES = {
    "T3": ([50, 100, 150], (25, 100), SMALL_MEDIUM_BIG),
    "T5": ([50, 80, 100, 120, 150], (25, 100), SMALL_MEDIUM_BIG),
    "T10": ([50, 60, 70, 80, 100, 110, 120, 130, 140, 150], (100, 500), SMALL_MEDIUM_BIG),
    "R2": ([10_000, 15_000], (9_000, 11_000), [(10, 15)] * 3),
    "R3": ([1_000, 1_200, 1_500], (3_000, 4_000), [(5, 20)] * 3),
}
SHARES = {"SP1": [0.6, 0.2, 0.2], "SP2": [0.2, 0.6, 0.2], "SP3": [0.2, 0.2, 0.6], "SP4": [1 / 3] * 3}


def draw_problem(family: Family, spread: Spread, days: int, seed: int) -> Problem:
    random, (capacities, counts, ranges) = np.random.default_rng(seed), FAMILIES[family]
    capacity, parcels = np.array(capacities, dtype=float), []
    for count in random.integers(*counts, size=days, endpoint=True):
        low, high = np.array(ranges)[random.choice(3, count, p=SHARES[spread])].T
        parcels.append(-np.sort(-random.integers(low, high, endpoint=True)).astype(float))
    most = np.ceil(max(own.sum() for own in parcels) / capacity)
    cost = (capacity * random.uniform(0.7, 1.3, len(capacity))).round(2)
    offered = random.integers(0, most, (days, len(most)), endpoint=True).astype(float)
    # (4.51) as its text means it: the scarcer a type, the dearer, by half at most.
    scarcity = 1 - offered / np.maximum(offered.sum(axis=1, keepdims=True), 1)
    spot_cost = (cost * (1 + scarcity * random.uniform(0, 0.5, offered.shape))).round(2)
    return Problem(
        capacity, cost, 0 * most, most, tuple(parcels), offered, spot_cost, np.full(days, 1 / days), most < 0
    )
