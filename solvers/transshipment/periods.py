"""Which periods to book, once each hub's number of them is given: a tree with cuts from the flows' own prices."""

import math

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.core.master import Cuts, Master
from solvers.core.monitor import Monitor
from solvers.core.tree import Tree
from solvers.transshipment.flows import Flows, Valuation
from solvers.transshipment.improving import Improver, first_booking
from solvers.transshipment.problem import Plan

GROUPS = 8


class PeriodSearch:
    def __init__(self, flows: Flows, improver: Improver, counts: Floats, monitor: Monitor[Plan]) -> None:
        self._problem = problem = flows.problem
        self._flows, self._improver, self._counts, self._monitor = flows, improver, counts, monitor
        self._start, free = first_booking(problem, counts), problem.upper.is_booked & ~problem.lower.is_booked
        self._is_choice = free & ((counts > 0) & (counts < free.sum(axis=1)))[:, None]
        self._hub, self._cost = np.nonzero(self._is_choice)[0], problem.period_cost[self._is_choice]
        days = np.arange(len(problem.probability))
        # [group, scenario]
        self._weights = problem.probability * (days % GROUPS == np.arange(min(GROUPS, len(days)))[:, None])
        self._constant = problem.cost_of(problem.booking(self._start)) - self._cost @ self._start[self._is_choice]

    @property
    def cutoff(self) -> float:
        return self._monitor.cutoff(self._monitor.objective)

    def run(self) -> float:
        """Returns a bound on all bookings with these numbers of periods."""
        problem, (profit, valuation) = self._problem, self._improver.value(self._start)
        # Whether all demand can be met depends only on the numbers.
        if not valuation.is_feasible or not len(self._cost):
            return -profit if valuation.is_feasible else math.inf
        floors = self._weights.sum(axis=1) * (self._constant - problem.demand.sum() * max(problem.utility.max(), 0.0))
        self._master = Master(self._cost, floors, self._flows.spread * problem.demand.sum())
        for hub in np.unique(self._hub):
            for sign in (1.0, -1.0):
                self._master.require(sign * (self._hub == hub), sign * self._counts[hub])
        tree = Tree(self._master, self, self._cost, Monitor(self._monitor.remaining_limits()))
        tree.search(np.zeros(len(self._cost)), np.ones(len(self._cost)))
        return min(tree.bound_beyond_leaves, *tree.leaves.values(), math.inf)

    def estimate(self, point: Floats, is_candidate: Flags) -> Cuts:
        return self._cuts(point, self._flows.value(self._booked(point)))

    def evaluate(self, choice: Flags) -> float:
        booked = self._booked(choice) > 0.5
        if (booked.sum(axis=1) != self._start.sum(axis=1)).any():
            return math.inf
        profit, valuation = self._improver.value(booked)
        self._master.add_cuts(self._cuts(choice.astype(float), valuation))
        return -profit

    def round(self, point: Floats) -> Flags:
        ranks = (-np.where(self._is_choice, self._booked(point), -1)).argsort(axis=1, kind="stable").argsort(axis=1)
        return np.asarray((ranks < self._counts[:, None])[self._is_choice])

    def _booked(self, point: Floats | Flags) -> Floats:
        booked = self._start.astype(float)
        booked[self._is_choice] = point
        return booked

    def _cuts(self, point: Floats, valuation: Valuation) -> Cuts:
        gains = (
            valuation.working[:, :, None] * self._flows.working + (valuation.whole * self._problem.capacity)[:, :, None]
        )
        savings = np.maximum(self._weights @ gains[:, self._is_choice], 0.0)
        return Cuts(self._weights @ (self._constant - valuation.values) + savings @ point, savings)
