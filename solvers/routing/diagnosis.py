"""The stops that no van can serve, even with nothing else to do."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from solvers.core.arrays import Flags, Integers
from solvers.routing.problem import ANY_DEPOT, MOMENT, Orders, Problem

Reason = Literal["no road", "too late", "no way back", "shift"]
REASONS: tuple[Reason, ...] = ("no road", "too late", "no way back", "shift")


@dataclass(frozen=True)
class Unservable:
    """`minutes` is the earliest arrival, the earliest return, or the round trip's length, as the reason needs."""

    scenario: int
    order: int
    reason: Reason
    minutes: float


def _direct_trips(problem: Problem, scenario: int, orders: Orders) -> tuple[Flags, np.ndarray]:
    """[reason, order, depot]: whether a van that goes straight there and back fails so, and the figure for it."""
    fleet, customers, depots = problem.fleet, orders.customer[:, None], np.arange(problem.depot_count)
    places, traffic = problem.depot_count + customers, problem.traffic[scenario, customers]
    has_road = np.isfinite(problem.kilometres[depots, places] + problem.kilometres[places, depots])
    has_road &= (orders.depot[:, None] == ANY_DEPOT) | (orders.depot[:, None] == depots)
    out, back = (
        np.where(has_road, problem.minutes[leg], 0.0) * traffic for leg in ((depots, places), (places, depots))
    )
    arrival = np.maximum(fleet.earliest_start + out, problem.window_start[customers])
    figures = np.array(
        [
            np.where(has_road, 0.0, 1.0),
            arrival,
            arrival + problem.service[customers] + back,
            out + problem.service[customers] + back,
        ]
    )
    shift = fleet.shift if fleet.overtime_cost is None else np.inf
    limits = np.broadcast_arrays(0.0, problem.window_end[customers], fleet.latest_return, shift)
    return figures > np.array(limits) + MOMENT, figures


def nearest_depots(problem: Problem, scenario: int, orders: Orders) -> Integers:
    """For each order, the nearest depot from which a van can serve it alone."""
    places, count = problem.depot_count + orders.customer, problem.depot_count
    distance = problem.kilometres[:count, places].T + problem.kilometres[places, :count]
    return np.asarray(
        np.where(_direct_trips(problem, scenario, orders)[0].any(axis=0), np.inf, distance).argmin(axis=1)
    )


def find_unservable(problem: Problem) -> list[Unservable]:
    found = []
    for scenario, orders in enumerate(problem.orders):
        fails, figures = _direct_trips(problem, scenario, orders)
        for order in np.flatnonzero(np.all(fails.any(axis=0), axis=1) & (orders.amount > 0)).tolist():
            # The depot that gets furthest, and misses by least.
            first = fails[:, order].argmax(axis=0)
            reason = int(first.max())
            found.append(
                Unservable(scenario, order, REASONS[reason], float(figures[reason, order, first == reason].min()))
            )
    return found


def without(problem: Problem, unservable: list[Unservable]) -> Problem:
    kept = [np.ones(len(orders), bool) for orders in problem.orders]
    for each in unservable:
        kept[each.scenario][each.order] = False
    return replace(problem, orders=tuple(orders.only(own) for orders, own in zip(problem.orders, kept, strict=True)))
