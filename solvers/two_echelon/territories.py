"""Lists the ways to share the customers among the satellites whose lower bounds are the least."""

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.subsets import cheapest_splits, cheapest_supersets, subset_sums
from solvers.core.threads import kernel
from solvers.two_echelon.data import Data
from solvers.two_echelon.problem import Problem
from solvers.two_echelon.tables import Tables

MOST_LISTED, MOST_STEPS = 20_000, 200_000_000


def promising_territories(
    problem: Problem, data: Data, tables: Tables, cutoff: float
) -> tuple[Integers, Floats, float]:
    """Rows of each satellite's customers, their bounds in rising order, and a bound on all that are not listed."""
    likely, chance = np.flatnonzero(problem.probability), problem.probability[problem.probability > 0]
    own = np.tensordot(chance, tables.vans[likely], 1)
    for costs, site in zip(own, problem.satellites, strict=True):
        costs += subset_sums(data.allocation_cost[:, site].copy())
        costs[0 if problem.must_open[site] else 1 :] += problem.fixed_cost[site]
    rest = np.empty((len(own) + 1, own.shape[1]))
    rest[-1], rest[-1, 0], rest[-2] = np.inf, 0.0, own[-1]
    for at in range(len(own) - 2, -1, -1):
        rest[at] = cheapest_splits(own[at], rest[at + 1])

    trucks = np.array([cheapest_supersets(each) for each in np.tensordot(chance, tables.trucks[likely], 1)])
    # [group, satellite, satellites so far], where the group still needs that satellite or a later one.
    sets = np.arange(trucks.shape[1])
    with_one_more = np.stack(
        [trucks[:, sets | 1 << at] for at in range(len(own))] + [np.full(trucks.shape, np.inf)], axis=1
    )
    with_one_more = np.ascontiguousarray(np.minimum.accumulate(with_one_more[:, ::-1], axis=1)[:, ::-1])

    floor = tables.centres_floor + float(data.allocation_cost[:, data.centres].min(axis=1).sum())
    rows, bounds, limit, is_whole = _search(own, rest, tables.groups, trucks, with_one_more, cutoff - floor)
    order = np.argsort(bounds, kind="stable")
    return (
        rows[order],
        floor + bounds[order],
        floor + (limit if is_whole else rest[0, -1] + with_one_more[tables.groups > 0, 0, 0].sum()),
    )


@kernel
def _search(
    own: Floats, rest: Floats, groups: Integers, trucks: Floats, with_one_more: Floats, limit: float
) -> tuple[Integers, Floats, float, bool]:
    count = len(own)
    rows, bounds, listed = np.empty((MOST_LISTED, count), np.int64), np.empty(MOST_LISTED), 0
    left, taken, spent = np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64), np.zeros(count + 1)
    visited = np.zeros((count + 1, len(groups)), np.int64)
    left[0], taken[0], depth = own.shape[1] - 1, own.shape[1], 0
    for _ in range(MOST_STEPS):
        # The last satellite takes all that are left.
        if taken[depth] == 0 or (depth == count - 1 and taken[depth] <= left[depth]):
            depth -= 1
            if depth < 0:
                break
            continue
        taken[depth] = (taken[depth] - 1) & left[depth]
        others, cost = left[depth] ^ taken[depth], spent[depth] + own[depth, taken[depth]]
        bound = cost + rest[depth + 1, others]
        if bound >= limit:
            continue
        for group in range(len(groups)):
            stops = visited[depth + 1, group] = visited[depth, group] | ((taken[depth] & groups[group] != 0) << depth)
            bound += with_one_more[group, depth + 1, stops] if others & groups[group] else trucks[group, stops]
        if bound >= limit:
            continue
        if depth < count - 1:
            depth += 1
            left[depth], taken[depth], spent[depth] = others, others + 1, cost
            continue
        for at in range(count):
            rows[listed, at] = taken[at]
        bounds[listed], listed = bound, listed + 1
        if listed == MOST_LISTED:
            limit, listed = bounds.mean(), 0
            for row in range(MOST_LISTED):
                if bounds[row] < limit and listed < MOST_LISTED - 1:
                    for at in range(count):
                        rows[listed, at] = rows[row, at]
                    bounds[listed], listed = bounds[row], listed + 1
                else:
                    limit = min(limit, bounds[row])
    return rows[:listed], bounds[:listed], limit, depth < 0
