"""The data and the plan of the service-network model. Times count periods."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.arrays import Flags, Floats, Integers

# Times this close are the same time.
MOMENT = 1e-9


@dataclass(frozen=True)
class Legs:
    """Each service's legs stand together, in order."""

    service: Integers
    start: Integers
    end: Integers
    departure: Floats
    duration: Floats
    unit_cost: Floats


@dataclass(frozen=True)
class Shipments:
    origin: Integers
    destination: Integers
    volume: Floats
    available: Floats
    due: Floats


@dataclass(frozen=True)
class Penalty:
    """For each period of lateness, and on top of that for each beyond the grace."""

    late: float = 0.0
    very_late: float = 0.0
    grace: float = 0.0

    def of(self, lateness: Floats) -> Floats:
        return self.late * np.maximum(lateness, 0) + self.very_late * np.maximum(lateness - self.grace, 0)


@dataclass(frozen=True)
class Problem:
    periods: float
    fixed_cost: Floats  # [service]
    capacity: Floats  # [service], infinite for no limit
    legs: Legs
    shipments: Shipments
    travel_time: Floats  # [scenario, leg]
    probability: Floats  # [scenario]
    terminal_time: float = 0.0
    holding_cost: float = 0.0
    service_penalty: Penalty = Penalty()
    shipment_penalty: Penalty = Penalty()

    def with_times(self, travel_time: Floats) -> "Problem":
        """Equally likely scenarios."""
        return replace(self, travel_time=travel_time, probability=np.full(len(travel_time), 1 / len(travel_time)))


@dataclass(frozen=True)
class Itinerary:
    """Some of a shipment's freight. A departure is that of one repeat of its leg."""

    shipment: int
    amount: float
    legs: tuple[int, ...]
    departures: tuple[float, ...]


@dataclass(frozen=True)
class Plan:
    is_chosen: Flags  # [service]
    itineraries: tuple[Itinerary, ...]
