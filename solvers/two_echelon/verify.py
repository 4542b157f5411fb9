"""Checks a plan against the model's definition. It shares no code with the methods."""

import itertools
import math
from collections import Counter

from solvers.two_echelon.problem import Day, Plan, Problem

TOLERANCE = 1e-7


def verify(problem: Problem, plan: Plan, objective: float) -> list[str]:
    design, faults = plan.design, []
    if len(plan.days) != len(problem.probability):
        return ["The plan does not have every scenario."]
    total = sum(cost for cost, is_open in zip(problem.fixed_cost, design.is_open, strict=True) if is_open)
    faults += [
        f"Site {site} must open." for site, must in enumerate(problem.must_open) if must and not design.is_open[site]
    ]
    for customer, sites in enumerate(zip(design.satellite, design.centre, strict=True)):
        for site, is_satellite in zip(sites, (True, False), strict=True):
            cost = problem.allocation_cost[customer, site]
            if not design.is_open[site] or problem.is_satellite[site] != is_satellite or math.isinf(cost):
                faults.append(f"Customer {customer} may not use site {site}.")
            total += cost + problem.handling_cost[site] * float(problem.probability @ problem.demand[:, customer])
    for scenario, day in enumerate(plan.days):
        faults += [f"In scenario {scenario}, {fault}" for fault in _broken_rules(problem, plan, scenario, day)]
        total += problem.probability[scenario] * _day_cost(problem, scenario, day)
    if not math.isclose(total, objective, rel_tol=TOLERANCE, abs_tol=1e-9):
        faults.append(f"The plan costs {total}, not {objective}.")
    return faults


def _broken_rules(problem: Problem, plan: Plan, scenario: int, day: Day) -> list[str]:
    faults, carried, design = [], day.carried.tolist(), plan.design
    for customer, demand in enumerate(problem.demand[scenario].tolist()):
        least = demand * (1 - TOLERANCE) if problem.outsourcing_cost is None else 0.0
        if not least <= carried[customer] <= demand * (1 + TOLERANCE):
            faults.append(f"customer {customer} gets {carried[customer]} of {demand}.")
    loads: dict[int, float] = dict.fromkeys(range(problem.site_count), 0.0)
    for name, routes, vehicle, homes in (
        ("van", day.vans, problem.van, design.satellite),
        ("truck", day.trucks, problem.truck, design.centre),
    ):
        rides = Counter(customer for route in routes for customer in route.customers)
        faults += [
            f"customer {each} is on {rides[each]} {name}s."
            for each, amount in enumerate(carried)
            if rides[each] != (amount > 0)
        ]
        for route in routes:
            load = sum(carried[customer] for customer in route.customers)
            loads[route.site] += load
            if load > vehicle.capacity * (1 + TOLERANCE):
                faults.append(f"a {name} carries {load}.")
            if any(homes[customer] != route.site for customer in route.customers):
                faults.append(f"a {name} from site {route.site} has another site's customer.")
            needed = route.customers if name == "van" else {design.satellite[customer] for customer in route.customers}
            if sorted(needed) != sorted(route.stops):
                faults.append(f"a {name} does not stop where its freight must go.")
    return faults + [
        f"site {site} handles {load}."
        for site, load in loads.items()
        if load > problem.capacity[site] * (1 + TOLERANCE)
    ]


def _day_cost(problem: Problem, scenario: int, day: Day) -> float:
    total = (problem.outsourcing_cost or 0.0) * float((problem.demand[scenario] - day.carried).sum())
    for route in day.trucks:
        length = sum(problem.kilometres[leg] for leg in itertools.pairwise([route.site, *route.stops, route.site]))
        total += problem.truck.fixed_cost + problem.truck.cost_per_km * problem.truck_traffic[scenario] * length
    sites = problem.site_count
    for route in day.vans:
        total += problem.van.fixed_cost
        for leg in itertools.pairwise([route.site, *(sites + stop for stop in route.stops), route.site]):
            factors = [problem.van_traffic[scenario, place - sites] for place in leg if place >= sites]
            total += problem.van.cost_per_km * problem.kilometres[leg] * sum(factors) / len(factors)
    return total
