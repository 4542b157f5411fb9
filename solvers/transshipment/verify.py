"""Checks a plan against the model's definition. It shares no code with the methods."""

import math

import numpy as np

from solvers.transshipment.problem import Plan, Problem

TOLERANCE = 1e-7


def verify(problem: Problem, plan: Plan, objective: float) -> list[str]:
    booking, faults, slack = plan.booking, [], TOLERANCE * float(problem.demand.sum())
    for name in ("is_open", "is_booked"):
        own, lower, upper = (getattr(each, name) for each in (booking, problem.lower, problem.upper))
        faults += ["It breaks a decision that was forced."] * bool((own < lower).any() or (own > upper).any())
    faults += [
        f"Hub {hub} is booked but not open."
        for hub, row in enumerate(booking.is_booked)
        if row.any() and not booking.is_open[hub]
    ]
    total = -sum(problem.fixed_cost[booking.is_open]) - sum(problem.period_cost[booking.is_booked])
    for day, (handled, leftover) in enumerate(zip(plan.handled, plan.leftover, strict=True)):
        own, flows = ["a flow is negative."] * bool(min(handled.min(), leftover.min()) < 0), handled + leftover
        for name, amounts, ends in (
            ("origin", problem.supply, problem.origin),
            ("customer", problem.demand, problem.customer),
        ):
            moved = np.bincount(ends, flows, len(amounts))
            own += [
                f"{name} {end} has {moved[end]} of {amounts[end]}."
                for end in np.flatnonzero(abs(moved - amounts) > slack)
            ]
        for hub, row in enumerate(booking.is_booked):
            whole = problem.capacity[hub] * row.sum()
            if handled[problem.hub == hub].sum() > whole - problem.loss[day, hub, row].sum() + slack:
                own.append(f"hub {hub} handles more than its working capacity.")
            if flows[problem.hub == hub].sum() > whole + slack:
                own.append(f"hub {hub} is sent more than its capacity.")
        faults += [f"In scenario {day}, {fault}" for fault in own]
        total += problem.probability[day] * (
            np.dot(problem.utility[day], handled) - np.dot(problem.external_cost, leftover)
        )
    if not math.isclose(total, objective, rel_tol=TOLERANCE, abs_tol=slack):
        faults.append(f"The plan earns {total}, not {objective}.")
    return faults
