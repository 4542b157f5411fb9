"""The repeats of legs that each shipment could take, and the itineraries that flows on them make."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Flags, Floats, Integers
from solvers.service_network.problem import MOMENT, Itinerary, Plan, Problem

DUST = 1e-7


@dataclass(frozen=True)
class Rides:
    """By shipment, and then by departure."""

    shipment: Integers
    leg: Integers
    departure: Floats
    arrival: Floats

    def only(self, kept: Flags) -> "Rides":
        return Rides(self.shipment[kept], self.leg[kept], self.departure[kept], self.arrival[kept])


def must_move(problem: Problem) -> Flags:
    return np.asarray((problem.shipments.volume > 0) & (problem.shipments.origin != problem.shipments.destination))


def all_rides(problem: Problem) -> Rides:
    """Within each shipment's time, and not from its destination, where it is delivered on first arriving."""
    legs, shipments = problem.legs, problem.shipments
    first = np.ceil((shipments.available[:, None] - legs.departure) / problem.periods - MOMENT)
    last = np.floor((shipments.due[:, None] - legs.departure - legs.duration) / problem.periods + MOMENT)
    is_usable = (
        must_move(problem)[:, None]
        & (legs.start != shipments.destination[:, None])
        & (problem.capacity[legs.service] > 0)
    )
    counts = (np.maximum(last - first + 1, 0) * is_usable).astype(int).ravel()
    pairs = np.repeat(np.arange(counts.size), counts)
    shipment, leg = np.divmod(pairs, len(legs.service))
    repeats = first.ravel()[pairs] + np.arange(len(pairs)) - (counts.cumsum() - counts)[pairs]
    departure = legs.departure[leg] + repeats * problem.periods
    order = np.lexsort((departure, shipment))
    return Rides(shipment[order], leg[order], departure[order], (departure + legs.duration[leg])[order])


def useful_rides(problem: Problem) -> Rides:
    """Those on some way from the origin to the destination in time."""
    rides, shipments = all_rides(problem), problem.shipments
    starts, ends = (
        list(zip(rides.shipment.tolist(), each[rides.leg].tolist(), strict=True))
        for each in (problem.legs.start, problem.legs.end)
    )
    earliest = defaultdict(lambda: np.inf, zip(enumerate(shipments.origin.tolist()), shipments.available, strict=True))
    latest = defaultdict(lambda: -np.inf, zip(enumerate(shipments.destination.tolist()), shipments.due, strict=True))
    is_useful, departure, arrival = np.zeros(len(starts), bool), rides.departure.tolist(), rides.arrival.tolist()
    for ride in range(len(starts)):
        if earliest[starts[ride]] <= departure[ride] + MOMENT:
            is_useful[ride], earliest[ends[ride]] = True, min(earliest[ends[ride]], arrival[ride])
    for ride in np.flatnonzero(is_useful)[::-1].tolist():
        is_useful[ride] = arrival[ride] <= latest[ends[ride]] + MOMENT
        if is_useful[ride]:
            latest[starts[ride]] = max(latest[starts[ride]], departure[ride])
    return rides.only(is_useful)


def undeliverable(problem: Problem, rides: Rides) -> Integers:
    """The shipments that have none of these rides."""
    return np.setdiff1d(np.flatnonzero(must_move(problem)), rides.shipment)


def build_plan(problem: Problem, rides: Rides, amounts: Floats, must_run: Flags | None = None) -> Plan:
    """Follows the freight from ride to ride. The services chosen are those that carry some, or must run."""
    itineraries, shipments, legs = [], problem.shipments, problem.legs
    for shipment in np.flatnonzero(must_move(problem)).tolist():
        volume = float(shipments.volume[shipment])
        # By terminal: when each lot gets there, its amount, and the rides that brought it.
        lots: dict[int, list[list]] = defaultdict(list, {int(shipments.origin[shipment]): [[-np.inf, volume, ()]]})
        for ride in np.flatnonzero((rides.shipment == shipment) & (amounts > DUST * volume)).tolist():
            wanted = float(amounts[ride])
            for lot in list(lots[legs.start[rides.leg[ride]]]):
                if lot[0] <= rides.departure[ride] + MOMENT and (taken := min(wanted, lot[1])) > DUST * volume:
                    lot[1], wanted = lot[1] - taken, wanted - taken
                    lots[legs.end[rides.leg[ride]]].append([rides.arrival[ride], taken, (*lot[2], ride)])
        delivered = lots[shipments.destination[shipment]]
        scale = volume / sum(lot[1] for lot in delivered)
        itineraries += [
            Itinerary(
                shipment,
                scale * amount,
                tuple(rides.leg[list(own)].tolist()),
                tuple(rides.departure[list(own)].tolist()),
            )
            for _, amount, own in delivered
        ]
    is_chosen = np.zeros(len(problem.fixed_cost), bool) if must_run is None else must_run.copy()
    is_chosen[[legs.service[leg] for each in itineraries for leg in each.legs]] = True
    return Plan(is_chosen, tuple(itineraries))
