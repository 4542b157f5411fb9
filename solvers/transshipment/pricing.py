"""Cuts on the hubs' numbers of periods, from prices of freight that are kept warm.

The master's variables say, for each hub and n, that it has at least n of its free periods. They cost as much as the
cheapest periods do, and the cuts carry the rest.
"""

import itertools
import math

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.core.master import Cuts
from solvers.core.threads import ScenarioPool
from solvers.transshipment.hubs import Levels, Market, value_hubs
from solvers.transshipment.problem import Problem

MOST_LISTED = 128
STEP, MOMENTUM, SOFTNESS = 0.004, 0.7, 0.001


class Pricing:
    def __init__(self, problem: Problem, threads: int, spread: float) -> None:
        self._problem, self._spread = problem, spread
        self._free = problem.upper.is_booked & ~problem.lower.is_booked
        self.sizes = self._free.sum(axis=1)
        self.hub = np.repeat(np.arange(problem.hub_count), self.sizes)
        self.is_first = np.diff(self.hub, prepend=-1) > 0
        self._cheapest = np.concatenate(
            [np.sort(costs[free]) for costs, free in zip(problem.period_cost, self._free, strict=True)]
        )
        forced = problem.booking(problem.lower.is_booked)
        self.cost = self._cheapest + self.is_first * (problem.fixed_cost * ~forced.is_open)[self.hub]
        self.constant = problem.cost_of(forced)
        order = np.argsort(problem.hub, kind="stable")
        self._market = Market(
            np.searchsorted(problem.hub[order], np.arange(problem.hub_count + 1)),
            problem.origin[order].astype(np.int64),
            problem.customer[order].astype(np.int64), problem.external_cost[order].astype(float),
            np.ascontiguousarray(problem.utility[:, order], dtype=float), len(problem.supply),
            problem.demand.astype(float),
            problem.probability.astype(float),
        )  # fmt: skip
        self._levels, self._ends = self._build_levels(), np.append(problem.supply, problem.demand)
        self._pool = ScenarioPool(problem.hub_count, threads, 3 * problem.utility.size)
        self.prices = np.zeros((len(problem.probability), len(self._ends)))
        self._softness = SOFTNESS * spread * self._ends.sum() / 2 / problem.hub_count or 1.0

    def counts(self, point: Floats | Flags) -> Floats:
        return np.bincount(self.hub, point, self._problem.hub_count).astype(float)

    def improve(self, point: Floats, steps: int, scale: float = 1.0) -> None:
        """Raise the prices of what the hubs ship too much of, with momentum, and keep the mean of the later steps."""
        weights, values = self._weights(point), np.zeros(len(self._levels.whole))
        prices, velocity, total = self.prices.copy(), np.zeros_like(self.prices), np.zeros_like(self.prices)
        for step in range(steps):
            shipped = np.zeros((self._problem.hub_count, *prices.shape))
            self._pool.run(value_hubs, self._market, self._levels, prices, weights, self._softness, values, shipped)
            excess = (shipped.sum(axis=0) - self._ends) / np.maximum(self._ends, 1e-300)
            velocity = MOMENTUM * velocity + scale * STEP * self._spread * (1 - 0.8 * step / steps) * excess.clip(-1, 2)
            prices += velocity
            total += prices * (step >= steps // 2)
        self.prices = total / (steps - steps // 2)

    def cut(self, point: Floats) -> Cuts:
        weights, values, levels = self._weights(point), np.zeros(len(self._levels.whole)), self._levels
        self._pool.run(value_hubs, self._market, levels, self.prices, weights, 0.0, values, np.zeros((0, 0, 0)))
        # The master takes no negative savings, and a higher value is a true bound too.
        by_hub = [np.maximum.accumulate(own) for own in np.split(values, levels.first_level[1:-1])]
        earned = float(self._problem.probability @ self.prices @ self._ends) + sum(own[0] for own in by_hub)
        return Cuts(np.array([self.constant - earned]), np.concatenate([np.diff(own) for own in by_hub])[None])

    def _weights(self, point: Floats) -> Floats:
        parts = np.split(point, self.sizes.cumsum()[:-1])
        weights = np.concatenate([-np.diff(np.concatenate([[1.0], own, [0.0]])) for own in parts])
        return np.where(weights > 1e-3, weights, 0.0)

    def _build_levels(self) -> Levels:
        problem, working = self._problem, np.ascontiguousarray(self._problem.working.transpose(1, 2, 0))
        pairs = [(hub, count) for hub, size in enumerate(self.sizes) for count in range(size + 1)]
        is_mixed = np.array([math.comb(self.sizes[hub], count) > MOST_LISTED for hub, count in pairs])
        sets, flows, costs = [], [], []
        for (hub, count), mixes in zip(pairs, is_mixed, strict=True):
            free, periods = np.flatnonzero(self._free[hub]), np.arange(self._free.shape[1])
            best_first = free[np.argsort(-working[hub, free] @ problem.probability, kind="stable")]
            chosen = [best_first[:count]] if mixes else itertools.combinations(free, count)
            sets.append(np.array([np.isin(periods, each) for each in chosen], dtype=float))
            flows.append((sets[-1] + problem.lower.is_booked[hub]) @ working[hub])
            costs.append(sets[-1] @ problem.period_cost[hub] - self._cheapest[self.hub == hub][:count].sum())
        hubs, counts = np.ascontiguousarray(np.array(pairs).T)
        return Levels(
            np.append(0, (self.sizes + 1).cumsum()),
            problem.capacity[hubs] * (counts + problem.lower.is_booked.sum(axis=1)[hubs]),
            counts, np.cumsum([0, *map(len, sets)]), is_mixed, np.array([own[0] for own in sets]), np.vstack(flows),
            np.concatenate(costs), working, np.where(self._free, problem.period_cost, np.inf),
        )  # fmt: skip
