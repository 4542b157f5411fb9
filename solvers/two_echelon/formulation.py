"""The model in Pyomo: the readable statement, and the tests' reference.

Vans need no index: a flow of freight along their arcs gives their loads and rules out subtours.
"""

import itertools

import numpy as np

from solvers.core.modelling import Expression, Formulation, pyomo
from solvers.core.traffic import leg_factors
from solvers.two_echelon.problem import Problem


def trucks_needed(problem: Problem, scenario: int, centre: int) -> int:
    """Two trucks whose loads fit on one could be merged, unless a detour can be shorter than the direct way."""
    demand, legs = (
        problem.demand[scenario, problem.is_allowed[:, centre]],
        problem.kilometres[: problem.site_count, : problem.site_count],
    )
    is_metric = (legs[:, None] <= legs[:, :, None] + legs + 1e-9).all()
    return min(len(demand), int(2 * demand.sum() / problem.truck.capacity) + 1) if is_metric else len(demand)


def build_formulation(problem: Problem) -> Formulation:
    model, customers = pyomo.ConcreteModel(), range(problem.customer_count)
    sites, costs = range(problem.site_count), problem.expected_allocation_cost
    model.is_open = pyomo.Var(sites, domain=pyomo.Binary, bounds=lambda _, site: (int(problem.must_open[site]), 1))
    model.serves = pyomo.Var(
        customers, sites, domain=pyomo.Binary, bounds=lambda _, *pair: (0, int(np.isfinite(costs[pair])))
    )
    model.rules = pyomo.ConstraintList()
    for customer in customers:
        for kind in (problem.satellites, problem.centres):
            model.rules.add(sum(model.serves[customer, site] for site in kind.tolist()) == 1)
        for site in sites:
            model.rules.add(model.serves[customer, site] <= model.is_open[site])
    model.days = pyomo.Block(
        range(len(problem.probability)), rule=lambda day, scenario: _day(problem, model, day, scenario)
    )
    model.cost = pyomo.Objective(
        expr=sum(problem.fixed_cost[site] * model.is_open[site] for site in sites)
        + sum(costs[pair] * model.serves[pair] for pair in model.serves if np.isfinite(costs[pair]))
        + sum(chance * model.days[scenario].cost for scenario, chance in enumerate(problem.probability))
    )
    return model


def _day(problem: Problem, model: Formulation, day: Formulation, scenario: int) -> None:
    demand, customers = problem.demand[scenario].tolist(), range(problem.customer_count)
    must_carry = problem.outsourcing_cost is None
    day.carried = pyomo.Var(customers, bounds=lambda _, customer: (demand[customer] * must_carry, demand[customer]))
    day.rules = pyomo.ConstraintList()
    outsourcing = (problem.outsourcing_cost or 0.0) * sum(demand[each] - day.carried[each] for each in customers)
    day.cost = pyomo.Expression(
        expr=outsourcing + _vans(problem, model, day, scenario) + _trucks(problem, model, day, scenario)
    )


def _vans(problem: Problem, model: Formulation, day: Formulation, scenario: int) -> Expression:
    offset, satellites, add = problem.site_count, problem.satellites.tolist(), day.rules.add
    stops = list(range(offset, offset + problem.customer_count))
    arcs = [arc for arc in itertools.permutations(satellites + stops, 2) if max(arc) >= offset]
    day.van_arc, day.on_board = pyomo.Var(arcs, domain=pyomo.Binary), pyomo.Var(arcs, domain=pyomo.NonNegativeReals)
    capacity = min(problem.van.capacity, problem.demand[scenario].sum())
    for tail, head in arcs:
        add(day.on_board[tail, head] <= capacity * (head >= offset) * day.van_arc[tail, head])
        if min(tail, head) < offset:
            add(day.van_arc[tail, head] <= model.serves[max(tail, head) - offset, min(tail, head)])
        elif tail < head:
            for site in satellites:
                together = day.van_arc[tail, head] + day.van_arc[head, tail]
                add(together + model.serves[tail - offset, site] - model.serves[head - offset, site] <= 1)
    for stop in stops:
        others = [place for place in satellites + stops if place != stop]
        visits = sum(day.van_arc[other, stop] for other in others)
        add(visits <= 1)
        add(visits == sum(day.van_arc[stop, other] for other in others))
        add(day.carried[stop - offset] <= problem.demand[scenario, stop - offset] * visits)
        add(
            day.carried[stop - offset] == sum(day.on_board[other, stop] - day.on_board[stop, other] for other in others)
        )
    for site in satellites:
        if np.isfinite(problem.capacity[site]):
            add(sum(day.on_board[site, stop] for stop in stops) <= problem.capacity[site] * model.is_open[site])
    costs = problem.van.cost_per_km * problem.kilometres * leg_factors(problem.van_traffic[scenario], offset)
    return sum((costs[arc] + problem.van.fixed_cost * (arc[0] < offset)) * day.van_arc[arc] for arc in arcs)


