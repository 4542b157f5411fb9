"""Benders cuts from capacity prices.

For any customer values v, a scenario costs at least  demand @ v - savings @ open,  where a source's
saving is the continuous knapsack of v - cost within its capacity (Fischetti, Ljubic and Sinnl,
"Benders decomposition without separability"). So prices only decide how strong a cut is, never
whether it is valid, and a few steps towards the best prices are enough.

The loops run along customers without branches, so that they vectorise.
"""

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.threads import kernel

BLOCK = 1024
# Single precision throughout, since one double in a loop would halve its speed.
ZERO, ONE, INFINITY, LEAST_SHARE = np.float32(0), np.float32(1), np.float32(np.inf), np.float32(1e-5)
KNAPSACK_PASSES = 8
KNAPSACK_TOLERANCE = 1e-3
# Price steps stop when they promise less than this share of the cost.
PRICE_TOLERANCE = 1e-4


@kernel
def fill_sources(
    cost: np.ndarray, demand: np.ndarray, sources: Integers, shares: np.ndarray, prices: Floats,
    values: np.ndarray, loads: Floats,
) -> float:  # fmt: skip
    """Each customer fills the sources in order of cost + price, taking at most each one's share.

    Writes the last price that each customer pays and each source's load. Returns the total paid.
    """
    count = len(sources)
    # Padded to whole fours of sources.
    offers = np.empty((count + 3, BLOCK), dtype=np.float32)
    padded = np.zeros(count + 3, dtype=np.float32)
    taken, last = np.empty(BLOCK, dtype=np.float32), np.empty(BLOCK, dtype=np.float32)
    offers[count:] = INFINITY
    for source in range(count):
        padded[source], loads[source] = shares[source], 0.0
    total = 0.0
    for block in range(0, len(demand), BLOCK):
        # Unsigned, so that no index is checked for counting from the end.
        start, size = np.uint64(block), np.uint64(min(BLOCK, len(demand) - block))
        for source in range(count):
            # Tied sources would each take a full share, so later ones are a shade dearer.
            row, price, markup = sources[source], np.float32(prices[source]), np.float32(1 + 2.4e-7 * source)
            for customer in range(size):
                offers[source, customer] = (cost[row, start + customer] + price) * markup
        last[:] = ZERO
        for source in range(count):
            taken[:] = ZERO
            # Four rivals at a time, or the loop would mostly load and store `taken`.
            for rival in range(0, count, 4):
                first, second = padded[rival], padded[rival + 1]
                third, fourth = padded[rival + 2], padded[rival + 3]
                for customer in range(size):
                    offer = offers[source, customer]
                    taken[customer] += (
                        (first if offers[rival, customer] < offer else ZERO)
                        + (second if offers[rival + 1, customer] < offer else ZERO)
                        + (third if offers[rival + 2, customer] < offer else ZERO)
                        + (fourth if offers[rival + 3, customer] < offer else ZERO)
                    )
            share, load, paid = padded[source], ZERO, ZERO
            for customer in range(size):
                room, offer = ONE - taken[customer], offers[source, customer]
                is_used = (room > LEAST_SHARE) & (offer < INFINITY)
                offer = offer if is_used else ZERO
                amount = demand[start + customer] * (min(room, share) if is_used else ZERO)
                load += amount
                paid += amount * offer
                last[customer] = np.fmax(last[customer], offer)
            loads[source] += load
            total += float(paid)
        for customer in range(size):
            values[start + customer] = last[customer]
    return total


@kernel
def fill_scenarios(
    scenarios: Integers, cost: np.ndarray, demand: np.ndarray, point: Floats, prices: Floats, values: np.ndarray
) -> None:
    sources = np.flatnonzero(point > 1e-6)
    shares, loads = point[sources].astype(cost.dtype), np.empty(len(sources))
    for scenario in scenarios:
        own = prices[scenario][sources]
        fill_sources(cost[scenario], demand[scenario], sources, shares, own, values[scenario], loads)


