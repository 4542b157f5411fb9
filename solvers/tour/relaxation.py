"""The linear relaxation of a round, on some of its edges.

Cuts and branches see only undirected edges. Where costs differ by direction, each edge is split into two arcs, which
are whole as soon as the edges form a round.
"""

import highspy
import numpy as np
from scipy import sparse

from solvers.core.arrays import Flags, Floats, Integers
from solvers.core.highs import ModelStatus, new_highs
from solvers.core.monitor import Monitor
from solvers.tour.parity import parity_cuts
from solvers.tour.separation import Cut, broken_cuts

# A cut is dropped once it has been slack in so many solves.
OLDEST = 4
# Cutting has stalled once some rounds of it close less than this share of the gap.
STALL = 0.02
PROBE_ITERATIONS, ALL_ITERATIONS = 30, 2**31 - 1
# Steepest edge would work its weights out anew after each change of basis, which costs more than the solve.
OPTIONS = {
    "presolve": "off",
    "dual_feasibility_tolerance": 1e-9,
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
}


class Relaxation:
    def __init__(self, cost: Floats, edges: Integers, cuts: list[Cut], clock: Monitor) -> None:
        """`edges` are pairs of stops in order, and sorted."""
        self.edges, self.values = edges, np.zeros(len(edges))
        # For each row after the fixed ones: its cut, if it holds on all edges, and its least value.
        self._cuts, self._least = list[Cut | None](), np.zeros(0)
        self._cost, self._clock, self._is_directed = cost, clock, bool((cost != cost.T).any())
        self._highs, self._ages = new_highs(**OPTIONS), np.zeros(0, int)
        count, ones = len(cost), np.ones(len(edges))
        first, second = (sparse.csr_array((ones, (ends, range(len(edges)))), (count, len(edges))) for ends in edges.T)
        prices, matrix, totals = cost[*edges.T], first + second, np.full(count, 2.0)
        if self._is_directed:
            same = sparse.eye_array(len(edges))
            matrix = sparse.block_array([[None, first, second], [None, second, first], [-same, same, same]])
            prices = np.concatenate([0 * ones, prices, cost.T[*edges.T]])
            totals = np.append(np.ones(2 * count), 0 * ones)
        self._highs.addVars(len(prices), np.zeros(len(prices)), np.ones(len(prices)))
        self._highs.changeColsCost(len(prices), np.arange(len(prices), dtype=np.int32), prices)
        self._add_rows(totals, totals, sparse.csr_array(matrix))
        self._fixed_rows = len(totals)
        self._add(cuts)

    def restrict(self, edges: Integers, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(edges), edges.astype(np.int32), lower, upper)

    @property
    def cuts(self) -> list[Cut]:
        return [cut for cut in self._cuts if cut]

    def tighten(self, cutoff: float, patience: int, with_parity: bool = False) -> float | None:
        """Cuts until none is broken, or the value stalls. It is infinite with no solution, and None if time ran out.

        Parity cuts hold only on its own edges, so others cannot be priced after them.
        """
        history, count = list[float](), len(self._cost)
        while (value := self.solve()) is not None and value < cutoff:
            columns = np.array(self._highs.getSolution().col_value).reshape(-1, len(self.edges))
            self.values, is_fractional = columns[0], np.minimum(columns[0], 1 - columns[0]).max() > 0.1
            history.append(value)
            if is_fractional and len(history) > patience and value - history[-1 - patience] < STALL * (cutoff - value):
                break
            cuts = broken_cuts(count, self.edges, self.values, with_blossoms=not with_parity)
            rows = least = np.zeros(0)
            if with_parity and is_fractional:
                rows, least = parity_cuts(count, self.edges, columns, 10 + count // 20)
            if not cuts and not len(least):
                break
            self._drop_slack_cuts()
            self._add(cuts)
            if len(least):
                self._add_cuts([None] * len(least), least, rows)
        return value

    def solve(self) -> float | None:
        if self._clock.must_stop:
            return None
        # HiGHS counts its time limit over all runs.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + self._clock.seconds_left + 1e-3)
        self._highs.run()
        if (status := self._highs.getModelStatus()) == ModelStatus.kInfeasible:
            return np.inf
        return float(self._highs.getObjectiveValue()) if status == ModelStatus.kOptimal else None

    def probe(self, edge: int) -> list[float]:
        """Estimates of the value without this edge, and with it."""
        basis: highspy.HighsBasis = self._highs.getBasis()
        values = []
        self._highs.setOptionValue("simplex_iteration_limit", PROBE_ITERATIONS)
        for side in (0.0, 1.0):
            self._highs.changeColBounds(edge, side, side)
            values.append(self.solve() or self._highs.getObjectiveValue())
            self._highs.changeColBounds(edge, 0.0, 1.0)
            self._highs.setBasis(basis)
        self._highs.setOptionValue("simplex_iteration_limit", ALL_ITERATIONS)
        return values

    @property
    def fractions(self) -> Floats:
        return np.asarray(np.minimum(self.values, 1 - self.values))

    def edge_prices(self) -> Floats:
        """The reduced costs of its own edges."""
        prices = np.array(self._highs.getSolution().col_dual).reshape(-1, len(self.edges))
        return np.asarray(prices[0] + prices[1:].min(axis=0) if self._is_directed else prices[0])

    def price(self) -> tuple[float, Floats]:
        """A bound on every round, and what each edge [first, second] adds to it at least."""
        count, duals = len(self._cost), np.array(self._highs.getSolution().row_dual)
        leaving, entering = duals[:count], duals[count : 2 * count] if self._is_directed else duals[:count]
        reduced, bound = self._cost - leaving[:, None] - entering, leaving.sum() + entering.sum()
        reduced = np.minimum(reduced, reduced.T)
        active = [(cut, dual) for cut, dual in zip(self.cuts, duals[self._fixed_rows :], strict=True) if dual > 0]
        inside = np.array([cut.handle for cut, _ in active], dtype=float).reshape(-1, count)
        crossing = (inside.T * [dual for _, dual in active]) @ (1 - inside)
        reduced -= crossing + crossing.T
        for cut, dual in active:
            reduced[*cut.teeth.T] += 2 * dual
            bound += dual * cut.least
        reduced[np.tri(count, dtype=bool)] = np.inf
        return float(bound + reduced[reduced < 0].sum()), reduced

    def _add(self, cuts: list[Cut]) -> None:
        if cuts:
            keys = self.edges[:, 0] * len(self._cost) + self.edges[:, 1]
            rows = np.array([cut.row(self.edges, keys) for cut in cuts])
            self._add_cuts([*cuts], np.array([cut.least for cut in cuts]), rows)

    def _add_cuts(self, cuts: list[Cut | None], least: Floats, rows: Floats) -> None:
        self._add_rows(least, np.full(len(cuts), np.inf), sparse.csr_array(rows))
        self._cuts, self._least = self._cuts + cuts, np.append(self._least, least)
        self._ages = np.append(self._ages, np.zeros(len(cuts), int))

    def _add_rows(self, lower: Floats, upper: Floats, rows: sparse.csr_array) -> None:
        starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        self._highs.addRows(len(lower), lower, upper, rows.nnz, starts, columns, rows.data)

    def _drop_slack_cuts(self) -> None:
        sums = np.array(self._highs.getSolution().row_value)[self._fixed_rows :]
        self._ages = (self._ages + 1) * (sums > self._least + 1e-6)
        is_old: Flags = self._ages > OLDEST
        if is_old.sum() > 10:
            self._highs.deleteRows(int(is_old.sum()), (self._fixed_rows + np.flatnonzero(is_old)).astype(np.int32))
            self._cuts = [self._cuts[at] for at in np.flatnonzero(~is_old)]
            self._least, self._ages = self._least[~is_old], self._ages[~is_old]
