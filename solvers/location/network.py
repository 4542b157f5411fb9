"""A problem with its settings folded in, as the kernels want it."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.core.risk import Risk
from solvers.location.problem import CARRIER, ROUNDING, Allocation, Plan, Problem, Settings

# weights @ choice >= limit
Requirement = tuple[Floats, float]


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
    requirements: tuple[Requirement, ...]
    risk: Risk
    single_source: bool
    # How many customers may change source, or None if the scenarios do not depend on each other.
    change_limit: int | None
    change_penalty: float

    def allows(self, choice: Flags) -> bool:
        if (choice < self.lower).any() or (choice > self.upper).any():
            return False
        return all(weights @ choice >= limit for weights, limit in self.requirements)

    def cost_of(self, choice: Flags) -> float:
        return float(self.fixed_cost @ choice)

    def with_one_scenario(self, cost: Floats, demand: Floats, capacity: Floats) -> "Network":
        alone = replace(self, risk=Risk(np.ones(1)), change_limit=None, change_penalty=0.0)
        return replace(alone, cost=cost[None], demand=demand[None], capacity=capacity[None])

    def allocation(self, choice: Flags, flow: Floats) -> Allocation:
        """From one scenario's flow[open source, customer]."""
        sources = np.flatnonzero(choice)
        sites = np.where(sources < self.site_count, sources, CARRIER)
        customers, rows = np.nonzero(flow.T > 0)
        return Allocation(sites[rows], customers, flow[rows, customers])

    def plan(self, choice: Flags, flows: Floats) -> Plan:
        return Plan(choice[: self.site_count], tuple(self.allocation(choice, flow) for flow in flows))


def build_network(problem: Problem, settings: Settings) -> Network:
    cost = _unit_costs(problem, settings)
    carriers = cost.shape[1] - problem.site_count
    capacity = np.minimum(np.append(problem.capacity, [np.inf] * carriers), problem.demand.sum(axis=1)[:, None])
    if settings.single_source:
        cost[problem.demand[:, None] > capacity[:, :, None] * (1 + ROUNDING)] = np.inf
        capacity = np.array([_usable_capacity(*pair) for pair in zip(capacity, problem.demand, strict=True)])
    fixed_cost = np.append(problem.fixed_cost, [0.0] * carriers)
    is_site = np.append(np.ones(problem.site_count), np.zeros(carriers))
    lower, upper = np.subtract(1.0, is_site), np.ones(cost.shape[1])
    lower[list(settings.open_sites)] = 1.0
    upper[list(settings.closed_sites)] = 0.0
    requirements = _site_limits(settings, is_site, fixed_cost)
    if not carriers and problem.demand.any():
        requirements += _enough_capacity(problem.demand, capacity * upper)
    limit = problem.customer_count if settings.change_limit is None else settings.change_limit
    can_change = ((problem.demand > 0).sum(axis=0) > 1).any()
    is_coordinated = can_change and (limit < problem.customer_count or settings.change_penalty > 0)
    return Network(
        cost, problem.demand, capacity, fixed_cost, lower, upper, problem.site_count, tuple(requirements),
        Risk(problem.probability, settings.risk_weight, settings.risk_level), settings.single_source,
        limit if is_coordinated else None, settings.change_penalty,
    )  # fmt: skip


def other_than(choice: Flags) -> Requirement:
    return np.where(choice, -1.0, 1.0), 1.0 - choice.sum()


def _site_limits(settings: Settings, is_site: Floats, fixed_cost: Floats) -> list[Requirement]:
    requirements = [(is_site, float(settings.min_sites))] if settings.min_sites else []
    if settings.max_sites is not None:
        requirements.append((-is_site, -float(settings.max_sites)))
    if settings.budget is not None:
        requirements.append((-fixed_cost, -settings.budget * (1 + ROUNDING)))
    for sites in settings.excluded:
        requirements.append(other_than(np.isin(np.arange(len(is_site)), sites) | (is_site == 0)))
    return requirements


def _enough_capacity(demand: Floats, capacity: Floats) -> list[Requirement]:
    busiest = int(demand.sum(axis=1).argmax())
    needed = float(demand[busiest].sum()) * (1 - ROUNDING)
    fewest = np.searchsorted(np.sort(capacity[busiest])[::-1].cumsum(), needed) + 1
    return [(capacity[busiest], needed), (np.ones(capacity.shape[1]), float(fewest))]


def _usable_capacity(capacity: Floats, demand: Floats) -> Floats:
    """Whole customers whose demands share a divisor can fill only multiples of it."""
    sizes = demand[demand > 0]
    if not len(sizes):
        return capacity
    is_whole = (sizes == sizes.round()).all() and sizes.max() < 2**53
    step = float(np.gcd.reduce(sizes.astype(np.int64))) if is_whole else sizes[0] * (sizes == sizes[0]).all()
    return np.floor(capacity / step * (1 + ROUNDING)) * step if step else capacity


def _unit_costs(problem: Problem, settings: Settings) -> Floats:
    carriers = int(settings.outsourcing_cost is not None)
    if not (carriers or settings.single_source or settings.max_link_cost is not None or problem.handling_cost.any()):
        return problem.link_cost
    cost = np.empty((problem.scenario_count, problem.site_count + carriers, problem.customer_count))
    sites = cost[:, : problem.site_count]
    np.add(problem.link_cost, problem.handling_cost[:, None], out=sites)
    if settings.max_link_cost is not None:
        sites[problem.link_cost > settings.max_link_cost] = np.inf
    if settings.outsourcing_cost is not None:
        cost[:, -1] = settings.outsourcing_cost
    return cost
