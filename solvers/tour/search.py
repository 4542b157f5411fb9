"""A leg's path depends on no other leg, so the model is one travelling salesman problem on expected cheapest paths.

Local search finds the round, and branch and cut proves it.
"""

import heapq
import itertools
import math
import time
from collections.abc import Callable

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.tour.improving import Improver, nearest, nearest_first
from solvers.tour.problem import Plan, Problem, legs_of
from solvers.tour.relaxation import Relaxation
from solvers.tour.separation import TOLERANCE, Cut

# For each stop: edges in the first relaxation, edges in the first tree, and kicks before any proof is tried.
FIRST_EDGES, TREE_EDGES, FIRST_KICKS = 5, 8, 200
PROBES, HEAT = 6, 0.6
# From this many stops a proof is unlikely. The local search's share of the time, below it and from it.
MANY_STOPS, IMPROVING_SHARES = 600, (0.1, 0.6)


def solve_auto(problem: Problem, limits: Limits, observer: Observer[Plan] | None = None) -> Result[Plan]:
    monitor = Monitor(limits, observer)
    cost = problem.expected_cheapest()
    np.fill_diagonal(cost, np.inf)
    if len(cost) < 3:
        length = float(cost[legs_of(order := np.arange(len(cost)))].sum())
        monitor.offer_plan(length, lambda: problem.plan(order))
        monitor.raise_bound(length)
    elif np.isinf(cost).all(axis=0).any() or np.isinf(cost).all(axis=1).any():
        monitor.raise_bound(math.inf)
    else:
        _Search(cost, monitor, problem.plan).run()
    return monitor.result()


def with_finite_costs(cost: Floats) -> tuple[Floats, float]:
    """A missing leg costs so much that a round with one is above the ceiling, and no other round is."""
    ceiling = float(np.where(np.isfinite(cost), np.abs(cost), 0).max(axis=1).sum()) * 1.01 or 1.0
    finite = np.where(np.isfinite(cost), cost, 3 * ceiling)
    np.fill_diagonal(finite, 0.0)
    return finite, ceiling


