"""The model in Pyomo, scenario by scenario: the readable statement, and the tests' reference."""

import numpy as np

from solvers.core.modelling import Expression, Formulation, pyomo
from solvers.service_network.costing import leg_delays
from solvers.service_network.problem import MOMENT, Problem
from solvers.service_network.rides import Rides


def build_formulation(problem: Problem, rides: Rides) -> Formulation:
    model, legs, shipments = pyomo.ConcreteModel(), problem.legs, problem.shipments
    model.runs = pyomo.Var(range(len(problem.fixed_cost)), domain=pyomo.Binary)
    model.carries = pyomo.Var(range(len(rides.leg)), domain=pyomo.NonNegativeReals)
    model.rules = pyomo.ConstraintList()

    def carried(flags: np.ndarray) -> Expression:
        return sum(model.carries[ride] for ride in np.flatnonzero(flags).tolist())

    start, end = legs.start[rides.leg], legs.end[rides.leg]
    is_last = end == shipments.destination[rides.shipment]
    for ride, shipment in enumerate(rides.shipment):
        # No more has left a terminal than had reached it.
        is_own, time = rides.shipment == shipment, rides.departure[ride] + MOMENT
        there = shipments.volume[shipment] * (start[ride] == shipments.origin[shipment])
        left, came = (
            is_own & (start == start[ride]) & (rides.departure <= time),
            is_own & (end == start[ride]) & (rides.arrival <= time),
        )
        model.rules.add(carried(left) <= there + carried(came))
    for shipment in np.unique(rides.shipment):
        model.rules.add(carried(is_last & (rides.shipment == shipment)) == shipments.volume[shipment])
    for leg in np.unique(rides.leg):
        most = min(problem.capacity[legs.service[leg]], shipments.volume[rides.shipment[rides.leg == leg]].sum())
        model.rules.add(carried(rides.leg == leg) <= most * model.runs[int(legs.service[leg])])

    waiting = is_last * (rides.arrival - shipments.available[rides.shipment]) - legs.duration[rides.leg]
    cost = sum(fixed * model.runs[service] for service, fixed in enumerate(problem.fixed_cost))
    cost += sum(
        unit * model.carries[ride]
        for ride, unit in enumerate(legs.unit_cost[rides.leg] + problem.holding_cost * waiting)
    )
    for chance, delays in zip(problem.probability, leg_delays(problem), strict=True):
        for_legs = problem.service_penalty.of(delays)
        for_rides = is_last * problem.shipment_penalty.of(
            rides.arrival + delays[rides.leg] - shipments.due[rides.shipment]
        )
        cost += chance * sum(for_legs[leg] * model.runs[int(legs.service[leg])] for leg in np.flatnonzero(for_legs))
        cost += chance * sum(for_rides[ride] * model.carries[ride] for ride in np.flatnonzero(for_rides).tolist())
    model.cost = pyomo.Objective(expr=cost)
    return model
