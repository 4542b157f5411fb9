"""The master LP of a Benders search: binary choices, and estimates of what follows from them."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.highs import ModelStatus, new_highs

# Costs are rescaled so that a typical total is this, and no coefficient is above the second figure.
TYPICAL_TOTAL = 100.0
LARGEST_COEFFICIENT = 1e7
VIOLATION = 1e-7
# A cut leaves the LP after this many solves without a part in the bound. It stays in the pool.
IDLE_SOLVES = 8
POOL_ROWS = 20
# Steepest-edge weights would be computed afresh after every new row.
DEVEX = 1


@dataclass(frozen=True)
class Cuts:
    """One cut for each group: estimate[group] + savings[group] @ choice >= constants[group]."""

    constants: Floats
    savings: Floats

    def value(self, point: Floats) -> float:
        return float(self.constants.sum() - self.savings.sum(axis=0) @ point)


@dataclass(frozen=True)
class Relaxation:
    """A node's LP solution. The bound holds whatever the LP's rounding errors."""

    bound: float
    point: Floats
    reduced_costs: Floats


class Master:
    """Minimises cost @ choice + the sum of the estimates, on one warm LP.

    `floors` are values that the estimates can never be below.
    """

    def __init__(self, cost: Floats, floors: Floats, typical_total: float) -> None:
        self._size = len(cost)
        self._unit = typical_total / TYPICAL_TOTAL if typical_total > 0 else 1.0
        self._cost = np.concatenate([cost / self._unit, np.ones(len(floors))])
        self._floors = floors / self._unit
        self._choices = np.arange(self._size, dtype=np.int32)
        self._columns = np.arange(len(self._cost), dtype=np.int32)
        # The pool holds every row as matrix @ (choice, estimates) >= limit.
        self._matrix = np.empty((256, len(self._cost)))
        self._limits = np.empty(256)
        self._last_used = np.zeros(256, dtype=np.int64)
        self._count = 0
        self._loaded = np.empty(0, dtype=np.int64)
        self._solves = 0
        self._highs = new_highs(presolve="off", simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=DEVEX)
        self._highs.addVars(
            len(self._cost),
            np.concatenate([np.zeros(self._size), self._floors]),
            np.concatenate([np.ones(self._size), np.full(len(floors), math.inf)]),
        )
        self._highs.changeColsCost(len(self._cost), self._columns, np.minimum(self._cost, LARGEST_COEFFICIENT))

    def require(self, weights: Floats, limit: float) -> None:
        """Add the constraint weights @ choice >= limit."""
        scale = max(np.abs(weights).max(initial=0.0), abs(limit)) or 1.0
        row = np.zeros((1, len(self._cost)))
        row[0, : self._size] = weights / scale
        self._add(row, np.array([limit / scale]))

    def add_cuts(self, cuts: Cuts) -> None:
        heights = np.maximum(cuts.constants / self._unit - self._floors, 0.0)
        # A binary choice cannot save more than takes the estimate to its floor.
        savings = np.minimum(cuts.savings / self._unit, heights[:, None])
        # Blending a steep cut with the floor keeps it valid and the LP solvable.
        blend = LARGEST_COEFFICIENT / np.maximum(heights, LARGEST_COEFFICIENT)
        rows = np.hstack([savings * blend[:, None], np.eye(len(heights))])
        self._add(rows, self._floors + blend * heights)

    def solve(self, lower: Floats, upper: Floats, cutoff: float) -> Relaxation | None:
        """Solve within bounds on the choices, or stop once the bound reaches the cutoff."""
        self._solves += 1
        if self._solves % IDLE_SOLVES == 0:
            self._unload_idle_rows()
        self._highs.changeColsBounds(self._size, self._choices, lower, upper)
        while True:
            status = self._run()
            if status == ModelStatus.kInfeasible and self._is_infeasible(lower, upper):
                return None
            if status != ModelStatus.kOptimal:
                # With no duals the bound is weak but true, and branching goes on.
                return self._relaxation(np.zeros(len(self._loaded)), (lower + upper) / 2, lower, upper)
            solution = self._highs.getSolution()
            values = np.array(solution.col_value)
            relaxation = self._relaxation(np.array(solution.row_dual), values[: self._size], lower, upper)
            if relaxation.bound >= cutoff or not self._load_violated_rows(values):
                return relaxation

    def bounds_at(self, choices: Floats) -> Floats:
        """What the rows so far say that each of some whole choices must cost at least."""
        rows = self._matrix[: self._count]
        # Not a matrix product: the idle threads of BLAS would spin on the cores that the kernels need.
        shortfalls = self._limits[: self._count] - np.einsum("cv,rv->cr", choices, rows[:, : self._size])
        is_in_group = rows[:, self._size :] > 0
        totals = np.einsum("cv,v->c", choices, self._cost[: self._size])
        for group, floor in enumerate(self._floors):
            totals += shortfalls[:, is_in_group[:, group]].max(axis=1, initial=floor)
        is_allowed = (shortfalls[:, ~is_in_group.any(axis=1)] <= VIOLATION).all(axis=1)
        return np.where(is_allowed, totals * self._unit, math.inf)

    def _run(self) -> ModelStatus:
        self._highs.run()
        if self._highs.getModelStatus() not in (ModelStatus.kOptimal, ModelStatus.kInfeasible):
            self._highs.clearSolver()
            self._highs.run()
        return self._highs.getModelStatus()

    def _is_infeasible(self, lower: Floats, upper: Floats) -> bool:
        """Check the LP's verdict: some sum of the constraints must be out of reach."""
        pool, limits = self._matrix[: self._count], self._limits[: self._count]
        reaches = np.maximum(pool[:, : self._size] * lower, pool[:, : self._size] * upper).sum(axis=1)
        # HiGHS gives no ray where one row alone is out of reach.
        if ((reaches < limits - 1e-9) & ~pool[:, self._size :].any(axis=1)).any():
            return True
        _, has_ray, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
        rows = self._matrix[self._loaded]
        weights = np.where(rows[:, self._size :].any(axis=1), 0.0, np.abs(ray) if has_ray else 0.0)
        total = weights @ rows[:, : self._size]
        reach = total @ np.where(total > 0, upper, lower)
        return bool(reach < weights @ self._limits[self._loaded] - 1e-9 * weights.sum())

    def _relaxation(self, duals: Floats, point: Floats, lower: Floats, upper: Floats) -> Relaxation:
        """Derive the bound from the duals by weak duality, in our own unrounded rows."""
        is_binding = duals > 0
        rows, duals = self._loaded[is_binding], duals[is_binding]
        self._last_used[rows] = self._solves
        total = duals @ self._matrix[rows]
        # An estimate has no upper limit, so its reduced cost must not be negative.
        excess = max(1.0, total[self._size :].max())
        reduced = self._cost - total / excess
        choices = reduced[: self._size]
        bound = duals @ self._limits[rows] / excess + reduced[self._size :] @ self._floors
        bound += choices @ np.where(choices > 0, lower, upper)
        return Relaxation(float(bound) * self._unit, point.clip(lower, upper), choices * self._unit)

    def _add(self, rows: Floats, limits: Floats) -> None:
        start, self._count = self._count, self._count + len(limits)
        if self._count > len(self._limits):
            self._matrix = np.resize(self._matrix, (2 * self._count, len(self._cost)))
            self._limits = np.resize(self._limits, 2 * self._count)
            self._last_used = np.resize(self._last_used, 2 * self._count)
        self._matrix[start : self._count] = rows
        self._limits[start : self._count] = limits
        self._load(np.arange(start, self._count))

    def _load(self, rows: np.ndarray) -> None:
        count, width = len(rows), len(self._cost)
        self._highs.addRows(
            count,
            self._limits[rows],
            np.full(count, math.inf),
            count * width,
            np.arange(0, count * width, width, dtype=np.int32),
            np.tile(self._columns, count),
            self._matrix[rows].ravel(),
        )
        self._last_used[rows] = self._solves
        self._loaded = np.concatenate([self._loaded, rows])

    def _load_violated_rows(self, values: Floats) -> bool:
        violations = self._limits[: self._count] - self._matrix[: self._count] @ values
        violations[self._loaded] = 0.0
        rows = np.flatnonzero(violations > VIOLATION)
        if len(rows):
            self._load(rows[np.argsort(-violations[rows])[:POOL_ROWS]])
        return bool(len(rows))

    def _unload_idle_rows(self) -> None:
        is_idle = self._last_used[self._loaded] < self._solves - IDLE_SOLVES
        if is_idle.any():
            self._highs.deleteRows(int(is_idle.sum()), np.flatnonzero(is_idle).astype(np.int32))
            self._loaded = self._loaded[~is_idle]