class _Search:
    def __init__(self, cost: Floats, monitor: Monitor[Plan], build: Callable[[Integers], Plan]) -> None:
        (self._cost, self._ceiling), self._monitor, self._build = with_finite_costs(cost), monitor, build
        self._improver, self._improving_seconds = Improver(self._cost, monitor.limits.seed), 0.0
        self._is_whole = bool((self._cost[np.isfinite(cost)] % 1 == 0).all())
        # The relaxation's costs are in this unit, since HiGHS's tolerances are absolute.
        self._unit = float(np.mean(cost.min(axis=1))) or self._ceiling / len(cost) / 100

    def run(self) -> None:
        count, monitor = len(self._cost), self._monitor
        self._improve(FIRST_KICKS * count, 0.2)
        if root := self._solve_root():
            relaxation, bound, reduced = root
            most = TREE_EDGES * count
            while not self._is_settled:
                # An edge that is left out is only in rounds that cost at least its own bound.
                left_out = np.partition(reduced, most, axis=None)[most] if most < reduced.size else np.inf
                is_kept = reduced < min(left_out, self._cutoff - bound)
                is_kept[*relaxation.edges[relaxation.values > TOLERANCE].T] = True
                relaxation = Relaxation(self._cost / self._unit, np.argwhere(is_kept), relaxation.cuts, monitor)
                if not self._branch(relaxation, bound, bound + reduced[~is_kept].min()) or most > reduced.size:
                    break
                most *= 3
        if not self._is_settled:
            monitor.messages.append("The proof stopped for numerical reasons.")
            self._improve(10 * FIRST_KICKS * count, 1.0)

    @property
    def _is_settled(self) -> bool:
        return self._monitor.must_stop or self._monitor.is_proven

    @property
    def _cutoff(self) -> float:
        """In the relaxation's unit."""
        cutoff = min(self._monitor.cutoff(self._monitor.objective), self._ceiling)
        return (math.ceil(cutoff) - 1 + 2e-4 if self._is_whole else cutoff * (1 + 1e-12)) / self._unit

    def _raise_bound(self, value: float) -> None:
        bound = value * self._unit
        if bound >= self._ceiling or (value >= self._cutoff and math.isinf(self._monitor.objective)):
            bound = math.inf
        self._monitor.raise_bound(float(np.ceil(bound - 1e-4)) if self._is_whole else max(bound, 0.0))

    def _improve(self, kicks: int, share: float) -> None:
        """In at most this share of the time that is left."""
        started, seconds = time.perf_counter(), share * self._monitor.seconds_left
        # A large round would not cool down again within one batch.
        count = len(self._cost)
        batch, heat = (2_000, 0.0) if count >= MANY_STOPS else (min(40 * count, 10_000), HEAT)
        for _ in range(0, kicks, batch):
            self._improver.improve(batch, heat)
            self._offer(self._improver.order)
            if time.perf_counter() - started > seconds or self._monitor.must_stop:
                break
        self._improving_seconds += time.perf_counter() - started

    def _offer(self, order: Integers) -> float:
        length = float(self._cost[legs_of(order)].sum())
        if length < self._ceiling:
            self._monitor.offer_plan(length, lambda: self._build(order))
        if length < self._improver.length:
            self._improver.order = order
        return length

    def _solve_root(self) -> tuple[Relaxation, float, Floats] | None:
        """Prices edges in until the relaxation is that of all edges."""
        count, cuts = len(self._cost), list[Cut]()
        is_used = np.zeros((count, count), bool)
        for cost in (self._cost, self._cost.T):
            is_used[np.arange(count)[:, None], nearest(cost, FIRST_EDGES)] = True
        is_used[legs_of(self._improver.order)] = True
        is_used = np.triu(is_used | is_used.T)
        for patience in itertools.count(0):
            relaxation = Relaxation(self._cost / self._unit, np.argwhere(is_used), cuts, self._monitor)
            if (value := relaxation.tighten(self._cutoff, min(4 * patience, 8))) is None or math.isinf(value):
                return None
            (bound, reduced), cuts = relaxation.price(), relaxation.cuts
            self._raise_bound(bound)
            wanted = np.argwhere((reduced < -1e-9) & ~is_used)
            if self._is_settled or (patience > 1 and not len(wanted)):
                break
            is_used[*wanted[reduced[*wanted.T].argsort()[: 3 * count]].T] = True
        self._follow(relaxation)
        return relaxation, bound, reduced

    def _follow(self, relaxation: Relaxation) -> None:
        """Searches from a round that prefers the relaxation's edges."""
        shares = np.zeros_like(self._cost)
        shares[*relaxation.edges.T] = relaxation.values
        # Symmetric, so that stretches may be turned round.
        biased = (self._cost + self._cost.T) * (1 - 0.9 * (shares + shares.T))
        guided = Improver(biased, self._monitor.limits.seed, nearest_first(biased))
        for _ in range(min(len(shares) // 50 + 1, 20)):
            if not self._monitor.must_stop:
                guided.improve(min(20 * len(shares), 1_000))
        polished = Improver(self._cost, self._monitor.limits.seed, guided.order)
        polished.improve(0)
        polished.improve(0 if self._monitor.must_stop else 10 * len(shares))
        self._offer(polished.order)

    def _branch(self, relaxation: Relaxation, bound: float, beyond: float) -> bool:
        """Best bound first. `beyond` bounds the rounds that use other edges. Returns whether it finished."""
        numbers, every = itertools.count(), np.arange(len(relaxation.edges))
        waiting = [(bound, next(numbers), np.zeros(len(every), bool), np.ones(len(every), bool))]
        share = IMPROVING_SHARES[len(self._cost) >= MANY_STOPS]
        for visit in itertools.count(1):
            self._raise_bound(min(waiting[0][0] if waiting else np.inf, beyond, self._monitor.objective / self._unit))
            if not waiting or waiting[0][0] >= self._cutoff:
                break
            while self._improving_seconds < share * self._monitor.seconds and not self._monitor.must_stop:
                self._improve(2_000, 1.0)
            _, _, lower, upper = heapq.heappop(waiting)
            relaxation.restrict(every, lower.astype(float), upper.astype(float))
            if (value := relaxation.tighten(self._cutoff, 2 if visit > 1 else 10, with_parity=True)) is None:
                return False
            if value >= self._cutoff:
                beyond = min(beyond, value)
            elif relaxation.fractions.max() < TOLERANCE:
                order = _round_along(relaxation.edges[relaxation.values > 0.5])
                beyond = min(beyond, *(self._offer(own) / self._unit for own in (order, order[::-1].copy())))
            else:
                if visit % 25 == 0:
                    self._follow(relaxation)
                prices, room = relaxation.edge_prices(), self._cutoff - value
                is_fixed = (np.abs(prices) >= room) & (lower < upper) & (relaxation.fractions < TOLERANCE)
                is_fixed &= (prices > 0) == (relaxation.values < 0.5)
                beyond = min(beyond, value + np.abs(prices[is_fixed]).min(initial=np.inf))
                lower, upper = lower | (is_fixed & (prices < 0)), upper & ~(is_fixed & (prices > 0))
                edge = self._choose(relaxation, value)
                heapq.heappush(waiting, (value, next(numbers), lower, upper & (every != edge)))
                heapq.heappush(waiting, (value, next(numbers), lower | (every == edge), upper))
        return True

    def _choose(self, relaxation: Relaxation, value: float) -> int:
        """The edge to branch on, of a few that are long and undecided."""
        lengths = np.minimum(self._cost[*relaxation.edges.T], self._cost[*relaxation.edges.T[::-1]]) / self._unit
        undecided = np.flatnonzero(relaxation.fractions >= TOLERANCE)
        edges = undecided[np.argsort(-(relaxation.fractions * np.sqrt(1 + lengths))[undecided])[:PROBES]].tolist()
        bounds = np.maximum([relaxation.probe(edge) for edge in edges], value)
        best = int((np.minimum(bounds, self._cutoff) - value + 1e-6).prod(axis=1).argmax())
        return int(edges[best])


def _round_along(edges: Integers) -> Integers:
    beside = np.vstack([edges, edges[:, ::-1]])
    beside = beside[beside[:, 0].argsort(), 1].reshape(-1, 2)
    order = [0, int(beside[0, 0])]
    while len(order) < len(beside):
        order.append(int(beside[order[-1]].sum()) - order[-2])
    return np.array(order)
