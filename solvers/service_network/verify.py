"""Checks a plan against the model's definition. It shares no code with the methods."""

import math
from collections import defaultdict

import numpy as np

from solvers.service_network.problem import Itinerary, Penalty, Plan, Problem

TOLERANCE = 1e-6


def verify(problem: Problem, plan: Plan, objective: float) -> list[str]:
    legs, shipments, faults = problem.legs, problem.shipments, []
    total, late_by = float(sum(problem.fixed_cost[plan.is_chosen])), dict[int, np.ndarray]()
    for service in np.flatnonzero(plan.is_chosen):
        ready = np.full(len(problem.probability), -np.inf)
        for leg in np.flatnonzero(legs.service == service).tolist():
            actual = np.maximum(ready, legs.departure[leg]) + np.maximum(
                problem.travel_time[:, leg], legs.duration[leg]
            )
            late_by[leg], ready = actual - legs.departure[leg] - legs.duration[leg], actual + problem.terminal_time
            total += _expected(problem, problem.service_penalty, late_by[leg])
    loads: dict[int, float] = defaultdict(float)
    sent = np.where(shipments.origin == shipments.destination, shipments.volume, 0.0)
    for each in plan.itineraries:
        if not all(leg in late_by for leg in each.legs):
            return [f"Shipment {each.shipment} takes a service that does not run."]
        arrival, cost, broken = _follow(problem, each)
        lateness = arrival + late_by[each.legs[-1]] - shipments.due[each.shipment]
        total += each.amount * (cost + _expected(problem, problem.shipment_penalty, lateness))
        faults += [f"Shipment {each.shipment} {fault}" for fault in broken]
        sent[each.shipment] += each.amount
        for leg in each.legs:
            loads[leg] += each.amount
    faults += [
        f"Leg {leg} carries {load}."
        for leg, load in loads.items()
        if load > problem.capacity[legs.service[leg]] * (1 + TOLERANCE)
    ]
    faults += [
        f"Shipment {each} is not all sent."
        for each in np.flatnonzero(~np.isclose(sent, shipments.volume, rtol=TOLERANCE, atol=0))
    ]
    if not math.isclose(total, objective, rel_tol=1e-7, abs_tol=1e-9):
        faults.append(f"The plan costs {total}, not {objective}.")
    return faults


def _follow(problem: Problem, itinerary: Itinerary) -> tuple[float, float, list[str]]:
    """Its scheduled arrival, its cost a unit for moving and waiting, and its faults."""
    legs, shipments, own = problem.legs, problem.shipments, itinerary.shipment
    place, now, cost, faults = shipments.origin[own], shipments.available[own], 0.0, []
    for leg, departure in zip(itinerary.legs, itinerary.departures, strict=True):
        repeats = (departure - legs.departure[leg]) / problem.periods
        if legs.start[leg] != place or departure < now - TOLERANCE or abs(repeats - round(repeats)) > TOLERANCE:
            faults.append("takes a leg that it cannot catch.")
        if place == shipments.destination[own]:
            faults.append("leaves its destination again.")
        cost += legs.unit_cost[leg] + problem.holding_cost * (departure - now)
        place, now = legs.end[leg], departure + legs.duration[leg]
    if place != shipments.destination[own] or now > shipments.due[own] + TOLERANCE or itinerary.amount < 0:
        faults.append("is not scheduled to arrive in time.")
    return now, cost, faults


def _expected(problem: Problem, penalty: Penalty, lateness: np.ndarray) -> float:
    return float(
        problem.probability @ (penalty.late * lateness.clip(0) + penalty.very_late * (lateness - penalty.grace).clip(0))
    )
