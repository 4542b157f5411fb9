"""Searches the counts near those that the volume bound prefers, and then packs exactly if the days are small."""

import math

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.fleet.exact import solve_exactly
from solvers.fleet.problem import Plan, Problem
from solvers.fleet.recourse import Recourse

# Bookings tried from the bound's list; rounds of search, in each of which the packer tries so many times as hard.
STARTS, ROUNDS, GROWTH = 5, 3, 6


def solve_auto(problem: Problem, limits: Limits, observer: Observer[Plan] | None = None) -> Result[Plan]:
    monitor = Monitor(limits, observer)
    if problem.has_misfit:
        monitor.raise_bound(math.inf)
        return monitor.result()
    search = _Search(problem, monitor)
    starts, bounds = search.recourse.bound.best_bookings()
    monitor.raise_bound(bounds[0])
    for number in range(ROUNDS):
        if monitor.is_proven or (number and monitor.must_stop):
            break
        search.descend(starts[:STARTS])
        search.recourse.sweeps *= GROWTH
    if not monitor.is_proven and not monitor.must_stop and not solve_exactly(problem, monitor):
        monitor.messages.append("The search stalled, and the days are too large to pack exactly.")
    return monitor.result()


class _Search:
    def __init__(self, problem: Problem, monitor: Monitor[Plan]) -> None:
        self.recourse, self._problem, self._monitor = Recourse(problem, monitor), problem, monitor
        self._best: Floats | None = None
        self._tried: set[bytes] = set()

    def descend(self, starts: Floats) -> None:
        self._tried = set()
        if self._best is not None:
            self._improves(self._best)
        for start in starts:
            if self._best is not None:
                self._improves(start)
            elif (enough := self.recourse.enough(start)) is not None:
                self._improves(enough)
        while self._best is not None and any(map(self._improves, self._neighbours(self._best))):
            pass

    def _improves(self, booked: Floats) -> bool:
        monitor = self._monitor
        if booked.tobytes() in self._tried or (self._best is not None and (monitor.is_proven or monitor.must_stop)):
            return False
        self._tried.add(booked.tobytes())
        if (plan := self.recourse.plan(booked, monitor.cutoff(monitor.objective))) is None:
            return False
        if (cost := self._problem.cost_of(plan)) >= monitor.objective:
            return False
        self._best = booked
        monitor.offer_plan(cost, lambda: plan)
        return True

    def _neighbours(self, booked: Floats) -> Floats:
        """With more or fewer of one type, or as much room in another: the most promising first."""
        problem, units, options = self._problem, np.eye(len(booked)), []
        for kind, count in enumerate(booked):
            for step in {1, 2, 3, 4, 8, 16, count // 8, count // 2, count} - {0}:
                fewer, others = booked - step * units[kind], step * problem.room[kind] / problem.room[:, None]
                options += [[booked + step * units[kind]]]
                if step <= count:
                    options += [[fewer], *(fewer + whole(others) * units for whole in (np.floor, np.ceil))]
        counts = np.unique(problem.allowed(np.vstack(options)), axis=0)
        bounds = self.recourse.bound.of_bookings(counts)
        return np.asarray(counts[bounds.argsort()][: (bounds < self._monitor.cutoff(self._monitor.objective)).sum()])
