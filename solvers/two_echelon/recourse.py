"""The exact best routes of one scenario for a given allocation, by branching on whole vans and then whole trucks."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.subsets import lowest_member
from solvers.core.threads import inner_kernel, kernel
from solvers.two_echelon.amounts import most_carried
from solvers.two_echelon.data import Data
from solvers.two_echelon.tables import Tables

MOST_STEPS = 300_000
# Marks of a level that has tried nothing yet, and of one that now leaves its first customer to the carrier.
FRESH, OUTSOURCED = -1, -2


class Allocation(NamedTuple):
    """By customer: its sites, and their ranks among their kind. Then by rank: each site's customers."""

    satellite: Integers
    centre: Integers
    satellite_rank: Integers
    centre_rank: Integers
    territories: Integers
    origins: Integers


@inner_kernel
def _satellites_of(allocation: Allocation, customers: int) -> int:
    stops = 0
    for rank in range(len(allocation.territories)):
        stops |= (allocation.territories[rank] & customers != 0) << rank
    return stops


@inner_kernel
def floor_of(tables: Tables, allocation: Allocation, day: int, unrouted: int, kept: int) -> float:
    """A bound on the vans of the unrouted customers, and on the trucks of all who are kept."""
    total = 0.0
    for rank in range(len(allocation.territories)):
        total += tables.vans[day, rank, allocation.territories[rank] & unrouted]
    if tables.has_origins:
        for group in range(len(tables.groups)):
            members = tables.groups[group] & kept
            total += min(tables.trucks[day, group, _satellites_of(allocation, members)], tables.dropping[day, members])
        return total
    # One group's table holds the fixed costs of CDCs too, so here only freight that is already on a van counts.
    for rank in range(len(allocation.origins)):
        total += tables.truck_cover[day, rank, _satellites_of(allocation, allocation.origins[rank] & kept & ~unrouted)]
    return total


@inner_kernel
def _overflow(data: Data, load: float, capacity: float) -> float:
    if load <= capacity + data.dust:
        return 0.0
    return np.inf if data.must_carry else data.price * (load - capacity)


@inner_kernel
def _mark(vehicles: Integers, customers: int, vehicle: int) -> None:
    for customer in range(len(vehicles)):
        if customers >> customer & 1:
            vehicles[customer] = vehicle


@kernel
def best_routes(
    data: Data, tables: Tables, allocation: Allocation, day: int, cutoff: float
) -> tuple[float, bool, Integers]:
    """The least cost, or the cutoff if that is less; whether it is proven; and each customer's van and truck."""
    count, demand = len(allocation.satellite), tables.demand[day]
    vehicles, found = np.full((2, count), -1), np.full((2, count), -1)
    # By level. Vans come first; a level with `is_truck` routes the customers whom the vans kept.
    left, pick, kept = (
        np.zeros(2 * count + 2, np.int64),
        np.full(2 * count + 2, FRESH),
        np.zeros(2 * count + 2, np.int64),
    )
    driving, van_loss, truck_loss = np.zeros(2 * count + 2), np.zeros(2 * count + 2), np.zeros(2 * count + 2)
    is_truck = np.zeros(2 * count + 2, np.bool_)
    left[0] = kept[0] = len(demand) - 1
    depth = 0
    for _ in range(MOST_STEPS):
        if depth < 0:
            return cutoff, True, found
        if left[depth] == 0 and not is_truck[depth] and kept[depth]:
            left[depth], is_truck[depth] = kept[depth], True
        if left[depth] == 0:
            carried = most_carried(data, day, allocation.satellite, allocation.centre, vehicles[0], vehicles[1])
            cost = driving[depth] + _overflow(data, demand[-1], carried.sum() + count * data.dust * data.must_carry)
            if cost < cutoff:
                cutoff, found = cost, vehicles.copy()
            depth -= 1
            continue
        customer = lowest_member(left[depth])
        rank = allocation.centre_rank[customer] if is_truck[depth] else allocation.satellite_rank[customer]
        others = left[depth] & (allocation.origins if is_truck[depth] else allocation.territories)[rank] ^ 1 << customer
        if pick[depth] == OUTSOURCED or (pick[depth] == 0 and is_truck[depth]):
            depth -= 1
            continue
        pick[depth] = others if pick[depth] == FRESH else (pick[depth] - 1) & others if pick[depth] else OUTSOURCED
        members, below = max(pick[depth], 0) | 1 << customer, depth + 1
        left[below], kept[below], is_truck[below], pick[below] = (
            left[depth] ^ members,
            kept[depth],
            is_truck[depth],
            FRESH,
        )
        driving[below], van_loss[below], truck_loss[below] = driving[depth], van_loss[depth], truck_loss[depth]
        if is_truck[depth]:
            tour = tables.truck_tour[rank, _satellites_of(allocation, members)]
            driving[below] += data.truck_fixed_cost + data.truck_scale[day] * tour
            truck_loss[below] += _overflow(data, demand[members], data.truck_capacity)
            bound = driving[below] + max(van_loss[below], truck_loss[below])
            for other in range(len(allocation.origins)):
                bound += tables.truck_cover[
                    day, other, _satellites_of(allocation, allocation.origins[other] & left[below])
                ]
        else:
            if pick[depth] == OUTSOURCED:
                kept[below] ^= members
                van_loss[below] += _overflow(data, demand[members], 0.0)
                truck_loss[below] += _overflow(data, demand[members], 0.0)
            else:
                driving[below] += (
                    data.van_fixed_cost + data.van_scale[day] * tables.van_tour[data.layer[day], rank, members]
                )
                van_loss[below] += _overflow(data, demand[members], data.van_capacity)
            bound = driving[below] + van_loss[below] + floor_of(tables, allocation, day, left[below], kept[below])
        if bound < cutoff:
            vehicle = -1 if pick[depth] == OUTSOURCED else customer
            _mark(vehicles[int(is_truck[depth])], members, vehicle)
            depth = below
    return cutoff, False, found


@kernel
def expected_routes(
    data: Data, tables: Tables, allocation: Allocation, probability: Floats, cutoff: float
) -> tuple[float, float, Integers]:
    """A bound on the routes' expected cost; the cost of those found, if all are; and their vehicles by scenario."""
    days, everyone = len(probability), tables.demand.shape[1] - 1
    floors, vehicles, total = np.zeros(days), np.full((days, 2, len(allocation.satellite)), -1), 0.0
    for day in range(days):
        floors[day] = floor_of(tables, allocation, day, everyone, everyone)
        if floors[day] == np.inf:
            return np.inf, np.inf, vehicles
    bound = (probability * floors).sum()
    for day in range(days):
        # A tight cutoff prunes best, so it starts at the floor and widens.
        allowed = (cutoff - bound) / probability[day] if probability[day] else np.inf
        slack, proven = 1e-7 * (floors[day] + data.typical_cost), floors[day]
        while True:
            limit = floors[day] + min(slack, allowed)
            cost, is_proven, found = best_routes(data, tables, allocation, day, limit)
            proven = cost if is_proven else proven
            if cost < limit or not is_proven or slack >= allowed:
                break
            slack = max(3 * slack, 0.3 * data.typical_cost) if slack < 1e6 * data.typical_cost else np.inf
        bound += probability[day] * (proven - floors[day]) if proven < np.inf else np.inf
        total += probability[day] * cost if cost < limit else np.inf
        for row in range(2):
            for customer in range(found.shape[1]):
                vehicles[day, row, customer] = found[row, customer]
        if is_proven and cost >= limit:
            return max(bound, cutoff), np.inf, vehicles
    return bound, total, vehicles
