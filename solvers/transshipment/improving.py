"""Local search over bookings. Prices of the bookings tried so far bound each move, so few need valuing."""

from collections import deque
from collections.abc import Callable

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.core.monitor import Monitor
from solvers.transshipment.flows import Flows, Valuation
from solvers.transshipment.problem import Plan, Problem, profit_of

REMEMBERED = 12
# For each hub, how many of its most promising periods a move may add or drop, and how many a hub may open with.
CHOICES, MOST_OPENED = 3, 4


class Improver:
    """Offers the monitor each booking that it values."""

    def __init__(self, flows: Flows, monitor: Monitor[Plan], problem: Problem | None = None) -> None:
        """`problem` may have other costs and bounds than the flows' own."""
        self._flows, self._monitor, self._problem = flows, monitor, problem or flows.problem
        self._recent: deque[tuple[Flags, Valuation]] = deque(maxlen=REMEMBERED)
        self._profits: dict[bytes, float] = {}
        self.best, self._best_profit = self._problem.upper.is_booked, -np.inf

    def value(self, is_booked: Flags) -> tuple[float, Valuation]:
        """The profit, less a penalty if not all demand can be met."""
        problem, booking = self._problem, self._problem.booking(is_booked)
        valuation = self._flows.value(is_booked.astype(float))
        profit = self._profits[is_booked.tobytes()] = float(problem.probability @ valuation.values) - problem.cost_of(
            booking
        )
        self._recent.append((is_booked, valuation))
        if valuation.is_feasible and profit > self._best_profit:
            self.best, self._best_profit, plan = is_booked, profit, self._flows.plan(booking)
            self._monitor.offer_plan(-profit_of(problem, plan), lambda: plan)
        return profit, valuation

    def descend(self, is_booked: Flags, must_stop: Callable[[], bool] = lambda: False) -> None:
        profit, valuation = self.value(is_booked)
        while not (self._monitor.must_stop or must_stop()):
            moves = _Moves(self._problem, self._flows.working, is_booked, valuation)
            wanted = profit + 1e-9 * abs(profit)
            for tried in reversed(self._recent):
                moves.bound_by(*tried, wanted)
            while (candidate := moves.take_best()) is not None and not (self._monitor.must_stop or must_stop()):
                if self._profits.get(candidate.tobytes(), np.inf) <= wanted:
                    continue
                found, own = self.value(candidate)
                if found > wanted:
                    is_booked, profit, valuation = candidate, found, own
                    break
                moves.bound_by(candidate, own, wanted)
            else:
                return


class _Moves:
    """A move changes the periods of one hub, or adds at one and drops at another. Change 0 is none."""

    def __init__(self, problem: Problem, working: Floats, start: Flags, valuation: Valuation) -> None:
        self._problem, self._working, self._start = problem, working, start
        gains = np.einsum("s,sk,skt->kt", problem.probability, valuation.working + 1e-6, working) - problem.period_cost
        changes = [(0, start[0])] + [
            (hub, row) for hub in range(problem.hub_count) for row in self._rows(hub, gains[hub])
        ]
        self._hubs, self._rows_after = np.array([hub for hub, _ in changes]), np.array([row for _, row in changes])
        steps = self._rows_after.astype(float) - start[self._hubs]
        self._more_working = np.einsum("ct,sct->cs", steps, working[:, self._hubs])
        self._more_whole = problem.capacity[self._hubs] * steps.sum(axis=1)
        is_open = problem.booking(start).is_open[self._hubs]
        opening = (self._rows_after.any(axis=1) | problem.lower.is_open[self._hubs]).astype(float) - is_open
        costs = (steps * problem.period_cost[self._hubs]).sum(axis=1) + opening * problem.fixed_cost[self._hubs]
        first, second = np.nonzero(
            (self._more_whole[:, None] > 0) & (self._more_whole < 0) & (self._hubs[:, None] != self._hubs)
        )
        self._pairs = np.array(
            [np.append(np.arange(1, len(changes)), first), np.append(np.zeros(len(changes) - 1, int), second)]
        )
        self._costs = problem.cost_of(problem.booking(start)) + costs[self._pairs].sum(axis=0)
        self._by_day, self._bounds = np.full((len(self._costs), 1), np.inf), np.full(len(self._costs), np.inf)

    def bound_by(self, tried: Flags, valuation: Valuation, wanted: float) -> None:
        """Drops the moves that this valuation shows to earn no more than is wanted."""
        problem, away = self._problem, self._start.astype(float) - tried
        at_start = valuation.values + np.einsum("sk,skt,kt->s", valuation.working, self._working, away)
        at_start += valuation.whole @ (problem.capacity * away.sum(axis=1))
        gains = (
            valuation.working.T[self._hubs] * self._more_working
            + valuation.whole.T[self._hubs] * self._more_whole[:, None]
        )
        by_day = np.minimum(self._by_day, at_start + gains[self._pairs[0]] + gains[self._pairs[1]])
        bounds = np.einsum("ms,s->m", by_day, problem.probability) - self._costs
        kept = (bounds > wanted) & (self._bounds > -np.inf)
        self._pairs, self._costs, self._by_day, self._bounds = (
            self._pairs[:, kept],
            self._costs[kept],
            by_day[kept],
            bounds[kept],
        )

    def take_best(self) -> Flags | None:
        if self._bounds.max(initial=-np.inf) == -np.inf:
            return None
        move, candidate = self._bounds.argmax(), self._start.copy()
        self._bounds[move] = -np.inf
        for change in self._pairs[:, move][self._pairs[:, move] > 0]:
            candidate[self._hubs[change]] = self._rows_after[change]
        return candidate

    def _rows(self, hub: int, gains: Floats) -> list[Flags]:
        row, order, periods = self._start[hub], np.argsort(-gains, kind="stable"), np.arange(len(gains))
        adds = order[(self._problem.upper.is_booked[hub] & ~row)[order]]
        drops = order[(row & ~self._problem.lower.is_booked[hub])[order]][::-1]
        flips = [[period] for period in (*adds[:CHOICES], *drops[:CHOICES])]
        flips += [[added, dropped] for added in adds[: 2 * CHOICES] for dropped in drops[: 2 * CHOICES]]
        flips += [list(adds[:count]) for count in range(2, min(MOST_OPENED if not row.any() else 2, len(adds)) + 1)]
        flips += [list(drops)] * (len(drops) > 1) + [list(drops[:2])] * (len(drops) > 2)
        return [row ^ np.isin(periods, flipped) for flipped in flips]


def first_booking(problem: Problem, counts: Floats | None = None) -> Flags:
    """Each hub's periods with the most working capacity for their cost: so many, or else enough in all."""
    free = problem.upper.is_booked & ~problem.lower.is_booked
    worth = np.tensordot(problem.probability, problem.working, 1)
    merit = np.where(free, (worth + 1e-9) / (np.maximum(problem.period_cost, 0) + 1e-9), -1.0)
    ranks = (-merit).argsort(axis=1, kind="stable").argsort(axis=1)
    if counts is None:
        enough = [
            count
            for count in range(free.shape[1])
            if worth[problem.lower.is_booked | free & (ranks < count)].sum() >= problem.demand.sum()
        ]
        counts = np.full(problem.hub_count, min(enough, default=free.shape[1]))
    return np.asarray(problem.lower.is_booked | free & (ranks < counts[:, None]))
