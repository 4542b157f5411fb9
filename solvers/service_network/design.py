"""The method `auto`. Delays do not depend on decisions, so expected penalties fold into the costs of one design."""

import math
from dataclasses import replace

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.core.highs import solve_program
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.programs import ProgramBuilder
from solvers.core.result import Result
from solvers.service_network.costing import cost_plan, leg_delays
from solvers.service_network.problem import MOMENT, Plan, Problem
from solvers.service_network.rides import Rides, build_plan, undeliverable, useful_rides


def solve_auto(
    problem: Problem,
    limits: Limits,
    observer: Observer[Plan] | None = None,
    must_run: Flags | None = None,
    may_run: Flags | None = None,
) -> Result[Plan]:
    monitor = Monitor(limits, observer)
    if may_run is not None:
        problem = replace(problem, capacity=np.where(may_run, problem.capacity, 0.0))
    rides = useful_rides(problem)
    if len(undeliverable(problem, rides)):
        monitor.raise_bound(math.inf)
        return monitor.result()
    design = Design(problem, rides, must_run)

    def offer(values: Floats) -> None:
        plan = design.plan(values, must_run)
        monitor.offer_plan(cost_plan(problem, plan).objective, lambda: plan)

    answer = solve_program(design.builder.build(), monitor.remaining_limits(), offer, monitor.raise_bound)
    if answer.values is not None:
        offer(answer.values)
    monitor.raise_bound(answer.bound)
    return monitor.result()


class Design:
    """Its first columns are the services. Flows are shares of a shipment, each bound by its service's column."""

    def __init__(self, problem: Problem, rides: Rides, must_run: Flags | None = None) -> None:
        self._problem, self._rides, self.builder = problem, rides, ProgramBuilder()
        legs, shipments, builder, delays = problem.legs, problem.shipments, self.builder, leg_delays(problem)
        penalties = np.bincount(
            legs.service, problem.probability @ problem.service_penalty.of(delays), len(problem.fixed_cost)
        )
        runs = builder.add_columns(
            problem.fixed_cost + penalties, 0.0 if must_run is None else must_run, is_integer=True
        )
        volume, service = shipments.volume[rides.shipment], legs.service[rides.leg]
        is_last = legs.end[rides.leg] == shipments.destination[rides.shipment]
        unit_cost = legs.unit_cost[rides.leg].astype(float)
        unit_cost[is_last] += _expected_lateness_costs(problem, rides.only(is_last), delays)
        self._flows = self._add_flows(unit_cost, is_last)

        linking = builder.add_rows(-np.inf, np.zeros(len(volume)))
        builder.set(linking, self._flows, 1.0)
        builder.set(linking, runs[service], -np.minimum(problem.capacity[service] / volume, 1.0))
        is_tight = np.bincount(rides.leg, volume, len(legs.service)) > problem.capacity[legs.service]
        rows, is_bound = np.zeros(len(legs.service), int), is_tight[rides.leg]
        rows[is_tight] = builder.add_rows(-np.inf, np.zeros(is_tight.sum()))
        builder.set(rows[rides.leg[is_bound]], self._flows[is_bound], (volume / problem.capacity[service])[is_bound])
        builder.set(rows[is_tight], runs[legs.service[is_tight]], -1.0)

    def plan(self, values: Floats, must_run: Flags | None) -> Plan:
        amounts = values[self._flows] * self._problem.shipments.volume[self._rides.shipment]
        return build_plan(self._problem, self._rides, amounts, must_run)

    def _add_flows(self, unit_cost: Floats, is_last: Flags) -> np.ndarray:
        """A node is a shipment at a terminal when a ride leaves it. Freight waits from each such node to the next."""
        problem, rides, builder = self._problem, self._rides, self.builder
        shipments, holding = problem.shipments, problem.holding_cost
        terminals = int(max(problem.legs.start.max(), problem.legs.end.max())) + 1
        times = np.unique(rides.departure)

        def key(shipment: np.ndarray, terminal: np.ndarray, time: Floats) -> np.ndarray:
            return np.asarray((shipment * terminals + terminal) * len(times) + times.searchsorted(time - MOMENT))

        nodes, tails = np.unique(
            key(rides.shipment, problem.legs.start[rides.leg], rides.departure), return_inverse=True
        )
        places, leaves = nodes // max(len(times), 1), times[nodes % max(len(times), 1)]
        moving, onward = np.unique(rides.shipment), rides.only(~is_last)
        sources = nodes.searchsorted(key(moving, shipments.origin[moving], shipments.available[moving]))
        heads = nodes.searchsorted(key(onward.shipment, problem.legs.end[onward.leg], onward.arrival))
        unit_cost[~is_last] += holding * (leaves[heads] - onward.arrival)
        # Every unit waits for the first node, so that cost can sit on its last ride.
        first_wait = (leaves[sources] - shipments.available[moving])[moving.searchsorted(rides.shipment)]
        flows = builder.add_columns((unit_cost + holding * first_wait * is_last) * shipments.volume[rides.shipment])
        supply = np.bincount(sources, minlength=len(nodes))
        rows, stays = builder.add_rows(supply, supply), np.flatnonzero(places[1:] == places[:-1])
        waits = builder.add_columns(holding * np.diff(leaves)[stays] * shipments.volume[places[stays] // terminals])
        for at, columns, sign in (
            (tails, flows, 1.0),
            (heads, flows[~is_last], -1.0),
            (stays, waits, 1.0),
            (stays + 1, waits, -1.0),
        ):
            builder.set(rows[at], columns, sign)
        return flows


def _expected_lateness_costs(problem: Problem, rides: Rides, delays: Floats) -> Floats:
    """For a unit on each of these last rides. Most arrive too early for any delay to matter."""
    slack, costs = problem.shipments.due[rides.shipment] - rides.arrival, np.zeros(len(rides.leg))
    at_risk = delays.max(axis=0)[rides.leg] > slack
    costs[at_risk] = problem.probability @ problem.shipment_penalty.of(delays[:, rides.leg[at_risk]] - slack[at_risk])
    return costs
