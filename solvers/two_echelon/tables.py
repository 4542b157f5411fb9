"""For a small problem: lower bounds on what every territory costs in vans, and every set of satellites in trucks.

The vans' table charges all outsourcing. Trucks save only where all of a CDC's freight for a satellite is dropped, so a
part of each customer's outsourcing price, its drop price, is charged in the trucks' table instead. Any split gives a
bound; this one leaves both tables nearly exact.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.monitor import Monitor
from solvers.core.subsets import cheapest_partitions, cheapest_splits, cheapest_supersets, subset_sums, tour_costs
from solvers.core.threads import in_parallel
from solvers.two_echelon.data import Data
from solvers.two_echelon.problem import Problem

MOST_SATELLITES, MOST_CENTRES = 10, 8
# Steps of the dynamic programs; about this many are made in a second.
STEPS_A_SECOND, MOST_STEPS, MOST_ENTRIES = 5e8, 6e9, 2e7


class Tables(NamedTuple):
    """Sets of customers and of satellites are bits. Satellites are counted among themselves, and so are CDCs."""

    demand: Floats  # [scenario, customers]
    van_tour: Floats  # [layer, satellite, customers]
    vans: Floats  # [scenario, satellite, customers], with outsourcing
    dropping: Floats  # [scenario, customers], the sum of their drop prices
    truck_tour: Floats  # [CDC, satellites]
    # If each customer has one CDC, each CDC has a group. Otherwise all are one group.
    has_origins: bool
    groups: Integers  # [group], its customers
    truck_cover: Floats  # [scenario, CDC, satellites], with no outsourcing
    trucks: Floats  # [scenario, group, satellites]
    # The fixed costs of CDCs that every plan pays.
    centres_floor: float


def fits_tables(problem: Problem, seconds: float) -> bool:
    count, satellites, scenarios = problem.customer_count, len(problem.satellites), len(problem.probability)
    if count > 20 or satellites > MOST_SATELLITES or len(problem.centres) > MOST_CENTRES:
        return False
    steps = (scenarios + 2) * satellites * 3**count / 2 + scenarios * 2 ** len(problem.centres) * 3**satellites
    return (
        steps <= min(MOST_STEPS, 0.4 * seconds * STEPS_A_SECOND) and scenarios * satellites * 2**count <= MOST_ENTRIES
    )


def build_tables(problem: Problem, data: Data, monitor: Monitor) -> Tables | None:
    """None if time runs out."""
    satellites, places = problem.satellites, problem.site_count + np.arange(problem.customer_count)
    days, threads = range(len(data.weight)), monitor.limits.threads
    demand = np.array([subset_sums(each) for each in data.demand])
    van_tour = np.array(
        in_parallel(lambda cost: [tour_costs(cost, site, places) for site in satellites], data.van_cost, threads)
    )
    truck_tour = np.array([tour_costs(data.truck_cost, centre, satellites) for centre in data.centres])
    vans, drop_price = np.empty((len(days), *van_tour.shape[1:])), _drop_prices(data, van_tour, truck_tour)
    dropping = np.array([subset_sums(each) for each in drop_price])

    def fill(day: int) -> None:
        dropped = _price_of(data, demand[day]) - (0.0 if data.must_carry else dropping[day])
        for at in range(len(satellites) * (not monitor.must_stop)):
            routes = data.van_fixed_cost + data.van_scale[day] * van_tour[data.layer[day], at]
            routes += _price_of(data, demand[day] - data.van_capacity)
            vans[day, at] = cheapest_partitions(np.minimum(routes, dropped))
            if data.must_carry:
                vans[day, at, demand[day] > data.capacity[satellites[at]] + data.dust] = np.inf

    in_parallel(fill, days, threads)
    if monitor.must_stop:
        return None
    cover = np.array(
        [
            [cheapest_partitions(cheapest_supersets(data.truck_fixed_cost + scale * tours)) for tours in truck_tour]
            for scale in data.truck_scale
        ]
    )
    return Tables(demand, van_tour, vans, dropping, truck_tour, *_truck_bounds(problem, data, cover, drop_price))


def _price_of(data: Data, left: Floats) -> Floats:
    return np.where(left > data.dust, np.inf if data.must_carry else data.price * left, 0.0)


def _drop_prices(data: Data, van_tour: Floats, truck_tour: Floats) -> Floats:
    """[scenario, customer]. Up to `free`, no van would rather drop the customer; beyond `enough`, no truck a stop."""
    if data.must_carry:
        return np.where(data.demand > data.dust, np.inf, 0.0)
    alone = (
        van_tour[:, :, 1 << np.arange(data.demand.shape[1])][data.layer] * data.van_scale[:, None, None]
        + data.van_fixed_cost
    )
    whole, sets = data.price * np.minimum(data.demand, data.van_capacity), np.arange(1, truck_tour.shape[1])
    savings = [
        truck_tour[:, sets[sets != bit] | bit] - truck_tour[:, sets[sets != bit]] for bit in sets[sets & sets - 1 == 0]
    ]
    enough = data.truck_scale[:, None] * np.max(savings, initial=0.0)
    free = whole - alone.max(axis=1)
    return np.asarray(np.maximum(free, np.clip(whole - alone.min(axis=1), 0.0, enough)))


def _truck_bounds(
    problem: Problem, data: Data, cover: Floats, drop_price: Floats
) -> tuple[bool, Integers, Floats, Floats, float]:
    bits, is_allowed = 1 << np.arange(problem.customer_count), problem.is_allowed[:, data.centres]
    is_paid = problem.must_open[data.centres] | is_allowed[is_allowed.sum(axis=1) == 1].any(axis=0)
    fixed = problem.fixed_cost[data.centres]
    if has_origins := bool((is_allowed.sum(axis=1) == 1).all()):
        members, driving, floor = is_allowed.T, cover, float(fixed @ is_paid)
    else:
        # Any CDCs that could hold the freight might be open. Each scenario chooses its own, which can only cost less.
        members, floor = np.ones((1, len(bits)), bool), float(fixed @ is_paid)
        driving = np.array(
            [
                [_any_centres(data, own, fixed * ~is_paid, problem.may_open[data.centres], day)]
                for day, own in enumerate(cover)
            ]
        )
    trucks = np.empty_like(driving)
    for day, group in np.ndindex(*driving.shape[:2]):
        cheapest = drop_price[day].min(where=members[group], initial=np.inf)
        with_trucks = np.append(np.inf, driving[day, group, 1:])
        some = cheapest_splits(with_trucks, subset_sums(np.full(len(problem.satellites), cheapest)))
        trucks[day, group] = np.minimum(some, drop_price[day].sum(where=members[group]) + driving[day, group, 0])
        trucks[day, group, 0] = driving[day, group, 0]
    return has_origins, members @ bits, cover, trucks, floor


def _any_centres(data: Data, cover: Floats, fixed: Floats, is_usable: np.ndarray, day: int) -> Floats:
    by_set = [np.append(0.0, np.full(cover.shape[1] - 1, np.inf))]
    for own, is_allowed in zip(cover, is_usable, strict=True):
        by_set += [cheapest_splits(own, rest) if is_allowed else np.full(len(rest), np.inf) for rest in by_set]
    is_enough = subset_sums(data.capacity[data.centres]) + data.dust >= data.demand[day].sum() * data.must_carry
    is_enough[0] = False
    return np.asarray(
        (np.array(by_set) + subset_sums(fixed)[:, None]).min(axis=0, where=is_enough[:, None], initial=np.inf)
    )
