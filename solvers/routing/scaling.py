"""One routing task in the whole numbers that PyVRP needs. Loads and times round up, and their limits down."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvrp

from solvers.core.arrays import Floats, Integers
from solvers.core.traffic import leg_factors
from solvers.routing.problem import ANY_DEPOT, Orders, Problem

TICKS_A_MINUTE = 600
# A typical leg costs at least this many whole units, unless the costs are whole already.
RESOLUTION = 10_000
FOREVER, NO_LIMIT = 2**44, 2**63 - 1


@dataclass(frozen=True)
class Scaled:
    data: pyvrp.ProblemData
    # The problem's number for each of the data's depots.
    depots: Integers
    # What an excess of one in each load, in time and in distance should cost at first.
    penalties: tuple[list[float], float, float]


def scale_task(
    problem: Problem, scenario: int, stops: Orders, most_load: float = math.inf, most_km: float = math.inf
) -> Scaled:
    """The two further limits are for balancing."""
    fleet = problem.fleet
    depots = np.arange(problem.depot_count) if (stops.depot == ANY_DEPOT).any() else np.unique(stops.depot)
    customers, at = np.unique(stops.customer, return_inverse=True)
    places = np.ix_(*[np.append(depots, problem.depot_count + customers)] * 2)
    factors, kilometres = leg_factors(problem.traffic[scenario, customers], len(depots)), problem.kilometres[places]
    # A missing road is dearer than all others together.
    longest = kilometres.max(initial=1.0, where=np.isfinite(kilometres))
    kilometres = np.where(np.isfinite(kilometres), kilometres, 4 * longest * len(stops))
    cost = fleet.cost_per_km * kilometres * factors
    typical = float(np.median(cost[: len(depots), len(depots) :])) + fleet.fixed_cost / 10 or 1.0
    overtime = (fleet.overtime_cost or 0.0) / TICKS_A_MINUTE
    scale = _power_of_ten(np.append(cost, fleet.fixed_cost), RESOLUTION / typical)
    scale = max(scale, min(100 / overtime, 1e4 * scale)) if overtime else scale

    capacity = min(fleet.capacity, most_load, float(stops.amount.sum()) * 2)
    load_scale = _power_of_ten(np.append(stops.amount, capacity), 1e6 / capacity)
    room = math.floor(capacity * load_scale + 1e-6)
    loads = np.clip(np.ceil(stops.amount * load_scale - 1e-6), 1, room).astype(int)
    # A further kind of load for each depot with customers of its own, for which other depots' vans have no room.
    tied = np.unique(stops.depot[stops.depot != ANY_DEPOT]).tolist() if len(depots) > 1 else []

    is_timed = np.isfinite([fleet.shift, fleet.latest_return, *problem.window_end[customers]]).any()
    ticks: Any = _ticks(np.nan_to_num(problem.minutes[places], posinf=0.0) * factors * is_timed, np.ceil)
    opens, service = (
        _ticks(times[stops.customer] * is_timed, np.ceil) for times in (problem.window_start, problem.service)
    )
    closes = np.maximum(_ticks(problem.window_end[stops.customer], np.floor), opens)
    clients = [
        pyvrp.Client(
            len(depots) + int(at[stop]), [int(loads[stop]), *(int(stops.depot[stop] == depot) for depot in tied)], [],
            int(service[stop]), int(opens[stop]), int(closes[stop]) if is_timed else NO_LIMIT,
        )
        for stop in range(len(stops))
    ]  # fmt: skip
    limits = {"max_distance": round(most_km * scale * cost.sum() / kilometres.sum())} if math.isfinite(most_km) else {}
    if is_timed:
        late, shift = _ticks(np.array([fleet.latest_return, fleet.shift]), np.floor).tolist()
        limits |= {
            "tw_early": int(_ticks(np.array(fleet.earliest_start), np.ceil)),
            "tw_late": late,
            "shift_duration": shift,
        }
        if fleet.overtime_cost is not None:
            limits |= {"max_overtime": FOREVER, "unit_overtime_cost": round(overtime * scale)}
    vans = [
        pyvrp.VehicleType(
            int(np.isin(stops.depot, (ANY_DEPOT, depot)).sum()), [room, *(len(stops) * (depot == own) for own in tied)],
            number, number, round(fleet.fixed_cost * scale), **limits,
        )
        for number, depot in enumerate(depots.tolist())
    ]  # fmt: skip
    distances: Any = (cost * scale).round().astype(np.int64)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in cost], clients, [pyvrp.Depot(number) for number in range(len(depots))], vans,
        [distances], [ticks],
    )  # fmt: skip
    size = 10 * typical * scale
    by_time = size / (float(np.median(ticks[: len(depots), len(depots) :]) + service.mean()) or TICKS_A_MINUTE)
    return Scaled(data, depots, ([size / float(loads.mean()), *[size] * len(tied)], by_time, 10.0))


def _power_of_ten(values: Floats, wanted: float) -> float:
    """The least from 1 up that makes the values whole, or else the first to reach what is wanted."""
    enough = 10.0 ** math.ceil(math.log10(wanted))
    scale = 1.0
    while scale < enough and not np.allclose(values * scale, (values * scale).round(), rtol=1e-12, atol=0):
        scale *= 10
    return min(scale, enough)


def _ticks(minutes: Floats, rounding: np.ufunc) -> Integers:
    return np.asarray(rounding(np.minimum(minutes * TICKS_A_MINUTE, FOREVER).round(5)).astype(np.int64))
