"""The bound of section 4.3, in which parcels may be cut up.

Only total capacity then matters, so it is solved exactly on lists of the cheapest ways to reach each capacity.
"""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.fleet.problem import Problem

LONGEST_LIST = 3_000


@dataclass(frozen=True)
class Ways:
    """Sets of vehicles, of which each costs more and holds more than the one before."""

    # Never less than the set's own, and more where it stands for others that were dropped.
    capacity: Floats
    cost: Floats
    counts: Floats  # [way, type]

    @classmethod
    def to_reach(
        cls, volume: float, room: Floats, cost: Floats, least: Floats, most: Floats, may_skip: Flags
    ) -> "Ways":
        ways = cls(np.zeros(1), np.zeros(1), np.zeros((1, len(room))))

        def more(ways: Ways, kind: int, count: float) -> Ways:
            counts = ways.counts + count * (np.arange(len(room)) == kind)
            return cls(np.minimum(ways.capacity + count * room[kind], volume), ways.cost + count * cost[kind], counts)

        for kind in np.flatnonzero(most).tolist():
            without, ways = ways, more(ways, kind, least[kind])
            left, step = min(most[kind] - least[kind], np.ceil(volume / room[kind])), 1.0
            while left > 0:
                ways, left, step = ways.joined(more(ways, kind, min(step, left))), left - step, 2 * step
            ways = ways.joined(without if may_skip[kind] else ways)
        return ways

    def joined(self, other: "Ways") -> "Ways":
        capacity, cost = np.append(self.capacity, other.capacity), np.append(self.cost, other.cost)
        order = np.argsort(cost, kind="stable")
        capacity = capacity[order]
        is_kept = np.append(True, capacity[1:] > np.maximum.accumulate(capacity)[:-1])
        order, capacity = order[is_kept], capacity[is_kept]
        # Of sets that hold much the same, the cheapest stands for all.
        steps = capacity[-1] / (LONGEST_LIST if len(order) > LONGEST_LIST else 1e13)
        firsts = np.flatnonzero(np.diff(capacity // (steps or 1.0), prepend=-1))
        order, capacity = order[firsts], capacity[np.append(firsts[1:], len(order)) - 1]
        return Ways(capacity, cost[order], np.vstack([self.counts, other.counts])[order])

    def cost_for(self, volume: Floats | float) -> Floats:
        return np.asarray(np.append(self.cost, np.inf)[np.searchsorted(self.capacity, volume)])


class VolumeBound:
    def __init__(self, problem: Problem) -> None:
        self._problem, self.volumes = problem, np.array([own.sum() for own in problem.parcels])
        # Well beyond the volume, since what is packed whole needs more room.
        self._reach = 1.2 * self.volumes + 2 * problem.room.max()
        self._spot: dict[int, Ways] = {}

    def spot(self, day: int) -> Ways:
        if day not in self._spot:
            problem, count = self._problem, self._problem.spot_count[day]
            most = np.minimum(count, len(problem.parcels[day]))
            self._spot[day] = Ways.to_reach(
                self._reach[day], problem.room, problem.spot_cost[day], 0 * most, most, most > 0
            )
        return self._spot[day]

    def of_days(self, capacity: Floats | float) -> Floats:
        """[scenario, ...]: the least that the spot market costs beside so much booked capacity."""
        return np.array([self.spot(day).cost_for(volume - capacity) for day, volume in enumerate(self.volumes)])

    def of_bookings(self, counts: Floats, capacity: Floats | None = None) -> Floats:
        """For counts [booking, type]"""
        by_day = self.of_days(counts @ self._problem.room if capacity is None else capacity)
        is_short = np.isinf(by_day).any(axis=0)
        expected = self._problem.probability @ np.where(is_short, 0.0, by_day)
        return np.where(is_short, np.inf, counts @ self._problem.cost + expected)

    def best_bookings(self) -> tuple[Floats, Floats]:
        """Their counts and bounds, the least first. That one bounds every plan."""
        problem = self._problem
        ways = Ways.to_reach(
            self._reach.max(), problem.room, problem.cost, problem.least, problem.most_useful, problem.may_skip
        )
        bounds = self.of_bookings(ways.counts, ways.capacity)
        return ways.counts[bounds.argsort(kind="stable")], np.sort(bounds)
