"""The longest-link penalty, as a search over the cap on link cost.

The optimum without the penalty can only fall as the cap rises. So over a range of caps, the total is
at least the optimum at the top of the range plus the penalty at its bottom.
"""

import heapq
import math
from dataclasses import dataclass, replace

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result, Status, relative_gap
from solvers.location.costing import longest_link
from solvers.location.problem import Plan, Problem, Settings, Solver

# No one cap may take more than this share of the time that is left.
TIME_SHARE = 0.25
# A cap is solved only this much more closely than the gap that is left, and never more roughly than the second.
GAP_SHARE, ROUGHEST_GAP = 0.05, 1e-3


@dataclass(frozen=True, order=True)
class Caps:
    """The caps from position `low` to `high`, under none of which the rest of the cost is below `floor`."""

    bound: float
    low: int
    high: int
    floor: float


def search_longest_link(
    solve: Solver, problem: Problem, settings: Settings, limits: Limits, observer: Observer[Plan] | None
) -> Result[Plan]:
    monitor = Monitor(limits, observer)
    caps, penalty = _candidate_caps(problem, settings), settings.longest_link_penalty
    queue: list[Caps] = []
    settled_bound = math.inf

    def add(low: int, high: int, floor: float) -> None:
        if low <= high:
            heapq.heappush(queue, Caps(floor + penalty * caps[low], low, high, floor))

    def offer(result: Result[Plan]) -> float:
        if (plan := result.plan) is None or result.objective is None:
            return math.inf
        longest = longest_link(problem, plan)
        monitor.offer_plan(result.objective + penalty * longest, lambda: plan)
        return longest

    add(0, len(caps) - 1, 0.0)
    is_first = True
    while queue and not monitor.must_stop and queue[0].bound < (cutoff := monitor.cutoff(monitor.objective)):
        current = heapq.heappop(queue)
        # Above this cap the penalty alone loses.
        useful = min(current.high, int(np.searchsorted(caps, (cutoff - current.floor) / penalty)))
        middle = current.high if is_first else int(np.searchsorted(caps, (caps[current.low] + caps[useful]) / 2))
        middle = middle if is_first else max(current.low, min(middle, useful - 1))
        gap = relative_gap(monitor.objective, current.bound) if math.isfinite(monitor.objective) else None
        gap = limits.gap if current.low == useful else max(limits.gap, min(GAP_SHARE * (gap or 1), ROUGHEST_GAP))
        inner = replace(monitor.remaining_limits(TIME_SHARE), gap=gap, cutoff=cutoff - penalty * caps[current.low])
        result = solve(problem, replace(settings, longest_link_penalty=0.0, max_link_cost=caps[middle]), inner, None)
        reached = int(np.searchsorted(caps, offer(result)))
        floor = math.inf if result.status is Status.INFEASIBLE else max(current.floor, result.bound or 0.0)
        if current.low == middle and gap == limits.gap:
            settled_bound = min(settled_bound, floor + penalty * caps[middle])
        elif current.low < reached <= middle:
            add(current.low, reached - 1, floor)
            add(reached, middle, floor)
        else:
            add(current.low, middle, floor)
        add(middle + 1, current.high, current.floor)
        is_first = False
        monitor.raise_bound(min(settled_bound, queue[0].bound if queue else math.inf))
    monitor.raise_bound(min(settled_bound, queue[0].bound if queue else math.inf))
    return monitor.result()


def _candidate_caps(problem: Problem, settings: Settings) -> Floats:
    """Every cost that the dearest link in use could have, in order."""
    cost = np.delete(problem.link_cost, settings.closed_sites, axis=1) if settings.closed_sites else problem.link_cost
    has_demand = problem.demand > 0
    lowest = 0.0
    if settings.outsourcing_cost is None:
        lowest = cost.min(axis=1, initial=np.inf)[has_demand].max(initial=0.0)
    highest = np.finfo(float).max if settings.max_link_cost is None else settings.max_link_cost
    caps = cost[(cost >= lowest) & (cost <= highest) & has_demand[:, None]]
    return np.unique(np.append(caps, [0.0] if lowest == 0 else []))
