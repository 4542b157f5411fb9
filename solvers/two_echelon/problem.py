"""The data and the plan of the two-echelon model. Places are numbered sites first, then customers."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.arrays import Flags, Floats, Integers

# A load may exceed a capacity by this share, so that 0.1 + 0.2 fits into 0.3.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Vehicle:
    capacity: float
    fixed_cost: float = 0.0
    cost_per_km: float = 1.0


@dataclass(frozen=True)
class Problem:
    kilometres: Floats  # [place, place]
    demand: Floats  # [scenario, customer]
    probability: Floats  # [scenario]
    van_traffic: Floats  # [scenario, customer], as solvers.core.traffic applies it
    truck_traffic: Floats  # [scenario]
    is_satellite: Flags  # [site]
    must_open: Flags  # [site]
    capacity: Floats  # [site], infinite for no limit
    fixed_cost: Floats  # [site]
    # For each unit of demand that is allocated to the site.
    handling_cost: Floats  # [site]
    # Infinite where the site may not have the customer: it is closed, or not the customer's origin.
    allocation_cost: Floats  # [customer, site]
    van: Vehicle
    truck: Vehicle
    # None if all demand must be carried.
    outsourcing_cost: float | None = None

    @property
    def site_count(self) -> int:
        return len(self.is_satellite)

    @property
    def customer_count(self) -> int:
        return self.demand.shape[1]

    @property
    def satellites(self) -> Integers:
        return np.flatnonzero(self.is_satellite)

    @property
    def centres(self) -> Integers:
        return np.flatnonzero(~self.is_satellite)

    @property
    def is_allowed(self) -> Flags:
        return np.asarray(np.isfinite(self.allocation_cost))

    @property
    def may_open(self) -> Flags:
        return np.asarray(self.is_allowed.any(axis=0))

    @property
    def expected_allocation_cost(self) -> Floats:
        return np.asarray(self.allocation_cost + np.outer(self.probability @ self.demand, self.handling_cost))

    def with_scenarios(self, scenarios: Integers, probability: Floats) -> "Problem":
        own = {name: getattr(self, name)[scenarios] for name in ("demand", "van_traffic", "truck_traffic")}
        return replace(self, probability=probability, **own)

    def with_mean_scenario(self) -> "Problem":
        own = {
            name: (self.probability @ getattr(self, name))[None] for name in ("demand", "van_traffic", "truck_traffic")
        }
        return replace(self, probability=np.ones(1), **own)

    def allowing(self, is_allowed: Flags) -> "Problem":
        """By site, or by customer and site."""
        return replace(self, allocation_cost=np.where(is_allowed, self.allocation_cost, np.inf))

    def keeping(self, design: "Design") -> "Problem":
        return replace(self.allowing(design.allocation), must_open=design.is_open)


@dataclass(frozen=True)
class Design:
    """The first stage."""

    is_open: Flags  # [site]
    satellite: Integers  # [customer]
    centre: Integers  # [customer]

    @classmethod
    def of(cls, problem: Problem, satellite: Integers, centre: Integers) -> "Design":
        """With the sites open that are used, or must be."""
        is_open = problem.must_open.copy()
        is_open[satellite] = is_open[centre] = True
        return cls(is_open, satellite.astype(np.int64), centre.astype(np.int64))

    @property
    def allocation(self) -> Flags:
        """[customer, site]"""
        sites = np.arange(len(self.is_open))
        return np.asarray((self.satellite[:, None] == sites) | (self.centre[:, None] == sites))


@dataclass(frozen=True)
class Route:
    """A van's stops are customers. A truck's are satellites, and it carries the freight of `customers`."""

    site: int
    stops: tuple[int, ...]
    customers: tuple[int, ...]


@dataclass(frozen=True)
class Day:
    vans: tuple[Route, ...]
    trucks: tuple[Route, ...]
    # The rest of the demand is outsourced.
    carried: Floats  # [customer]


@dataclass(frozen=True)
class Plan:
    design: Design
    days: tuple[Day, ...]
