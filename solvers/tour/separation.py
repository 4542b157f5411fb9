"""Finds the subtour and blossom inequalities that a fractional round breaks."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from solvers.core.arrays import Flags, Floats, Integers
from solvers.core.threads import kernel

TOLERANCE, LEAST_VIOLATION = 1e-6, 1e-3


@dataclass(frozen=True)
class Cut:
    """The edges that leave the handle sum to at least `least`, where those that are teeth count negatively."""

    handle: Flags  # [stop]
    teeth: Integers  # [tooth, its two stops in order]
    violation: float

    @classmethod
    def around(cls, side: Flags, violation: float, teeth: Integers | None = None) -> "Cut":
        return cls(side ^ side[0], np.zeros((0, 2), int) if teeth is None else teeth, violation)

    @property
    def least(self) -> float:
        return 1.0 - len(self.teeth) if len(self.teeth) else 2.0

    def row(self, edges: Integers, keys: Integers) -> Floats:
        """`keys` number the edges, in rising order."""
        row = (self.handle[edges[:, 0]] != self.handle[edges[:, 1]]).astype(float)
        own = self.teeth @ [len(self.handle), 1]
        positions = np.searchsorted(keys, own) % len(keys)
        row[positions[keys[positions] == own]] = -1.0
        return row


def broken_cuts(count: int, edges: Integers, values: Floats, with_blossoms: bool) -> list[Cut]:
    edges, values = edges[values > TOLERANCE], values[values > TOLERANCE]
    if (parts := _components(count, edges)).max():
        return [Cut.around(parts == part, 2.0) for part in range(parts.max() + 1)]
    is_whole = values > 1 - TOLERANCE
    if is_whole.all():
        return []
    # Where a subtour inequality is broken, so is one that keeps each run of whole edges on one side.
    runs = _components(count, edges[is_whole])
    sides = light_cuts(_matrix(runs, edges, values), 2 - LEAST_VIOLATION, 1 - TOLERANCE)[:, runs]
    cuts = [Cut.around(side, 3 - values[side[edges[:, 0]] != side[edges[:, 1]]].sum()) for side in sides]
    parts = _components(count, edges[~is_whole])
    for part in np.flatnonzero((np.bincount(parts) > 2) & with_blossoms):
        stops = np.flatnonzero(parts == part)
        is_inside = (parts[edges] == part).all(axis=1)
        weights = _matrix(
            np.arange(len(stops)), np.searchsorted(stops, edges[is_inside]), np.minimum(values, 1 - values)[is_inside]
        )
        for side in (np.ones(len(stops), bool), *(sides := light_cuts(weights, 1 - LEAST_VIOLATION, 1.0)), *~sides):
            if side.sum() > 2:
                handle = np.zeros(count, bool)
                handle[stops[side]] = True
                cuts += _blossom(handle, edges, values)
    # Blossoms with the same teeth differ little.
    cuts.sort(key=lambda cut: cut.violation)
    distinct = {cut.teeth.tobytes() or cut.handle.tobytes(): cut for cut in cuts}.values()
    return sorted(distinct, key=lambda cut: -cut.violation)[: 10 + count // 10]


def tight_sets(count: int, edges: Integers, values: Floats, slack: float) -> Flags:
    """[set, stop]: some that a round only just enters and leaves, the smallest first."""
    runs = _components(count, edges[values > 1 - TOLERANCE])
    weights, found = _matrix(runs, edges, values), []
    # The search meets other sets when it starts elsewhere.
    for shift in range(0, len(weights), len(weights) // 3 + 1):
        sides = light_cuts(np.roll(weights, shift, (0, 1)), 2 + slack, 1 - TOLERANCE)
        found.append(np.roll(sides, -shift, 1)[:, runs])
    sets = np.vstack(found)
    sets ^= 2 * sets.sum(axis=1, keepdims=True) > count
    return np.array(
        sorted({side.tobytes(): side for side in sets if side.sum() > 2}.values(), key=np.sum), bool
    ).reshape(-1, count)


def _blossom(handle: Flags, edges: Integers, values: Floats) -> list[Cut]:
    """With the odd set of teeth that this handle breaks most."""
    crossing = np.flatnonzero(handle[edges[:, 0]] != handle[edges[:, 1]])
    own = values[crossing]
    is_tooth = own > 0.5
    if len(own) and is_tooth.sum() % 2 == 0:
        is_tooth[np.abs(own - 0.5).argmin()] ^= True
    violation = 1 - np.abs(own - is_tooth).sum()
    is_broken = is_tooth.sum() > 2 and violation > 50 * LEAST_VIOLATION
    return [Cut.around(handle, violation, edges[crossing[is_tooth]])] if is_broken else []


def _components(count: int, edges: Integers) -> Integers:
    graph = sparse.csr_array((np.ones(len(edges)), tuple(edges.T)), (count, count))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1])


def _matrix(groups: Integers, edges: Integers, values: Floats) -> Floats:
    weights = np.zeros((groups.max() + 1,) * 2)
    np.add.at(weights, tuple(groups[edges].T), values)
    np.fill_diagonal(weights, 0.0)
    return np.asarray(weights + weights.T)


@kernel
def light_cuts(weights: Floats, limit: float, heavy: float) -> Flags:
    """[cut, node]: those lighter than `limit` that Stoer and Wagner's search meets. Heavy edges are never cut."""
    count = len(weights)
    group, nodes, pull = np.arange(count), np.arange(count), np.zeros(count)
    sides, found = np.zeros((count, count), np.bool_), 0
    for left in range(count, 1, -1):
        # Order the nodes by their pull to those before them, until a heavy edge shows.
        pull[:] = 0.0
        for at in range(1, left):
            last, best = nodes[at - 1], at
            for other in range(at, left):
                pull[nodes[other]] += weights[last, nodes[other]]
                if pull[nodes[other]] > pull[nodes[best]]:
                    best = other
            nodes[at], nodes[best] = nodes[best], nodes[at]
            if weights[last, nodes[at]] >= heavy:
                break
        kept, merged, weight = nodes[at - 1], nodes[at], 0.0
        nodes[at] = nodes[left - 1]
        for other in nodes[: left - 1]:
            weight += weights[merged, other]
            weights[kept, other] += weights[merged, other]
            weights[other, kept] = weights[kept, other]
        weights[kept, kept] = 0.0
        for node in range(count):
            sides[found, node] = group[node] == merged
            if group[node] == merged:
                group[node] = kept
        found += weight < limit
    return sides[:found]
