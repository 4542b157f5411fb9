"""Exact allocation for given open sources: successive shortest paths on the graph of sources.

Every customer starts at its cheapest source under warm capacity prices. Overloads then move along
shortest paths, where the arc from one source to another is the customer who is cheapest to move.
One more node, the last, stands for spare capacity.
"""

import numpy as np

from solvers.core.arrays import Flags, Floats, Integers
from solvers.core.threads import kernel
from solvers.location.cuts import write_cut
from solvers.location.problem import ROUNDING

# Flows and imbalances below this share of their size are rounding error.
DUST = 1e-13


@kernel
def _sift_down(heap: np.ndarray, size: int, position: int, origin: Floats, target: Floats) -> None:
    customer = heap[position]
    extra = target[customer] - origin[customer]
    while 2 * position + 1 < size:
        child = 2 * position + 1
        child_extra = target[heap[child]] - origin[heap[child]]
        if child + 1 < size and target[heap[child + 1]] - origin[heap[child + 1]] < child_extra:
            child += 1
            child_extra = target[heap[child]] - origin[heap[child]]
        if child_extra >= extra:
            break
        heap[position] = heap[child]
        position = child
    heap[position] = customer


@kernel
def _build_heaps(cost: Floats, sources: Integers, flow: Floats, origin: int, sizes: Integers) -> np.ndarray:
    """For each other source, a heap of the origin's customers by the extra cost of moving there."""
    members = np.flatnonzero(flow[origin])
    heaps = np.empty((len(sources), 2 * len(members) + 16), dtype=np.int32)
    for target in range(len(sources)):
        size = 0 if target == origin else len(members)
        sizes[origin, target] = size
        for position in range(size):
            heaps[target, position] = members[position]
        for position in range(size // 2 - 1, -1, -1):
            _sift_down(heaps[target], size, position, cost[sources[origin]], cost[sources[target]])
    return heaps


@kernel
def _join_heaps(
    cost: Floats, sources: Integers, heaps: np.ndarray, sizes: Integers, origin: int, customer: int
) -> bool:
    """Add a customer who has moved to the origin. False if the heaps are full and must be built anew."""
    here = cost[sources[origin]]
    for target in range(len(sources)):
        if target == origin:
            continue
        heap, there, position = heaps[target], cost[sources[target]], sizes[origin, target]
        if position == len(heap):
            return False
        sizes[origin, target] += 1
        while position > 0:
            parent = heap[(position - 1) // 2]
            if there[parent] - here[parent] <= there[customer] - here[customer]:
                break
            heap[position] = parent
            position = (position - 1) // 2
        heap[position] = customer
    return True


@kernel
def _cheapest_to_move(heap: np.ndarray, sizes: Integers, target: int, flow: Floats, here: Floats, there: Floats) -> int:
    """The top of a heap, or -1. Customers who have left are dropped only now."""
    while sizes[target] and flow[heap[0]] == 0:
        sizes[target] -= 1
        heap[0] = heap[sizes[target]]
        _sift_down(heap, sizes[target], 0, here, there)
    return heap[0] if sizes[target] else -1


@kernel
def cheapest_offers(cost: Floats, sources: Integers, prices: Floats, values: Floats) -> Integers:
    """Write each customer's lowest cost + price, and return where it is offered."""
    chosen = np.zeros(len(values), dtype=np.int64)
    values[:] = np.inf
    for source in range(len(sources)):
        row, price = cost[sources[source]], prices[source]
        for customer in range(len(values)):
            # Minima and maxima, since conditional stores are slow on some processors.
            offer = row[customer] + price
            chosen[customer] = max(chosen[customer], source * (offer < values[customer]))
            values[customer] = np.fmin(values[customer], offer)
    return chosen


@kernel
def allocate(
    cost: Floats, demand: Floats, sources: Integers, capacity: Floats, prices: Floats, flow: Floats,
    stranded: Flags,
) -> float:  # fmt: skip
    """Write the cheapest flow[source, customer] and its prices, and return its cost.

    `capacity`, `prices` and `flow` follow the order of `sources`. If demand does not fit, the cost is
    infinite and `stranded` marks customers who together need more than they can reach.
    """
    count = spare = len(sources)
    offers = np.empty(len(demand))
    chosen = cheapest_offers(cost, sources, prices, offers)
    flow[:] = 0.0
    stranded[:] = False
    excess = np.zeros(count + 1)
    for customer in range(len(demand)):
        if demand[customer] > 0:
            if offers[customer] == np.inf:
                stranded[customer] = True
                return np.inf
            flow[chosen[customer], customer] = demand[customer]
            excess[chosen[customer]] += demand[customer]
    total_demand = excess.sum()
    dust = DUST * total_demand
    # A source with a price must end up full, so it is booked in full from the start.
    booked = np.empty(count)
    price = np.zeros(count + 1)
    for source in range(count):
        price[source] = prices[source]
        booked[source] = capacity[source] if price[source] > 0 else min(capacity[source], excess[source])
        excess[source] -= booked[source]
        excess[spare] -= excess[source]

    heaps = [np.empty((0, 0), dtype=np.int32) for _ in range(count)]
    sizes = np.zeros((count, count), dtype=np.int64)
    has_heaps, is_reached = np.zeros(count, dtype=np.bool_), np.zeros(count + 1, dtype=np.bool_)
    distance = np.empty(count + 1)
    previous, mover = np.empty(count + 1, dtype=np.int64), np.empty(count + 1, dtype=np.int64)
    while excess.max() > dust and excess.min() < -dust:
        for node in range(count + 1):
            distance[node] = 0.0 if excess[node] > dust else np.inf
            previous[node], is_reached[node] = -1, False
        while True:
            node, nearest = -1, np.inf
            for other in range(count + 1):
                if not is_reached[other] and distance[other] < nearest:
                    node, nearest = other, distance[other]
            if node < 0 or excess[node] < -dust:
                break
            is_reached[node] = True
            if node != spare and not has_heaps[node]:
                heaps[node], has_heaps[node] = _build_heaps(cost, sources, flow, node, sizes), True
            for target in range(count + 1):
                if is_reached[target]:
                    continue
                customer, extra = -1, np.inf
                if node == spare:
                    extra = 0.0 if booked[target] > 0 else np.inf
                elif target == spare:
                    extra = 0.0 if booked[node] < capacity[node] else np.inf
                else:
                    here, there = cost[sources[node]], cost[sources[target]]
                    customer = _cheapest_to_move(heaps[node][target], sizes[node], target, flow[node], here, there)
                    extra = there[customer] - here[customer] if customer >= 0 else np.inf
                length = nearest + max(extra + (price[target] - price[node]), 0.0)
                if length < distance[target]:
                    distance[target], previous[target], mover[target] = length, node, customer
        if node < 0:
            overload, held = 0.0, 0.0
            for source in range(count):
                if is_reached[source]:
                    overload += excess[source]
                    held += booked[source]
                    for customer in range(len(demand)):
                        stranded[customer] |= flow[source, customer] > 0
            if overload > ROUNDING * (held + overload):
                return np.inf
            break

        end, amount = node, -excess[node]
        while previous[node] >= 0:
            origin = previous[node]
            if origin == spare:
                amount = min(amount, booked[node])
            elif node == spare:
                amount = min(amount, capacity[origin] - booked[origin])
            else:
                amount = min(amount, flow[origin, mover[node]])
            node = origin
        amount = min(amount, excess[node])
        excess[node] -= amount
        excess[end] += amount
        node = end
        while previous[node] >= 0:
            origin, customer = previous[node], mover[node]
            if origin == spare:
                booked[node] -= amount
            elif node == spare:
                fills_up = amount == capacity[origin] - booked[origin]
                booked[origin] = capacity[origin] if fills_up else booked[origin] + amount
            else:
                if has_heaps[node] and flow[node, customer] == 0:
                    has_heaps[node] = _join_heaps(cost, sources, heaps[node], sizes, node, customer)
                is_all = flow[origin, customer] - amount <= DUST * demand[customer]
                moved = flow[origin, customer] if is_all else amount
                flow[node, customer] += moved
                flow[origin, customer] -= moved
            node = origin
        for node in range(count + 1):
            if is_reached[node]:
                price[node] += nearest - distance[node]

    total = 0.0
    for source in range(count):
        prices[source] = max(price[source] - price[spare], 0.0)
        row = cost[sources[source]]
        for customer in range(len(demand)):
            total += flow[source, customer] * (row[customer] if flow[source, customer] > 0 else 0.0)
    return total


@kernel
def exact_cuts(
    scenarios: Integers, cost: Floats, demand: Floats, capacity: Floats, sources: Integers, prices: Floats,
    totals: Floats, constants: Floats, savings: Floats,
) -> None:  # fmt: skip
    """Cost each scenario exactly, and write the cut that is tight at these sources.

    A scenario that does not fit gets an infinite total, and in place of a cut the requirement
    savings @ open >= constant: its stranded customers must be able to reach enough capacity.
    """
    customers = demand.shape[1]
    flow, stranded = np.empty((len(sources), customers)), np.empty(customers, dtype=np.bool_)
    values, own, room = np.empty(customers), np.empty(len(sources)), np.empty(len(sources))
    for scenario in scenarios:
        for source in range(len(sources)):
            own[source] = prices[scenario, sources[source]]
            room[source] = capacity[scenario, sources[source]]
        totals[scenario] = allocate(cost[scenario], demand[scenario], sources, room, own, flow, stranded)
        if totals[scenario] == np.inf:
            constants[scenario], savings[scenario] = 0.0, 0.0
            for customer in range(customers):
                if not stranded[customer]:
                    continue
                constants[scenario] += demand[scenario, customer] * (1 - ROUNDING)
                for source in range(cost.shape[1]):
                    if cost[scenario, source, customer] < np.inf:
                        reach = savings[scenario, source] + demand[scenario, customer]
                        savings[scenario, source] = min(reach, capacity[scenario, source])
            continue
        cheapest_offers(cost[scenario], sources, own, values)
        for customer in range(customers):
            values[customer] = values[customer] if demand[scenario, customer] > 0 else 0.0
        for source in range(len(sources)):
            prices[scenario, sources[source]] = own[source]
        constants[scenario] = write_cut(
            cost[scenario], demand[scenario], capacity[scenario], values, prices[scenario], savings[scenario]
        )
