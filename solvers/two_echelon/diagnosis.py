"""Reasons why a problem can have no plan, as far as they can be seen without solving it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from solvers.core.arrays import Integers
from solvers.two_echelon.problem import ROUNDING, Problem


@dataclass(frozen=True)
class Obstacle:
    """`no site`: the customers may use no site of that kind. `too large`: their demand exceeds the limit of any one
    vehicle or site of that kind. `too little`: the sites of that kind that they may use hold only `limit` in all.
    """

    reason: Literal["no site", "too large", "too little"]
    kind: Literal["satellite", "CDC", "van", "truck"]
    customers: Integers
    scenario: int = 0
    limit: float = 0.0


def find_obstacles(problem: Problem) -> list[Obstacle]:
    obstacles, demand = [], problem.demand * (1 - ROUNDING)
    kinds: dict[Literal["satellite", "CDC"], Integers] = {"satellite": problem.satellites, "CDC": problem.centres}
    for kind, sites in kinds.items():
        if len(stranded := np.flatnonzero(~problem.is_allowed[:, sites].any(axis=1))):
            obstacles.append(Obstacle("no site", kind, stranded))
    if obstacles or problem.outsourcing_cost is not None:
        return obstacles
    everyone = np.arange(problem.customer_count)
    largest = {
        kind: (problem.is_allowed[:, sites] * np.minimum(problem.capacity[sites], 1e300)).max(axis=1)
        for kind, sites in kinds.items()
    }
    limits: dict = {"van": problem.van.capacity, "truck": problem.truck.capacity} | largest
    for name, limit in limits.items():
        if (excess := demand > limit).any():
            customers = np.flatnonzero(excess.any(axis=0))
            obstacles.append(
                Obstacle(
                    "too large",
                    name,
                    customers,
                    int(excess[:, customers[0]].argmax()),
                    float(np.broadcast_to(limit, len(everyone))[customers[0]]),
                )
            )
    for kind, sites in kinds.items():
        allowed = problem.is_allowed[:, sites]
        for usable in np.unique(np.vstack([allowed, allowed.any(axis=0)]), axis=0):
            customers, room = everyone[~allowed[:, ~usable].any(axis=1)], float(problem.capacity[sites][usable].sum())
            if (totals := demand[:, customers].sum(axis=1)).max() > room:
                obstacles.append(Obstacle("too little", kind, customers, int(totals.argmax()), room))
    return obstacles
