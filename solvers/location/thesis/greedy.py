"""The thesis's quick allocation (section 5.2.1): cheapest links first, then swaps among the dear ones."""

import numpy as np

from solvers.core.arrays import Flags, Floats, Integers
from solvers.core.threads import kernel


@kernel
def greedy_costs(
    scenarios: Integers, cost: Floats, demand: Floats, capacity: Floats, links: np.ndarray, choice: Flags,
    thresholds: Floats, totals: Floats,
) -> None:  # fmt: skip
    """Write each scenario's cost, infinite if the greedy order strands a customer.

    `links` lists source x customers + customer, cheapest first. Only links dearer than the scenario's
    threshold take part in swaps.
    """
    customer_count = demand.shape[1]
    # A customer is split only where a source fills up, so this many deliveries are enough.
    most = customer_count + len(choice)
    sources, customers, amounts = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most)
    for scenario in scenarios:
        own, wanted, room = cost[scenario], demand[scenario].copy(), capacity[scenario] * choice
        total, dear = 0.0, 0
        for link in links[scenario]:
            source, customer = link // customer_count, link % customer_count
            amount = min(wanted[customer], room[source])
            if amount > 0 and own[source, customer] < np.inf:
                wanted[customer] -= amount
                room[source] -= amount
                total += amount * own[source, customer]
                if own[source, customer] > thresholds[scenario]:
                    sources[dear], customers[dear], amounts[dear] = source, customer, amount
                    dear += 1
        is_stranded = wanted.sum() > 1e-9 * demand[scenario].sum()
        totals[scenario] = np.inf if is_stranded else total - _swap(own, room, sources[:dear], customers, amounts)


@kernel
def _swap(cost: Floats, room: Floats, sources: Integers, customers: Integers, amounts: Floats) -> float:
    """Exchange the sources of pairs of deliveries while that saves. Returns the saving."""
    saved, has_improved = 0.0, True
    while has_improved:
        has_improved = False
        for first in range(len(sources)):
            for second in range(first):
                here, there, growth = sources[first], sources[second], amounts[second] - amounts[first]
                before = (
                    amounts[first] * cost[here, customers[first]] + amounts[second] * cost[there, customers[second]]
                )
                after = amounts[first] * cost[there, customers[first]] + amounts[second] * cost[here, customers[second]]
                if after < before * (1 - 1e-9) and -room[there] <= growth <= room[here]:
                    sources[first], sources[second] = there, here
                    room[here] -= growth
                    room[there] += growth
                    saved, has_improved = saved + before - after, True
    return saved