def _trucks(problem: Problem, model: Formulation, day: Formulation, scenario: int) -> Expression:
    satellites, demand, add = problem.satellites.tolist(), problem.demand[scenario], day.rules.add
    trucks = [
        (centre, number)
        for centre in problem.centres.tolist()
        for number in range(trucks_needed(problem, scenario, centre))
    ]
    orders = {truck: np.flatnonzero(problem.is_allowed[:, truck[0]]).tolist() for truck in trucks}
    rides = [(*truck, customer) for truck in trucks for customer in orders[truck]]
    arcs = [(*truck, *arc) for truck in trucks for arc in itertools.permutations([truck[0], *satellites], 2)]
    day.rides, day.in_truck = pyomo.Var(rides, domain=pyomo.Binary), pyomo.Var(rides, domain=pyomo.NonNegativeReals)
    day.truck_arc = pyomo.Var(arcs, domain=pyomo.Binary)
    day.position = pyomo.Var(trucks, satellites, bounds=(1, len(satellites)))
    visits = {}
    for truck in trucks:
        centre, places = truck[0], [truck[0], *satellites]
        for place in places:
            visits[*truck, place] = sum(day.truck_arc[*truck, other, place] for other in places if other != place)
            add(visits[*truck, place] == sum(day.truck_arc[*truck, place, other] for other in places if other != place))
            add(visits[*truck, place] <= (1 if place == centre else visits[*truck, centre]))
        for tail, head in itertools.permutations(satellites, 2):
            add(
                day.position[*truck, head]
                >= day.position[*truck, tail] + 1 - len(satellites) * (1 - day.truck_arc[*truck, tail, head])
            )
        for customer in orders[truck]:
            add(day.in_truck[*truck, customer] <= demand[customer] * day.rides[*truck, customer])
            add(day.rides[*truck, customer] <= model.serves[customer, centre])
            for site in satellites:
                add(day.rides[*truck, customer] + model.serves[customer, site] - 1 <= visits[*truck, site])
        load = sum(day.in_truck[*truck, customer] for customer in orders[truck])
        add(load <= min(problem.truck.capacity, demand.sum()) * visits[*truck, centre])
        if truck[1]:
            add(visits[*truck, centre] <= visits[centre, truck[1] - 1, centre])
    for customer in range(problem.customer_count):
        own = [ride for ride in rides if ride[2] == customer]
        add(sum(day.rides[ride] for ride in own) <= 1)
        add(sum(day.in_truck[ride] for ride in own) == day.carried[customer])
    for centre in {truck[0] for truck in trucks}:
        if np.isfinite(problem.capacity[centre]):
            add(sum(day.in_truck[ride] for ride in rides if ride[0] == centre) <= problem.capacity[centre])
    costs = problem.truck.cost_per_km * problem.truck_traffic[scenario] * problem.kilometres
    return sum((costs[arc[2:]] + problem.truck.fixed_cost * (arc[2] == arc[0])) * day.truck_arc[arc] for arc in arcs)
