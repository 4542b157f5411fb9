"""Dynamic programs over sets that are written as bits."""

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.threads import kernel


@kernel
def lowest_member(members: int) -> int:
    position = 0
    while not members >> position & 1:
        position += 1
    return position


@kernel
def subset_sums(values: Floats) -> Floats:
    sums = np.zeros(1 << len(values))
    for position in range(len(values)):
        for rest in range(1 << position):
            sums[rest | 1 << position] = sums[rest] + values[position]
    return sums


@kernel
def cheapest_partitions(costs: Floats) -> Floats:
    """For each set, the least that its parts cost together."""
    best = np.zeros(len(costs))
    for members in range(1, len(costs)):
        lowest = members & -members
        others = part = members ^ lowest
        least = costs[lowest] + best[others]
        while part:
            least = min(least, costs[part | lowest] + best[others ^ part])
            part = (part - 1) & others
        best[members] = least
    return best


@kernel
def cheapest_splits(first: Floats, second: Floats) -> Floats:
    """For each set, the least that `first` charges for a part of it and `second` for the rest."""
    best = np.empty(len(first))
    for members in range(len(first)):
        part, least = members, first[0] + second[members]
        while part:
            least = min(least, first[part] + second[members ^ part])
            part = (part - 1) & members
        best[members] = least
    return best


@kernel
def cheapest_supersets(costs: Floats) -> Floats:
    best = costs.copy()
    bit = 1
    while bit < len(best):
        for members in range(len(best)):
            best[members] = min(best[members], best[members | bit])
        bit *= 2
    return best


@kernel
def _open_paths(cost: Floats, start: int, stops: Integers) -> Floats:
    """[set, last stop]: Held and Karp's shortest paths from the start."""
    count = len(stops)
    paths, into = np.full((1 << count, count), np.inf), np.empty((count, count))
    for last in range(count):
        paths[1 << last, last] = cost[start, stops[last]]
        for before in range(count):
            into[last, before] = cost[stops[before], stops[last]]
    for members in range(1, 1 << count):
        for last in range(count):
            rest = members ^ 1 << last
            if 0 < rest < members:
                least = np.inf
                for before in range(count):
                    least = min(least, paths[rest, before] + into[last, before])
                paths[members, last] = least
    return paths


@kernel
def tour_costs(cost: Floats, start: int, stops: Integers) -> Floats:
    """For each set of the stops, the shortest round from the start."""
    paths = _open_paths(cost, start, stops)
    tours = np.full(len(paths), np.inf)
    tours[0] = 0.0
    for members in range(1, len(paths)):
        for last in range(len(stops)):
            tours[members] = min(tours[members], paths[members, last] + cost[stops[last], start])
    return tours


@kernel
def shortest_order(cost: Floats, start: int, stops: Integers) -> Integers:
    paths, order = _open_paths(cost, start, stops), stops.copy()
    members, following = len(paths) - 1, start
    for position in range(len(stops) - 1, -1, -1):
        last, least = 0, np.inf
        for stop in range(len(stops)):
            if paths[members, stop] + cost[stops[stop], following] < least:
                last, least = stop, paths[members, stop] + cost[stops[stop], following]
        order[position] = following = stops[last]
        members ^= 1 << last
    return order
