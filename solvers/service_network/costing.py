"""Delays, which no decision changes, and what a plan costs with them."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Floats
from solvers.service_network.problem import Plan, Problem


@dataclass(frozen=True)
class Costs:
    objective: float
    services: float
    moving: float
    holding: float
    service_penalties: Floats  # [scenario]
    shipment_penalties: Floats  # [scenario]


def leg_delays(problem: Problem) -> Floats:
    """[scenario, leg]"""
    legs = problem.legs
    delays, arrival = np.maximum(problem.travel_time - legs.duration, 0.0), legs.departure + legs.duration
    for leg in np.flatnonzero(legs.service[1:] == legs.service[:-1]) + 1:
        delays[:, leg] += np.maximum(
            arrival[leg - 1] + delays[:, leg - 1] + problem.terminal_time - legs.departure[leg], 0.0
        )
    return delays


def itinerary_lateness(problem: Problem, plan: Plan, delays: Floats) -> Floats:
    """[scenario, itinerary]; negative is early."""
    last = np.array([each.legs[-1] for each in plan.itineraries], dtype=int)
    leaves = np.array([each.departures[-1] - problem.shipments.due[each.shipment] for each in plan.itineraries])
    return np.asarray(leaves + problem.legs.duration[last] + delays[:, last])


def cost_plan(problem: Problem, plan: Plan) -> Costs:
    legs, delays, moving, waiting = problem.legs, leg_delays(problem), 0.0, 0.0
    for each in plan.itineraries:
        moving += each.amount * float(legs.unit_cost[list(each.legs)].sum())
        waiting += each.amount * float(
            each.departures[-1] - problem.shipments.available[each.shipment] - legs.duration[list(each.legs[:-1])].sum()
        )
    for_services = problem.service_penalty.of(delays[:, plan.is_chosen[legs.service]]).sum(axis=1)
    for_freight = problem.shipment_penalty.of(itinerary_lateness(problem, plan, delays)) @ np.array(
        [each.amount for each in plan.itineraries]
    )
    services, holding = float(problem.fixed_cost @ plan.is_chosen), problem.holding_cost * waiting
    objective = services + moving + holding + float(problem.probability @ (for_services + for_freight))
    return Costs(objective, services, moving, holding, for_services, for_freight)
