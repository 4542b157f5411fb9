"""Proves a small problem: allocations are costed exactly, in the order of their bounds, until none can be better."""

import itertools
import math

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.subsets import shortest_order
from solvers.core.threads import in_parallel
from solvers.two_echelon.amounts import most_carried
from solvers.two_echelon.costing import build_day, cost_plan
from solvers.two_echelon.problem import Day, Design, Plan
from solvers.two_echelon.recourse import Allocation, expected_routes
from solvers.two_echelon.search import Search
from solvers.two_echelon.tables import Tables, build_tables
from solvers.two_echelon.territories import promising_territories

# With more ways than this to choose the customers' CDCs, territories are only tried by the heuristic.
MOST_CENTRE_CHOICES = 7_000
MOST_HEURISTIC_TRIES = 12
BATCH = 8


class Proof:
    def __init__(self, search: Search) -> None:
        self._search, self._problem, self._monitor = search, search.problem, search.monitor
        self._data, self._tries = search.workshop.data, 0
        self._choices = [self._data.centres[row] for row in self._problem.is_allowed[:, self._data.centres]]

    def run(self, share: float) -> None:
        """It takes at most this share of the time left."""
        problem, monitor = self._problem, self._monitor
        deadline = monitor.seconds + share * monitor.seconds_left
        if (tables := build_tables(problem, self._data, monitor)) is None:
            return
        rows, bounds, unlisted = promising_territories(problem, self._data, tables, monitor.objective)
        is_exact = math.prod(map(len, self._choices)) <= MOST_CENTRE_CHOICES
        for start in range(0, len(rows), BATCH):
            monitor.raise_bound(min(unlisted, bounds[start]))
            is_done = monitor.is_proven or bounds[start] >= monitor.cutoff(monitor.objective)
            if (
                is_done
                or monitor.must_stop
                or monitor.seconds > deadline
                or (not is_exact and self._tries >= MOST_HEURISTIC_TRIES)
            ):
                return
            batch = rows[start : start + BATCH]
            answers = in_parallel(lambda row: self._cost(tables, row, is_exact), batch, monitor.limits.threads)
            for floor, (bound, plan, unsettled) in zip(bounds[start:], answers, strict=False):
                if plan:
                    monitor.offer_plan(cost_plan(problem, plan).objective, lambda plan=plan: plan)  # type: ignore[misc]
                if unsettled and max(floor, bound) < monitor.objective and self._tries < MOST_HEURISTIC_TRIES:
                    self._tries += 1
                    self._search.consider(unsettled, 300)
                unlisted = min(unlisted, max(floor, bound))
        monitor.raise_bound(unlisted)

    def _cost(self, tables: Tables, territories: Integers, is_exact: bool) -> tuple[float, Plan | None, Design | None]:
        """A bound on these territories, a plan if they have a better one, and a design that could not be settled."""
        problem, data, bits = self._problem, self._data, 1 << np.arange(self._problem.customer_count)
        ranks = (territories[:, None] & bits > 0).argmax(axis=0)
        satellite, cutoff = problem.satellites[ranks], self._monitor.objective
        if not is_exact:
            assert self._search.best
            return -np.inf, None, Design.of(problem, satellite, self._search.best.design.centre)
        least, plan, unsettled = np.inf, None, None
        for choice in itertools.product(*self._choices):
            if self._monitor.must_stop:
                return -np.inf, plan, None
            design = Design.of(problem, satellite, np.array(choice))
            first_stage = float(problem.fixed_cost @ design.is_open + data.allocation_cost[design.allocation].sum())
            origins = (design.centre == data.centres[:, None]) @ bits
            allocation = Allocation(
                design.satellite, design.centre, ranks, data.centres.searchsorted(design.centre), territories, origins
            )
            bound, cost, vehicles = expected_routes(data, tables, allocation, problem.probability, cutoff - first_stage)
            least = min(least, first_stage + bound)
            if first_stage + cost < cutoff:
                cutoff, plan = (
                    first_stage + cost,
                    Plan(design, tuple(self._day(design, day, own) for day, own in enumerate(vehicles))),
                )
            if first_stage + bound < cutoff * (1 - 1e-9):
                unsettled = design
        return least, plan, unsettled

    def _day(self, design: Design, day: int, vehicles: Integers) -> Day:
        data, offset, (van, truck) = self._data, self._problem.site_count, vehicles
        vans, trucks = (
            [np.flatnonzero((own == each) & (van >= 0)) for each in np.unique(own[van >= 0])] for own in vehicles
        )
        return build_day(
            design,
            [
                shortest_order(data.van_cost[data.layer[day]], design.satellite[own[0]], offset + own) - offset
                for own in vans
            ],
            [
                (shortest_order(data.truck_cost, design.centre[own[0]], np.unique(design.satellite[own])), own)
                for own in trucks
            ],
            most_carried(data, day, design.satellite, design.centre, van, truck),
        )
