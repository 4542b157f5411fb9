"""Chooses the variable to branch on: pseudo-costs, started by trial solves."""

import math

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.master import Master

WHOLE = 1e-6
# The best few candidates are tried in the LP until each direction has been seen this often.
CANDIDATES = 8
RELIABLE = 2


class Branching:
    """Learns how much the bound rises when each variable is pushed down (0) or up (1)."""

    def __init__(self, master: Master, size: int) -> None:
        self._master = master
        self._totals = np.zeros((2, size))
        self._counts = np.zeros((2, size))

    def record(self, variable: int, direction: int, distance: float, gain: float) -> None:
        if distance > WHOLE and math.isfinite(gain):
            self._totals[direction, variable] += max(gain, 0.0) / distance
            self._counts[direction, variable] += 1

    def choose(self, point: Floats, lower: Floats, upper: Floats, bound: float, cutoff: float) -> int:
        is_fractional = np.abs(point - point.round()) > WHOLE
        if not is_fractional.any():
            # A costed choice that its cuts do not close off: branch until it stands alone.
            return int(np.argmax(np.where(lower < upper, point, -1.0)))
        for variable in np.argsort(-self._scores(point))[:CANDIDATES]:
            if is_fractional[variable] and self._counts[:, variable].min() < RELIABLE:
                for direction in (0, 1):
                    trial_lower, trial_upper = lower.copy(), upper.copy()
                    trial_lower[variable] = trial_upper[variable] = direction
                    # No cutoff is low enough to miss, so the trial is one solve of the loaded rows.
                    trial = self._master.solve(trial_lower, trial_upper, -math.inf)
                    reached = min(trial.bound, cutoff) if trial else cutoff
                    self.record(variable, direction, abs(direction - point[variable]), reached - bound)
        return int(np.argmax(np.where(is_fractional, self._scores(point), -1.0)))

    def _scores(self, point: Floats) -> Floats:
        typical = (self._totals.sum(axis=1) + 1e-12) / np.maximum(self._counts.sum(axis=1), 1)
        down, up = (self._totals + typical[:, None]) / (self._counts + 1)
        return down * point * up * (1 - point)