@kernel
def knapsack_saving(
    cost: np.ndarray, source: int, demand: np.ndarray, values: np.ndarray, capacity: float, price: float
) -> tuple[float, float]:
    """An upper bound on one source's saving, and the capacity price that gives it.

    The knapsack's dual is convex in the price, so each pass tries where two tangents meet.
    """
    if capacity == 0:
        return 0.0, price
    number = cost.dtype.type
    zero = number(0)
    best, best_price = np.inf, price
    falling_height, falling_slope = 0.0, 0.0
    rising_height, rising_slope = 0.0, capacity
    for _ in range(KNAPSACK_PASSES):
        threshold, surplus, wanted = number(price), zero, zero
        for customer in range(len(demand)):
            gain = np.fmax(values[customer] - cost[source, customer], zero)
            amount = demand[customer] * number(gain > threshold)
            wanted += amount
            surplus += amount * gain
        # The tangent at this price is surplus + slope * price.
        slope = capacity - wanted
        if surplus + slope * threshold < best:
            best, best_price = surplus + slope * threshold, threshold
        if slope >= 0:
            rising_height, rising_slope = surplus, slope
        else:
            falling_height, falling_slope = surplus, slope
        if falling_slope == 0:
            price, floor = 0.0, rising_height
        else:
            price = max((falling_height - rising_height) / (rising_slope - falling_slope), 0.0)
            floor = rising_height + rising_slope * price
        if best - floor <= KNAPSACK_TOLERANCE * best:
            break
    return best, best_price


@kernel
def write_cut(
    cost: np.ndarray, demand: np.ndarray, capacity: Floats, values: np.ndarray, prices: Floats,
    savings: Floats,
) -> float:  # fmt: skip
    """Write one scenario's savings and better prices for the given values. Returns the cut's constant."""
    for source in range(len(capacity)):
        savings[source], prices[source] = knapsack_saving(
            cost, source, demand, values, capacity[source], prices[source]
        )
    constant = 0.0
    for customer in range(len(demand)):
        constant += np.float64(demand[customer]) * np.float64(values[customer])
    return constant


@kernel
def estimate_cuts(
    scenarios: Integers, cost: np.ndarray, demand: np.ndarray, capacity: Floats, point: Floats,
    step_count: int, prices: Floats, step_sizes: Floats, constants: Floats, savings: Floats,
) -> None:  # fmt: skip
    """Cut at a fractional point after a few price steps, whose size adapts as in Barzilai and Borwein."""
    sources = np.flatnonzero(point > 1e-6)
    count = len(sources)
    shares = point[sources].astype(cost.dtype)
    values, trial = np.zeros_like(demand[0]), np.zeros_like(demand[0])
    own, loads, moves, excess = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for scenario in scenarios:
        for source in range(count):
            own[source] = prices[scenario, sources[source]]
            moves[source] = excess[source] = 0.0
        best = -np.inf
        for _ in range(step_count):
            total = fill_sources(cost[scenario], demand[scenario], sources, shares, own, trial, loads)
            size, curvature, loss = 0.0, 0.0, 0.0
            for source in range(count):
                room = capacity[scenario, sources[source]] * shares[source]
                total -= own[source] * room
                size += room * moves[source] ** 2
                curvature += moves[source] * (excess[source] - (loads[source] - room))
                excess[source] = loads[source] - room
            if total > best:
                best, values, trial = total, trial, values
                for source in range(count):
                    prices[scenario, sources[source]] = own[source]
            if size > 0:
                wanted = size / curvature if curvature > 0 else np.inf
                current, mean_cost = step_sizes[scenario], abs(best) / demand[scenario].sum()
                step_sizes[scenario] = min(max(wanted, current / 2), current * 2, 2 * mean_cost)
            for source in range(count):
                room = capacity[scenario, sources[source]] * shares[source]
                overload = min(excess[source] / room, 1.0) if room > 0 else 0.0
                moves[source] = max(step_sizes[scenario] * overload, -own[source])
                own[source] += moves[source]
                loss += moves[source] * excess[source]
            if loss <= PRICE_TOLERANCE * abs(best):
                break
        constants[scenario] = write_cut(
            cost[scenario], demand[scenario], capacity[scenario], values, prices[scenario], savings[scenario]
        )
