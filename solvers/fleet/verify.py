"""Checks a plan against the model. It shares no code with the methods."""

import math

import numpy as np

from solvers.fleet.problem import Plan, Problem


def verify(problem: Problem, plan: Plan, objective: float) -> list[str]:
    faults, cost = [], 0.0
    for kind, count in enumerate(plan.booked):
        if count % 1 or not (
            problem.least[kind] <= count <= problem.most[kind] or (problem.may_skip[kind] and count == 0)
        ):
            faults.append(f"The contract for type {kind} does not allow {count} vehicles.")
        cost += count * problem.cost[kind]
    for day, (volumes, packing) in enumerate(zip(problem.parcels, plan.days, strict=True)):
        if len(packing.vehicle) != len(volumes) or (packing.vehicle < 0).any():
            return [f"In scenario {day}, not every parcel has a vehicle."]
        loads = np.bincount(packing.vehicle, volumes, len(packing.vehicle_type))
        if (loads > problem.capacity[packing.vehicle_type] * (1 + 1e-8)).any():
            faults.append(f"In scenario {day}, a vehicle is overloaded.")
        for kind, booked in enumerate(plan.booked):
            spot = max((packing.vehicle_type == kind).sum() - booked, 0)
            if spot > problem.spot_count[day, kind]:
                faults.append(f"In scenario {day}, the spot market has too few of type {kind}.")
            cost += problem.probability[day] * spot * problem.spot_cost[day, kind]
    if not math.isclose(cost, objective, rel_tol=1e-7, abs_tol=1e-9):
        faults.append(f"The plan costs {cost}, and not {objective}.")
    return faults
