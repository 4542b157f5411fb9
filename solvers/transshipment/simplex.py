"""A dual simplex method for one scenario's flows, which goes on from its last basis when the capacities change.

Rows are the origins, the customers, each hub's working capacity and each hub's whole capacity. Columns are each lane's
handled flow, each lane's leftover, and then a slack for each row; a customer's is demand unmet, at a penalty.
There are few rows and at most four ones in a column, so the inverse is kept dense and the matrix not at all.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.threads import inner_kernel, kernel

PIVOT = 1e-7
PIVOTS_BETWEEN_INVERSIONS = 400


class Lanes(NamedTuple):
    """With each lane's rows. Its hub's row of whole capacity is `hubs` further on."""

    origin: Integers
    customer: Integers
    hub: Integers
    hubs: int
    external_cost: Floats
    utility: Floats  # [scenario, lane]
    slack_value: Floats  # [row]
    # Smaller amounts and smaller reduced costs are rounding errors.
    dust: float
    tie: float


class Bases(NamedTuple):
    columns: Integers  # [scenario, row]
    inverse: Floats  # [scenario, row, row]
    # Since the last inversion; negative before the first.
    pivots: Integers  # [scenario]
    amounts: Floats  # [scenario, row], of the basic columns
    prices: Floats  # [scenario, row]


@inner_kernel
def _value_of(lanes: Lanes, day: int, column: int) -> float:
    count = len(lanes.hub)
    if column < count:
        return lanes.utility[day, column]
    return -lanes.external_cost[column - count] if column < 2 * count else lanes.slack_value[column - 2 * count]


@inner_kernel
def _times_column(lanes: Lanes, vector: Floats, column: int) -> float:
    count = len(lanes.hub)
    if column >= 2 * count:
        return vector[column - 2 * count]
    lane = column if column < count else column - count
    total = vector[lanes.origin[lane]] + vector[lanes.customer[lane]] + vector[lanes.hub[lane] + lanes.hubs]
    return total + vector[lanes.hub[lane]] if column < count else total


@inner_kernel
def _pivot(lanes: Lanes, inverse: Floats, row: int, column: int) -> None:
    scale, own = 1 / _times_column(lanes, inverse[row], column), inverse[row]
    for at in range(len(own)):
        own[at] *= scale
    for other in range(len(own)):
        target = inverse[other]
        factor = _times_column(lanes, target, column)
        if other != row and abs(factor) > 1e-13:
            for at in range(len(own)):
                target[at] -= factor * own[at]


@kernel
def _invert(lanes: Lanes, bases: Bases, day: int) -> None:
    """Brings the basic columns into the slack basis one by one. The first basis has each customer's best column."""
    rows, slacks, inverse = len(lanes.slack_value), 2 * len(lanes.hub), bases.inverse[day]
    wanted, columns = bases.columns[day].copy(), bases.columns[day]
    if bases.pivots[day] < 0:
        for row in range(rows):
            wanted[row] = slacks + row
        for column in range(slacks):
            row = lanes.customer[column % len(lanes.hub)]
            if _value_of(lanes, day, column) > _value_of(lanes, day, wanted[row]):
                wanted[row] = column
    is_free = np.ones(rows, np.bool_)
    for row in range(rows):
        columns[row] = slacks + row
        for at in range(rows):
            inverse[row, at] = row == at
        if wanted[row] >= slacks:
            is_free[wanted[row] - slacks] = False
    for column in wanted:
        best, largest = -1, PIVOT
        for row in range(rows if column < slacks else 0):
            if is_free[row] and abs(_times_column(lanes, inverse[row], column)) > largest:
                best, largest = row, abs(_times_column(lanes, inverse[row], column))
        if best >= 0:
            _pivot(lanes, inverse, best, column)
            columns[best], is_free[best] = column, False
    bases.pivots[day] = 0


@inner_kernel
def _entering(lanes: Lanes, day: int, weights: Floats, prices: Floats) -> tuple[int, float]:
    """The ratio test. Among near ties, the tolerance favours the larger pivot."""
    count, best, least, utility = len(lanes.hub), -1, np.inf, lanes.utility[day]
    for lane in range(count):
        origin, customer, hub = np.uintp(lanes.origin[lane]), np.uintp(lanes.customer[lane]), np.uintp(lanes.hub[lane])
        whole = np.uintp(lanes.hub[lane] + lanes.hubs)
        left = weights[origin] + weights[customer] + weights[whole]
        handled = left + weights[hub]
        price = prices[origin] + prices[customer] + prices[whole] + lanes.tie
        if price + prices[hub] - utility[lane] < least * -min(handled, 0.0) and handled < -PIVOT:
            best, least = lane, (price + prices[hub] - utility[lane]) / -handled
        if price + lanes.external_cost[lane] < least * -min(left, 0.0) and left < -PIVOT:
            best, least = count + lane, (price + lanes.external_cost[lane]) / -left
    for row in range(len(prices)):
        if weights[row] < -PIVOT and prices[row] - lanes.slack_value[row] + lanes.tie < least * -weights[row]:
            best, least = 2 * count + row, (prices[row] - lanes.slack_value[row] + lanes.tie) / -weights[row]
    if best < 0:
        return best, 0.0
    return best, (_times_column(lanes, prices, best) - _value_of(lanes, day, best)) / -_times_column(
        lanes, weights, best
    )


@kernel
def solve_days(days: Integers, lanes: Lanes, bases: Bases, limits: Floats, values: Floats) -> None:
    """A scenario's value is NaN if the method fails, which rounding errors could make it do."""
    rows = len(lanes.slack_value)
    for day in days:
        if not 0 <= bases.pivots[day] < PIVOTS_BETWEEN_INVERSIONS:
            _invert(lanes, bases, day)
        inverse, columns, amounts, prices = (
            bases.inverse[day],
            bases.columns[day],
            bases.amounts[day],
            bases.prices[day],
        )
        prices[:], values[day] = 0.0, np.nan
        for row in range(rows):
            value = _value_of(lanes, day, columns[row])
            for at in range(rows):
                prices[at] += value * inverse[row, at]
        for _ in range(200 * rows):
            leaving, worst, total = -1, 0.0, 0.0
            for row in range(rows):
                amount, norm = 0.0, 0.0
                for at in range(rows):
                    amount += inverse[row, at] * limits[day, at]
                    norm += inverse[row, at] ** 2
                amounts[row], total = amount, total + amount * _value_of(lanes, day, columns[row])
                if amount < -lanes.dust and amount**2 > worst * norm:
                    leaving, worst = row, amount**2 / norm
            if leaving < 0:
                values[day] = total
                break
            column, step = _entering(lanes, day, inverse[leaving], prices)
            if column < 0:
                break
            for at in range(rows):
                prices[at] += step * inverse[leaving, at]
            _pivot(lanes, inverse, leaving, column)
            columns[leaving] = column
            bases.pivots[day] += 1
