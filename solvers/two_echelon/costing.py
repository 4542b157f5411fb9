"""What a plan costs, part by part."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from solvers.core.arrays import Floats
from solvers.two_echelon.problem import ROUNDING, Day, Design, Plan, Problem, Route


@dataclass(frozen=True)
class Costs:
    objective: float
    sites: float
    allocation: float
    # By scenario.
    handling: Floats
    trucks: Floats
    vans: Floats
    outsourcing: Floats

    @property
    def by_day(self) -> Floats:
        return self.handling + self.trucks + self.vans + self.outsourcing


def build_day(
    design: Design,
    vans: Iterable[Iterable[int]],
    trucks: Iterable[tuple[Iterable[int], Iterable[int]]],
    carried: Floats,
) -> Day:
    """From each van's customers, and each truck's satellites and customers. Stops that get nothing are left out."""
    is_served = (carried > 0).tolist()
    own_vans, own_trucks = [], []
    for stops in vans:
        if served := tuple(int(each) for each in stops if is_served[each]):
            own_vans.append(Route(int(design.satellite[served[0]]), served, served))
    for stops, customers in trucks:
        if served := tuple(int(each) for each in customers if is_served[each]):
            needed = set(design.satellite[list(served)].tolist())
            own_trucks.append(
                Route(int(design.centre[served[0]]), tuple(int(each) for each in stops if each in needed), served)
            )
    by_site = attrgetter("site")
    return Day(tuple(sorted(own_vans, key=by_site)), tuple(sorted(own_trucks, key=by_site)), carried)


def leg_kilometres(problem: Problem, route: Route) -> Floats:
    offset = problem.site_count if problem.is_satellite[route.site] else 0
    places = [route.site, *(offset + stop for stop in route.stops), route.site]
    return problem.kilometres[places[:-1], places[1:]]


def route_cost(problem: Problem, scenario: int, route: Route) -> float:
    legs = leg_kilometres(problem, route)
    if not problem.is_satellite[route.site]:
        return float(
            problem.truck.fixed_cost + problem.truck.cost_per_km * problem.truck_traffic[scenario] * legs.sum()
        )
    ends = problem.van_traffic[scenario, [route.stops[0], *route.stops, route.stops[-1]]]
    return float(problem.van.fixed_cost + problem.van.cost_per_km * legs @ (ends[:-1] + ends[1:]) / 2)


def cost_plan(problem: Problem, plan: Plan) -> Costs:
    """The objective is infinite if demand is left that may not be outsourced."""
    design = plan.design
    trucks, vans = (
        np.array(
            [
                sum(route_cost(problem, scenario, route) for route in getattr(day, kind))
                for scenario, day in enumerate(plan.days)
            ],
            dtype=float,
        )
        for kind in ("trucks", "vans")
    )
    left = np.maximum(problem.demand - [day.carried for day in plan.days], 0.0)
    outsourcing = left.sum(axis=1) * (problem.outsourcing_cost or 0.0)
    handling = problem.demand @ (problem.handling_cost[design.satellite] + problem.handling_cost[design.centre])
    sites, allocation = (
        float(problem.fixed_cost @ design.is_open),
        float(problem.allocation_cost[design.allocation].sum()),
    )
    objective = sites + allocation + float(problem.probability @ (handling + trucks + vans + outsourcing))
    if problem.outsourcing_cost is None and (left > 100 * ROUNDING * problem.demand).any():
        objective = np.inf
    return Costs(objective, sites, allocation, handling, trucks, vans, outsourcing)
