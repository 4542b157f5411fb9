"""A problem with its settings folded in, as the kernels want it."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.location.problem import ROUNDING, Problem, Settings


@dataclass(frozen=True)
class Network:
    """Sources are the sites and then, with outsourcing, the carrier: always open, free and unlimited."""

    cost: Floats  # [scenario, source, customer], link plus handling
    demand: Floats  # [scenario, customer]
    capacity: Floats  # [scenario, source], finite
    fixed_cost: Floats  # [source]
    lower: Floats  # [source], 1 if it must open
    upper: Floats  # [source], 0 if it must stay closed
    site_count: int
    # What every choice of sources must satisfy: weights @ choice >= limit.
    requirements: tuple[tuple[Floats, float], ...]

    def allows(self, choice: Flags) -> bool:
        if (choice < self.lower).any() or (choice > self.upper).any():
            return False
        return all(weights @ choice >= limit for weights, limit in self.requirements)


def build_network(problem: Problem, settings: Settings) -> Network:
    cost = _unit_costs(problem, settings)
    carriers = cost.shape[1] - problem.site_count
    total_demand = problem.demand.sum(axis=1, keepdims=True)
    capacity = np.minimum(np.append(problem.capacity, [np.inf] * carriers), total_demand)
    fixed_cost = np.append(problem.fixed_cost, [0.0] * carriers)
    is_site = np.append(np.ones(problem.site_count), np.zeros(carriers))
    lower, upper = np.subtract(1.0, is_site), np.ones(cost.shape[1])
    lower[list(settings.open_sites)] = 1.0
    upper[list(settings.closed_sites)] = 0.0

    requirements = [(is_site, float(settings.min_sites))] if settings.min_sites else []
    if settings.max_sites is not None:
        requirements.append((-is_site, -float(settings.max_sites)))
    if settings.budget is not None:
        requirements.append((-fixed_cost, -settings.budget * (1 + ROUNDING)))
    if not carriers and total_demand.any():
        busiest = int(total_demand.argmax())
        needed = float(total_demand.max()) * (1 - ROUNDING)
        fewest = np.searchsorted(np.sort(capacity[busiest] * upper)[::-1].cumsum(), needed) + 1
        requirements += [(capacity[busiest], needed), (is_site, float(fewest))]
    return Network(cost, problem.demand, capacity, fixed_cost, lower, upper, problem.site_count, tuple(requirements))


def _unit_costs(problem: Problem, settings: Settings) -> Floats:
    carriers = int(settings.outsourcing_cost is not None)
    if not carriers and settings.max_link_cost is None and not problem.handling_cost.any():
        return problem.link_cost
    cost = np.empty((problem.scenario_count, problem.site_count + carriers, problem.customer_count))
    sites = cost[:, : problem.site_count]
    np.add(problem.link_cost, problem.handling_cost[:, None], out=sites)
    if settings.max_link_cost is not None:
        sites[problem.link_cost > settings.max_link_cost] = np.inf
    if settings.outsourcing_cost is not None:
        cost[:, -1] = settings.outsourcing_cost
    return cost
