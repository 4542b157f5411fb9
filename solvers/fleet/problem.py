"""The fleet problem and its plans. Counts of vehicles are floats, so that they can be unlimited."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.arrays import Flags, Floats, Integers

# So that 0.1 and 0.2 fit into 0.3.
ROUNDING = 1e-11


@dataclass(frozen=True)
class Problem:
    capacity: Floats  # [type], finite
    cost: Floats  # [type]
    least: Floats  # [type]
    most: Floats  # [type]
    parcels: tuple[Floats, ...]  # each scenario's volumes, positive and the largest first
    spot_count: Floats  # [scenario, type]
    spot_cost: Floats  # [scenario, type]
    probability: Floats
    # [type]: whether it may be left out altogether, whatever its least count.
    may_skip: Flags

    @property
    def room(self) -> Floats:
        return self.capacity * (1 + ROUNDING)

    @property
    def most_useful(self) -> Floats:
        """No plan needs more vehicles of a type than a day has parcels."""
        return np.asarray(np.minimum(self.most, np.maximum(self.least, max(map(len, self.parcels)))))

    @property
    def largest_rooms(self) -> Floats:
        """Of the vehicles that can be had in each scenario."""
        return np.asarray((self.room * (self.most + self.spot_count > 0)).max(axis=1))

    @property
    def has_misfit(self) -> bool:
        return bool(([own.max(initial=0) for own in self.parcels] > self.largest_rooms).any())

    def allowed(self, counts: Floats) -> Floats:
        """The nearest counts that the contracts allow."""
        within = np.minimum(np.maximum(counts, self.least), self.most_useful)
        return np.where(self.may_skip & (counts <= 0), 0.0, within)

    def with_day(self, parcels: Floats, spot_count: Floats, spot_cost: Floats) -> "Problem":
        return replace(
            self, parcels=(parcels,), spot_count=spot_count[None], spot_cost=spot_cost[None], probability=np.ones(1)
        )

    def with_counts(self, least: Floats, most: Floats) -> "Problem":
        """Within these counts, which the contracts allow."""
        minimum = np.minimum(np.maximum(least, self.least), most)
        return replace(self, least=minimum, most=most, may_skip=self.may_skip & (least == 0))

    def cost_of(self, plan: "Plan") -> float:
        spot = np.maximum([day.counts for day in plan.days] - plan.booked, 0)
        return float(self.cost @ plan.booked + self.probability @ (spot * self.spot_cost).sum(axis=1))


@dataclass(frozen=True)
class Packing:
    """One day's vehicles, none of them empty. Those of a type beyond its booked count are from the spot market."""

    vehicle_type: Integers  # [vehicle]
    vehicle: Integers  # [parcel]
    counts: Floats  # [type]

    @classmethod
    def of(cls, vehicle_type: Integers, vehicle: Integers, type_count: int) -> "Packing":
        is_used = np.bincount(vehicle, minlength=len(vehicle_type)) > 0
        counts = np.bincount(vehicle_type[is_used], minlength=type_count).astype(float)
        return cls(vehicle_type[is_used], (is_used.cumsum() - 1)[vehicle], counts)


@dataclass(frozen=True)
class Plan:
    booked: Floats  # [type]
    days: tuple[Packing, ...]
