"""The method `auto`: a tree over each hub's number of periods, local search for plans, and then trees over periods."""

import math

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.core.limits import Limits
from solvers.core.master import Cuts, Master
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.core.tree import Tree
from solvers.transshipment.diagnosis import most_deliverable
from solvers.transshipment.flows import Flows
from solvers.transshipment.improving import Improver, first_booking
from solvers.transshipment.periods import PeriodSearch
from solvers.transshipment.pricing import Pricing
from solvers.transshipment.problem import Plan, Problem

# Price steps for a cut, and for the bound of a whole choice.
STEPS, LEAF_STEPS = 12, 40
# Local search starts after so many cuts, and then gets this share of the time.
FIRST_CUTS, IMPROVING_SHARE = 15, 0.4


def solve_auto(problem: Problem, limits: Limits, observer: Observer[Plan] | None = None) -> Result[Plan]:
    monitor = Monitor(limits, observer, "max")
    if (problem.lower.values > problem.upper.values).any():
        monitor.raise_bound(math.inf)
        return monitor.result()
    flows = Flows(problem, limits.threads)
    improver = Improver(flows, monitor)
    valuation = improver.value(first_booking(problem))[1]
    if not (valuation.is_feasible or improver.value(problem.upper.is_booked)[1].is_feasible):
        if most_deliverable(problem) < problem.demand.sum() * (1 - 1e-9):
            monitor.raise_bound(math.inf)
    elif (problem.lower.is_booked == problem.upper.is_booked).all():
        monitor.raise_bound(monitor.objective)
    else:
        search = _CountSearch(flows, improver, monitor)
        search.pricing.prices = improver.value(improver.best)[1].ends.copy()
        search.run()
    return monitor.result()


class _CountSearch:
    def __init__(self, flows: Flows, improver: Improver, monitor: Monitor[Plan]) -> None:
        self._problem = problem = flows.problem
        self._flows, self._improver, self._monitor = flows, improver, monitor
        self.pricing = pricing = Pricing(problem, monitor.limits.threads, flows.spread)
        floor = pricing.constant - problem.demand.sum() * max(problem.utility.max(), 0.0)
        self._master = Master(pricing.cost, np.array([floor]), flows.spread * problem.demand.sum())
        for variable in np.flatnonzero(~pricing.is_first).tolist():
            self._master.require(
                np.eye(1, len(pricing.cost), variable - 1)[0] - np.eye(1, len(pricing.cost), variable)[0], 0.0
            )
        self._shortfall = problem.demand.sum() * (1 - 1e-9) - problem.capacity @ problem.lower.is_booked.sum(axis=1)
        self._master.require(problem.capacity[pricing.hub], self._shortfall)
        self._random, self._cuts, self._improving = np.random.default_rng(monitor.limits.seed), 0, 0.0
        self._started: set[bytes] = set()

    @property
    def cutoff(self) -> float:
        return self._monitor.cutoff(self._monitor.objective)

    def run(self) -> None:
        monitor, size = self._monitor, len(self.pricing.cost)
        tree = Tree(self._master, self, self.pricing.cost, monitor)
        tree.search(np.zeros(size), np.ones(size))
        # Later cuts may have raised the bounds of earlier leaves.
        choices = [np.frombuffer(key, bool) for key, bound in tree.leaves.items() if bound < math.inf]
        leaves = sorted(((self._bound_at(choice), choice) for choice in choices), key=lambda leaf: leaf[0])
        settled = tree.bound_beyond_leaves
        for bound, choice in leaves:
            monitor.raise_bound(min(settled, bound))
            if monitor.must_stop or bound >= self.cutoff:
                return
            periods = PeriodSearch(self._flows, self._improver, self.pricing.counts(choice), monitor)
            settled = min(settled, max(bound, periods.run()))
        monitor.raise_bound(settled)

    def estimate(self, point: Floats, is_candidate: Flags) -> Cuts:
        self._cuts += 1
        if self._cuts > FIRST_CUTS and self._improving < IMPROVING_SHARE * self._monitor.seconds:
            self._improve(point > self._random.uniform(0.3, 0.7, self._problem.hub_count)[self.pricing.hub])
        self.pricing.improve(point, STEPS)
        return self.pricing.cut(point)

    def evaluate(self, choice: Flags) -> float:
        is_in_order = not (choice[1:] & ~choice[:-1] & ~self.pricing.is_first[1:]).any()
        if not is_in_order or self._problem.capacity[self.pricing.hub] @ choice < self._shortfall:
            return math.inf
        self._improver.value(first_booking(self._problem, self.pricing.counts(choice)))
        self.pricing.improve(choice.astype(float), LEAF_STEPS)
        self._master.add_cuts(self.pricing.cut(choice.astype(float)))
        return self._bound_at(choice)

    def round(self, point: Floats) -> Flags:
        return point > 0.5

    def _bound_at(self, choice: Flags) -> float:
        return float(self._master.bounds_at(choice[None].astype(float))[0])

    def _improve(self, choice: Flags) -> None:
        if choice.tobytes() not in self._started:
            self._started.add(choice.tobytes())
            monitor, started = self._monitor, self._monitor.seconds
            deadline = started + IMPROVING_SHARE * monitor.seconds_left
            self._improver.descend(
                first_booking(self._problem, self.pricing.counts(choice)), lambda: monitor.seconds > deadline
            )
            self._improving += monitor.seconds - started
