"""The tour problem and its plans."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class Problem:
    # [scenario, path, from, to], infinite where there is no such path. One scenario stands for all.
    cost: Floats
    # [scenario, stop]. A leg's cost is multiplied by the mean of its two ends.
    traffic: Floats
    probability: Floats
    # [from, to], where not every leg may be used.
    is_allowed: Flags | None = None

    @property
    def stop_count(self) -> int:
        return self.traffic.shape[1]

    def costs_in(self, scenario: int) -> Floats:
        """[path, from, to]"""
        return scaled(self.cost[scenario % len(self.cost)], self.traffic[scenario])

    def expected_cheapest(self) -> Floats:
        """[from, to]. A leg must have a path in every scenario, however unlikely."""
        if len(self.cost) == 1:
            cheapest = scaled(self.cost[0].min(axis=0), self.probability @ self.traffic)
        else:
            days = zip(self.cost, self.probability[:, None] * self.traffic, strict=True)
            cheapest = np.asarray(sum(scaled(own.min(axis=0), traffic) for own, traffic in days))
        return cheapest if self.is_allowed is None else np.where(self.is_allowed, cheapest, np.inf)

    def certain(self, cost: Floats) -> "Problem":
        return replace(self, cost=cost[None], traffic=np.ones((1, self.stop_count)), probability=np.ones(1))

    def plan(self, order: Integers) -> "Plan":
        order = np.roll(order, -int(order.argmin()))
        path = self.cost[:, :, *legs_of(order)].argmin(axis=1)
        return Plan(order, np.broadcast_to(path, (len(self.probability), path.shape[1])))

    def leg_costs(self, plan: "Plan") -> Floats:
        """[scenario, leg]"""
        (tails, heads), days = legs_of(plan.order), np.arange(len(self.probability))[:, None] % len(self.cost)
        traffic = (self.traffic[:, tails] + self.traffic[:, heads]) / 2
        return np.asarray(self.cost[days, plan.path, tails, heads] * traffic)


@dataclass(frozen=True)
class Plan:
    order: Integers  # the stops, from the first
    path: Integers  # [scenario, leg]


def legs_of(order: Integers) -> tuple[Integers, Integers]:
    """Their tails and heads. A round of one stop has none."""
    return (order, np.roll(order, -1)) if len(order) > 1 else (order[:0], order[:0])


def scaled(cost: Floats, traffic: Floats) -> Floats:
    """What is infinite stays so, even by a factor of 0."""
    return np.asarray(np.multiply(cost, (traffic[:, None] + traffic) / 2, out=cost.copy(), where=np.isfinite(cost)))
