"""The location model as one Pyomo program: the readable statement, and the tests' reference."""

import numpy as np
import pyomo.environ as pyomo

from solvers.location.problem import CARRIER, Problem, Settings


def build_model(problem: Problem, settings: Settings) -> pyomo.ConcreteModel:
    """`share[scenario, site, customer]` is the part of a customer's demand that a site serves."""
    sites, scenarios = range(problem.site_count), range(problem.scenario_count)
    demand = problem.demand
    is_usable = np.isfinite(problem.link_cost) & (demand > 0)[:, None]
    if settings.max_link_cost is not None:
        is_usable &= problem.link_cost <= settings.max_link_cost
    unit_cost = {
        (scenario, site, customer): problem.link_cost[scenario, site, customer] + problem.handling_cost[site]
        for scenario, site, customer in np.argwhere(is_usable).tolist()
    }
    orders = [tuple(order) for order in np.argwhere(demand > 0).tolist()]
    if settings.outsourcing_cost is not None:
        unit_cost |= {(scenario, CARRIER, customer): settings.outsourcing_cost for scenario, customer in orders}

    model = pyomo.ConcreteModel()
    model.is_open = pyomo.Var(sites, domain=pyomo.Binary)
    model.share = pyomo.Var(list(unit_cost), bounds=(0, 1))
    model.rules = pyomo.ConstraintList()
    served: dict[tuple, list] = {order: [] for order in orders}
    loads: dict[tuple, list] = {}
    costs: list[list] = [[] for _ in scenarios]
    for (scenario, site, customer), share in model.share.items():
        served[scenario, customer].append(share)
        costs[scenario].append(unit_cost[scenario, site, customer] * demand[scenario, customer] * share)
        if site != CARRIER:
            model.rules.add(share <= model.is_open[site])
            loads.setdefault((scenario, site), []).append(demand[scenario, customer] * share)
    for shares in served.values():
        # A customer with no link makes the program infeasible; Pyomo wants a variable to say so.
        model.rules.add(pyomo.quicksum(shares) == 1 if shares else model.is_open[0] >= 2)
    for (_, site), amounts in loads.items():
        if np.isfinite(problem.capacity[site]):
            model.rules.add(pyomo.quicksum(amounts) <= problem.capacity[site] * model.is_open[site])

    fixed_cost = pyomo.quicksum(problem.fixed_cost[site] * model.is_open[site] for site in sites)
    _limit_sites(model, problem, settings, fixed_cost)
    expected = pyomo.quicksum(problem.probability[scenario] * pyomo.quicksum(costs[scenario]) for scenario in scenarios)
    model.cost = pyomo.Objective(expr=fixed_cost + expected)
    return model


def _limit_sites(model: pyomo.ConcreteModel, problem: Problem, settings: Settings, fixed_cost: object) -> None:
    for site in settings.open_sites:
        model.rules.add(model.is_open[site] == 1)
    for site in settings.closed_sites:
        model.rules.add(model.is_open[site] == 0)
    count = pyomo.quicksum(model.is_open.values())
    model.rules.add(count >= settings.min_sites)
    if settings.max_sites is not None:
        model.rules.add(count <= settings.max_sites)
    if settings.budget is not None and problem.fixed_cost.any():
        model.rules.add((None, fixed_cost, settings.budget))
