"""Cuts from parity, which include combs and their directed kin.

If tight constraints add up to an even coefficient on every fractional variable and an odd total, no round can keep
them all tight. See Caprara, Fischetti and Letchford, "On the Separation of Maximally Violated Mod-k Cuts".
"""

import numpy as np
from scipy import sparse

from solvers.core.arrays import Flags, Floats, Integers
from solvers.tour.separation import tight_sets

# Values this near to a whole number count as it, at a cost to the violation.
NEAR, LEAST_VIOLATION = 0.06, 0.3


def parity_cuts(count: int, edges: Integers, values: Floats, most: int) -> tuple[Floats, Floats]:
    """Rows [cut, column] and their least values. `values` [kind, edge] has the edges, and perhaps their two arcs."""
    shares, is_directed = values[0], len(values) > 1
    own = values[1:].ravel() if is_directed else shares
    first, second = (
        sparse.csr_array((np.ones(len(edges)), (ends, range(len(edges)))), (count, len(edges))) for ends in edges.T
    )
    sets, whole = tight_sets(count, edges, shares, 2 * NEAR), np.flatnonzero((shares > 1 - NEAR) & is_directed)
    inside = sparse.vstack([sparse.eye_array(len(edges)).tocsr()[whole], sparse.csr_array(sets[:, edges].all(axis=2))])
    degrees = sparse.block_array([[first, second], [second, first]]) if is_directed else first + second
    rows = sparse.vstack([degrees, sparse.hstack([inside] * (1 + is_directed))]).tocsc()
    totals = np.concatenate([np.full(degrees.shape[0], 1 + (not is_directed)), 0 * whole + 1, sets.sum(axis=1) - 1])
    is_one, is_fractional = own > 1 - NEAR, (own > NEAR) & (own <= 1 - NEAR)
    sums = _odd_sums(rows[:, is_fractional].toarray() > 0, (totals - rows @ is_one) % 2 > 0)
    is_odd = (rows.T @ sums.T.astype(float)).T % 2
    by_whole, by_set = np.split(sums[:, degrees.shape[0] :].astype(float), [len(whole)], axis=1)
    # Each constraint's slack is a whole number in any round, and these cannot all be 0.
    cuts = np.hstack([np.zeros((len(sums), len(edges) * is_directed)), is_odd * (1 - 2 * is_one)])
    cuts[:, : len(edges)] += by_set @ (sets[:, edges[:, 0]] != sets[:, edges[:, 1]]) / 2
    cuts[:, whole] -= by_whole
    least = 1 + by_set.sum(axis=1) - by_whole.sum(axis=1) - is_odd @ is_one
    violation = least - cuts @ values.ravel()
    depth = violation / np.sqrt(np.square(cuts).sum(axis=1) + 1)
    best = np.argsort(-depth)[:most]
    best = best[violation[best] > LEAST_VIOLATION]
    return cuts[best], least[best]


def _odd_sums(rows: Flags, is_odd: Flags) -> Flags:
    """[sum, row]: sets of rows that cancel modulo 2, while their `is_odd` do not. Numbers serve as sets of bits."""
    pivots: dict[int, tuple[int, int, bool]] = {}
    found, size = [], len(rows) // 8 + 1
    for number, (packed, odd) in enumerate(zip(np.packbits(rows, axis=1), is_odd.tolist(), strict=True)):
        bits, members = int.from_bytes(packed.tobytes()), 1 << number
        while bits and (pivot := pivots.get(bits.bit_length())):
            bits, members, odd = bits ^ pivot[0], members ^ pivot[1], odd ^ pivot[2]
        if bits:
            pivots[bits.bit_length()] = bits, members, odd
        elif odd:
            found.append(members.to_bytes(size, "little"))
    packed = np.frombuffer(b"".join(found), np.uint8).reshape(-1, size)
    return np.unpackbits(packed, axis=1, count=len(rows), bitorder="little") > 0
