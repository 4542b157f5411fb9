"""The data and the plan of the transshipment model."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class Booking:
    """The first stage."""

    is_open: Flags  # [hub]
    is_booked: Flags  # [hub, period]

    @property
    def values(self) -> Floats:
        return np.append(self.is_open, self.is_booked).astype(float)

    @classmethod
    def of(cls, values: Floats, hubs: int) -> "Booking":
        return cls(values[:hubs] > 0.5, values[hubs:].reshape(hubs, -1) > 0.5)


@dataclass(frozen=True)
class Problem:
    """Supply and demand must have the same total."""

    supply: Floats  # [origin]
    demand: Floats  # [customer]
    capacity: Floats  # [hub], for a period; finite
    fixed_cost: Floats  # [hub]
    period_cost: Floats  # [hub, period]
    # By lane.
    origin: Integers
    hub: Integers
    customer: Integers
    external_cost: Floats
    utility: Floats  # [scenario, lane]
    loss: Floats  # [scenario, hub, period], at most the capacity
    probability: Floats  # [scenario]
    # What must be booked, and what may.
    lower: Booking
    upper: Booking

    @property
    def hub_count(self) -> int:
        return len(self.capacity)

    @property
    def working(self) -> Floats:
        """[scenario, hub, period]: the capacity that is not lost."""
        return self.capacity[:, None] - self.loss

    def booking(self, is_booked: Flags) -> Booking:
        """With the hubs open that are booked, or must be."""
        return Booking(is_booked.any(axis=1) | self.lower.is_open, is_booked)

    def cost_of(self, booking: Booking) -> float:
        return float(self.fixed_cost @ booking.is_open + self.period_cost[booking.is_booked].sum())

    def with_scenario(self, scenario: int) -> "Problem":
        return replace(self, utility=self.utility[[scenario]], loss=self.loss[[scenario]], probability=np.ones(1))

    def with_mean_scenario(self) -> "Problem":
        utility, loss = (np.tensordot(self.probability, each, 1)[None] for each in (self.utility, self.loss))
        return replace(self, utility=utility, loss=loss, probability=np.ones(1))


@dataclass(frozen=True)
class Plan:
    """Flows are summed over the periods, which is exact since no utility depends on the period."""

    booking: Booking
    handled: Floats  # [scenario, lane]
    leftover: Floats  # [scenario, lane]


def profit_of(problem: Problem, plan: Plan) -> float:
    by_day = (problem.utility * plan.handled).sum(axis=1) - plan.leftover @ problem.external_cost
    return float(problem.probability @ by_day) - problem.cost_of(plan.booking)
