"""Up to three really different paths between two nodes: each search pays extra on the streets of those before it."""

import heapq
from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from solvers.core.arrays import Floats, Integers
from solvers.core.threads import kernel

MOST_PATHS, SEARCHES, PENALTY = 3, 5, 1.4
# A further path has at most this share of its weight in common with any other, and this times the weight of the best.
MOST_SHARED, MOST_STRETCH = 0.6, 1.5


class Graph:
    """Weights are positive, and arcs may be parallel. Arcs along the same street count as common ground."""

    def __init__(self, tails: Integers, heads: Integers, weights: Floats, streets: Integers) -> None:
        size, self._arcs = int(max(tails.max(), heads.max())) + 1, np.lexsort((weights, heads, tails))
        self._tails, self._heads, self._weights = tails[self._arcs], heads[self._arcs], weights[self._arcs]
        self._starts, self._streets = np.searchsorted(self._tails, np.arange(size + 1)), streets[self._arcs]
        lightest = np.unique(self._tails * size + self._heads, return_index=True)[1]
        ends = self._heads[lightest], self._tails[lightest]
        self._reversed = sparse.csr_array((self._weights[lightest], ends), (size, size))

    def paths_to(self, end: int, origins: Iterable[int]) -> list[list[Integers]]:
        """For each origin its paths, the lightest first, as positions among the arcs."""
        remaining = csgraph.dijkstra(self._reversed, indices=end)
        return [
            [self._arcs[path] for path in self._paths(origin, end, remaining)] if np.isfinite(remaining[origin]) else []
            for origin in origins
        ]

    def _paths(self, origin: int, end: int, remaining: Floats) -> list[Integers]:
        paths, streets, penalties = list[Integers](), self._streets, np.ones(len(self._streets))
        for _ in range(SEARCHES):
            path = _lightest(
                self._starts, self._tails, self._heads, self._weights, streets, penalties, remaining, origin, end
            )
            if (weights := self._weights[path]).sum() > MOST_STRETCH * remaining[origin] and paths:
                break
            if all(
                weights[np.isin(streets[path], streets[other])].sum() <= MOST_SHARED * weights.sum() for other in paths
            ):
                paths.append(path)
            if len(paths) == MOST_PATHS:
                break
            penalties[streets[path]] *= PENALTY
        return paths


@kernel
def _lightest(
    starts: Integers, tails: Integers, heads: Integers, weights: Floats, streets: Integers, penalties: Floats,
    remaining: Floats, origin: int, end: int,
) -> Integers:  # fmt: skip
    """A*. Penalties only add to the weights, so what remains without them never overestimates."""
    reached, by_arc = np.full(len(remaining), np.inf), np.empty(len(remaining), np.int64)
    reached[origin], waiting = 0.0, [(remaining[origin], origin)]
    while waiting[0][1] != end:
        node = heapq.heappop(waiting)[1]
        for arc in range(starts[node], starts[node + 1]):
            weight = reached[node] + weights[arc] * penalties[streets[arc]]
            if weight < reached[heads[arc]]:
                reached[heads[arc]], by_arc[heads[arc]] = weight, arc
                heapq.heappush(waiting, (weight + remaining[heads[arc]], heads[arc]))
    path, node = [], end
    while node != origin:
        path.append(by_arc[node])
        node = tails[by_arc[node]]
    return np.array(path[::-1])
