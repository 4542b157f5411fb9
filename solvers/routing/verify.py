"""Checks a plan against the model's definition. It shares no code with the methods."""

import itertools
import math
from collections import defaultdict

from solvers.routing.problem import ANY_DEPOT, Plan, Problem, Route

TOLERANCE, MINUTES = 1e-7, 1e-4


def verify(problem: Problem, plan: Plan, objective: float) -> list[str]:
    if len(plan.days) != len(problem.probability):
        return ["The plan does not have every scenario."]
    faults, total = [], 0.0
    for scenario, routes in enumerate(plan.days):
        own = _wrong_deliveries(problem, scenario, routes)
        for route in routes:
            cost, broken = _drive(problem, scenario, route)
            total, own = total + problem.probability[scenario] * cost, own + broken
        faults += [f"In scenario {scenario}, {fault}" for fault in own]
    if not math.isclose(total, objective, rel_tol=TOLERANCE, abs_tol=1e-9):
        faults.append(f"The plan costs {total}, not {objective}.")
    return faults


def _wrong_deliveries(problem: Problem, scenario: int, routes: tuple[Route, ...]) -> list[str]:
    orders, capacity = problem.orders[scenario], problem.fleet.capacity
    wanted = {
        (int(customer), int(depot)): float(amount)
        for customer, depot, amount in zip(orders.customer, orders.depot, orders.amount, strict=True)
    }
    drops = defaultdict(list)
    for route in routes:
        for customer, amount in zip(route.customers, route.amounts, strict=True):
            drops[customer, route.depot if (customer, route.depot) in wanted else ANY_DEPOT].append(amount)
    faults = []
    for key in wanted.keys() | drops.keys():
        if not math.isclose(sum(drops[key]), wanted.get(key, 0.0), rel_tol=TOLERANCE):
            faults.append(f"customer {key[0]} gets {sum(drops[key])} of {wanted.get(key, 0.0)}.")
        if sum(amount < capacity * (1 - TOLERANCE) for amount in drops[key]) > 1:
            faults.append(f"customer {key[0]} gets more than one part load.")
    return faults


def _drive(problem: Problem, scenario: int, route: Route) -> tuple[float, list[str]]:
    fleet, depots, legs, cost = problem.fleet, problem.depot_count, [], problem.fleet.fixed_cost
    for leg in itertools.pairwise([route.depot, *(depots + customer for customer in route.customers), route.depot]):
        factors = [problem.traffic[scenario, place - depots] for place in leg if place >= depots]
        cost += fleet.cost_per_km * problem.kilometres[leg] * sum(factors) / len(factors)
        legs.append(problem.minutes[leg] * sum(factors) / len(factors))
    # Backwards for the latest start that is never late, which also makes for the shortest day; then forwards from it.
    start = min(fleet.latest_return, 1e7) - legs[-1]
    for customer, leg_minutes in zip(reversed(route.customers), reversed(legs[:-1]), strict=True):
        start = min(start - problem.service[customer], problem.window_end[customer]) - leg_minutes
    now = start = max(start, fleet.earliest_start)
    faults = [f"a van carries {sum(route.amounts)}."] * bool(sum(route.amounts) > fleet.capacity * (1 + TOLERANCE))
    for customer, leg_minutes in zip(route.customers, legs, strict=False):
        now = max(now + leg_minutes, problem.window_start[customer])
        faults += [f"a van is late at customer {customer}."] * bool(now > problem.window_end[customer] + MINUTES)
        now += problem.service[customer]
    overtime = max(now + legs[-1] - start - fleet.shift, 0.0)
    faults += ["a van is back too late."] * bool(now + legs[-1] > fleet.latest_return + MINUTES)
    faults += ["a van overruns its shift."] * bool(overtime > MINUTES and fleet.overtime_cost is None)
    return cost + overtime * (fleet.overtime_cost or 0.0), faults
