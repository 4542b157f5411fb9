"""What a plan costs, part by part."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.core.risk import Risk
from solvers.location.problem import CARRIER, SAME_SHARE, Plan, Problem, Settings


@dataclass(frozen=True)
class Costs:
    objective: float
    fixed: float
    travel: Floats  # [scenario]
    handling: Floats  # [scenario]
    outsourcing: Floats  # [scenario]
    # What the objective adds to the expected cost.
    risk_premium: float
    change_penalty: float
    longest_link_penalty: float
    longest_link: float
    loads: Floats  # [scenario, site]
    is_changed: Flags  # [customer]


def cost_plan(problem: Problem, settings: Settings, plan: Plan) -> Costs:
    travel, outsourced = np.zeros((2, problem.scenario_count))
    loads = np.zeros((problem.scenario_count, problem.site_count))
    for scenario, allocation in enumerate(plan.allocations):
        is_own = allocation.site != CARRIER
        sites, amounts = allocation.site[is_own], allocation.amount[is_own]
        travel[scenario] = (problem.link_cost[scenario, sites, allocation.customer[is_own]] * amounts).sum()
        loads[scenario] = np.bincount(sites, amounts, problem.site_count)
        outsourced[scenario] = allocation.amount[~is_own].sum()
    handling, outsourcing = loads @ problem.handling_cost, outsourced * (settings.outsourcing_cost or 0.0)
    fixed = float(problem.fixed_cost @ plan.is_open)
    totals = travel + handling + outsourcing
    value = Risk(problem.probability, settings.risk_weight, settings.risk_level).value(totals)
    is_changed, longest = changed_customers(problem, plan), longest_link(problem, plan)
    for_changes, for_longest = settings.change_penalty * int(is_changed.sum()), settings.longest_link_penalty * longest
    return Costs(
        fixed + value + for_changes + for_longest, fixed, travel, handling, outsourcing,
        value - float(problem.probability @ totals), for_changes, for_longest, longest, loads, is_changed,
    )  # fmt: skip


def longest_link(problem: Problem, plan: Plan) -> float:
    return max(
        float(cost[links.site, links.customer].max(initial=0.0, where=links.site != CARRIER))
        for cost, links in zip(problem.link_cost, plan.allocations, strict=True)
    )


def changed_customers(problem: Problem, plan: Plan) -> Flags:
    """Whose shares by site differ between scenarios. A scenario with no demand changes nothing."""
    # Closed sites need no row; the carrier, as site -1, takes the last.
    rows = np.append(plan.is_open, True).cumsum() - 1
    lowest = np.full((rows[-1] + 1, problem.customer_count), np.inf)
    highest = np.zeros_like(lowest)
    for demand, allocation in zip(problem.demand, plan.allocations, strict=True):
        shares = np.zeros_like(lowest)
        shares[rows[allocation.site], allocation.customer] = allocation.amount / demand[allocation.customer]
        np.minimum(lowest, shares, out=lowest, where=demand > 0)
        np.maximum(highest, shares, out=highest)
    return np.asarray((highest - lowest > SAME_SHARE).any(axis=0))
