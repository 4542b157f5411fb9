"""What each hub could earn on its own for each number of periods, were freight bought and sold at given prices.

That is a Lagrangian bound for any prices. A hub takes no more for a customer than it needs, and has the losses of whole
periods. The linear relaxation knows neither: it pools a little of every period at every hub.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Flags, Floats, Integers
from solvers.core.threads import inner_kernel, kernel

HANDLED, LEFTOVER = range(2)


class Market(NamedTuple):
    # Lanes are sorted by hub.
    first_lane: Integers  # [hub + 1]
    origin: Integers  # [lane]
    customer: Integers  # [lane]
    external_cost: Floats  # [lane]
    utility: Floats  # [scenario, lane]
    origins: int
    demand: Floats  # [customer]
    probability: Floats  # [scenario]


class Levels(NamedTuple):
    """A level is a hub with a number of its free periods. It lists all such sets, or has one row that mixes periods."""

    first_level: Integers  # [hub + 1]
    whole: Floats  # [level]
    periods: Integers  # [level]
    first_row: Integers  # [level + 1]
    is_mixed: Flags  # [level]
    shares: Floats  # [level, period], of a mixed one
    working: Floats  # [row, scenario]
    cost: Floats  # [row]
    # Infinite cost marks a period that is not free.
    period_working: Floats  # [hub, period, scenario]
    period_cost: Floats  # [hub, period]


class Queues(NamedTuple):
    """For one hub, by scenario and kind of flow: the customers with a positive margin, the best first."""

    size: Integers
    lane: Integers
    margin: Floats
    # Summed over those before.
    amount: Floats
    earned: Floats


@inner_kernel
def _line_up(market: Market, prices: Floats, hub: int, day: int, queues: Queues, best: Floats, lanes: Integers) -> None:
    for customer in range(len(market.demand)):
        best[HANDLED, customer] = best[LEFTOVER, customer] = 0.0
    for lane in range(market.first_lane[hub], market.first_lane[hub + 1]):
        customer = market.customer[lane]
        price = prices[day, market.origin[lane]] + prices[day, market.origins + customer]
        if market.utility[day, lane] - price > best[HANDLED, customer]:
            best[HANDLED, customer], lanes[HANDLED, customer] = market.utility[day, lane] - price, lane
        if -market.external_cost[lane] - price > best[LEFTOVER, customer]:
            best[LEFTOVER, customer], lanes[LEFTOVER, customer] = -market.external_cost[lane] - price, lane
    for kind in range(2):
        size, margins, order = 0, queues.margin[day, kind], queues.lane[day, kind]
        for customer in range(len(market.demand)):
            if best[kind, customer] > 0:
                at, size = size, size + 1
                while at and margins[at - 1] < best[kind, customer]:
                    margins[at], order[at], at = margins[at - 1], order[at - 1], at - 1
                margins[at], order[at] = best[kind, customer], lanes[kind, customer]
        queues.size[day, kind], margins[size] = size, 0.0
        for at in range(size):
            demand = market.demand[market.customer[order[at]]]
            queues.amount[day, kind, at + 1] = queues.amount[day, kind, at] + demand
            queues.earned[day, kind, at + 1] = queues.earned[day, kind, at] + demand * margins[at]


@inner_kernel
def _reach(queues: Queues, day: int, kind: int, amount: float) -> tuple[float, float]:
    """What so much earns, and the margin of the next unit."""
    at = 0
    while at < queues.size[day, kind] and queues.amount[day, kind, at + 1] <= amount:
        at += 1
    margin = queues.margin[day, kind, at]
    return queues.earned[day, kind, at] + margin * (amount - queues.amount[day, kind, at]), margin


@inner_kernel
def _most_handled(queues: Queues, day: int, whole: float) -> float:
    """Beyond this, the whole capacity earns more on leftovers."""
    handled, left = 0, 0
    while queues.margin[day, LEFTOVER, left] > 0:
        if queues.margin[day, HANDLED, handled] >= queues.margin[day, LEFTOVER, left]:
            handled += 1
            if queues.amount[day, HANDLED, handled] + queues.amount[day, LEFTOVER, left] >= whole:
                break
        else:
            left += 1
            if queues.amount[day, HANDLED, handled] + queues.amount[day, LEFTOVER, left] >= whole:
                return queues.amount[day, HANDLED, handled]
    return whole - queues.amount[day, LEFTOVER, left]


@inner_kernel
def _earning(queues: Queues, day: int, working: float, most: float, whole: float) -> tuple[float, float]:
    """With the price of working capacity."""
    earned, margin = _reach(queues, day, HANDLED, min(working, most))
    if queues.size[day, LEFTOVER]:
        more, lost = _reach(queues, day, LEFTOVER, whole - min(working, most))
        earned, margin = earned + more, margin - lost
    return earned, margin if working < most else 0.0


@kernel
def _mix(market: Market, levels: Levels, queues: Queues, hub: int, level: int, most: Floats, steps: int) -> float:
    """Shifts shares from the worst period to the best. The value is concave in them, so its tangent bounds it."""
    row, shares, periods = levels.first_row[level], levels.shares[level], levels.period_working[hub]
    working, costs, whole = levels.working[row], levels.period_cost[hub], levels.whole[level]
    slopes, gains, bound = np.empty(len(most)), np.empty(len(costs)), np.inf
    for step in range(steps + 1):
        value = -levels.cost[row]
        for day in range(len(most)):
            earned, margin = _earning(queues, day, working[day], most[day], whole)
            value, slopes[day] = value + market.probability[day] * earned, market.probability[day] * margin
        best, worst = -1, -1
        for period in range(len(costs)):
            gain = 0.0
            for day in range(len(most)):
                gain += slopes[day] * periods[period, day]
            gains[period] = gain - costs[period] if costs[period] < np.inf else -np.inf
            if shares[period] > 0:
                value -= shares[period] * gains[period]
                worst = period if worst < 0 or gains[period] < gains[worst] else worst
            best = period if shares[period] < 1 and (best < 0 or gains[period] > gains[best]) else best
        is_settled = gains[best] <= gains[worst]
        for _ in range(levels.periods[level]):
            top = gains.argmax()
            value, gains[top] = value + gains[top], -np.inf
        bound = min(bound, value)
        if step == steps or is_settled:
            break
        low, high = 0.0, min(1 - shares[best], shares[worst])
        for attempt in range(5):
            middle, slope = (low + high) / 2 if attempt else high, costs[worst] - costs[best]
            for day in range(len(most)):
                change = periods[best, day] - periods[worst, day]
                slope += (
                    market.probability[day]
                    * change
                    * _earning(queues, day, working[day] + middle * change, most[day], whole)[1]
                )
            low, high = (middle, high) if slope > 0 else (low, middle)
            if low == high:
                break
        moved = (low + high) / 2
        shares[best], shares[worst] = shares[best] + moved, shares[worst] - moved
        levels.cost[row] += moved * (costs[best] - costs[worst])
        for day in range(len(most)):
            working[day] += moved * (periods[best, day] - periods[worst, day])
    return bound


@inner_kernel
def _ship(market: Market, queues: Queues, day: int, kind: int, amount: float, weight: float, shipped: Floats) -> None:
    for at in range(queues.size[day, kind]):
        if queues.amount[day, kind, at] >= amount:
            break
        lane, flow = (
            queues.lane[day, kind, at],
            min(amount, queues.amount[day, kind, at + 1]) - queues.amount[day, kind, at],
        )
        shipped[day, market.origin[lane]] += weight * flow
        shipped[day, market.origins + market.customer[lane]] += weight * flow


@kernel
def value_hubs(
    hubs: Integers,
    market: Market,
    levels: Levels,
    prices: Floats,
    weights: Floats,
    softness: float,
    values: Floats,
    shipped: Floats,
) -> None:
    """Fills `values` by level. With softness, it does so only for levels with a weight, and also fills `shipped`.

    That is [hub, scenario, origin or customer], for a blend of each level's sets whose values are within the softness.
    """
    days, size = len(market.probability), len(market.demand) + 1
    shape = (days, 2, size)
    queues = Queues(
        np.zeros((days, 2), np.int64), np.zeros(shape, np.int64), np.zeros(shape), np.zeros(shape), np.zeros(shape)
    )
    best, lanes, most, totals = (
        np.zeros((2, size)),
        np.zeros((2, size), np.int64),
        np.zeros(days),
        np.zeros(len(levels.cost)),
    )
    for hub in hubs:
        is_lined_up = False
        for level in range(levels.first_level[hub], levels.first_level[hub + 1]):
            whole, rows = levels.whole[level], range(levels.first_row[level], levels.first_row[level + 1])
            if whole == 0 or (softness and not weights[level]):
                continue
            for day in range(days):
                if not is_lined_up:
                    _line_up(market, prices, hub, day, queues, best, lanes)
                most[day] = _most_handled(queues, day, whole)
            is_lined_up, values[level] = True, -np.inf
            for row in rows:
                if levels.is_mixed[level]:
                    totals[row] = _mix(
                        market, levels, queues, hub, level, most, 2 if softness else 12 if weights[level] else 3
                    )
                else:
                    totals[row] = -levels.cost[row]
                    for day in range(days):
                        totals[row] += (
                            market.probability[day]
                            * _earning(queues, day, levels.working[row, day], most[day], whole)[0]
                        )
                values[level] = max(values[level], totals[row])
            if not softness:
                continue
            total = 0.0
            for row in rows:
                totals[row] = math.exp((totals[row] - values[level]) / softness)
                totals[row] *= totals[row] > 0.03
                total += totals[row]
            for row in rows:
                for day in range(days if totals[row] else 0):
                    handled, weight = min(levels.working[row, day], most[day]), weights[level] * totals[row] / total
                    _ship(market, queues, day, HANDLED, handled, weight, shipped[hub])
                    _ship(market, queues, day, LEFTOVER, whole - handled, weight, shipped[hub])
