"""Steps that change the scenarios' costs, so that they come to agree."""

from dataclasses import dataclass, field

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.hedging.engine import Hedging, Step


@dataclass
class ScaledCosts:
    """Global and local adjustment: what few choose gets dearer for all, and what a scenario alone does, for it."""

    # They must be positive, since they are only ever multiplied.
    costs: Floats  # [variable]
    rate: float = 1.1
    # A reference within this of 0 or 1 is a trend, and a scenario this far from the reference is an outlier.
    trend: float = 0.3
    outlier: float = 0.6
    _factors: Floats | float = field(default=1.0, init=False)

    def __call__(self, state: Hedging) -> None:
        reference, away = state.reference, state.choices - state.reference
        self._factors = self._factors * self.rate ** (1.0 * (reference < self.trend) - (reference > 1 - self.trend))
        local = self.rate ** (np.sign(away) * (np.abs(away) >= self.outlier))
        state.extra = self.costs * (self._factors * local - 1)


@dataclass
class Multipliers:
    """The augmented Lagrangian's multipliers and its penalty, which is linear on binary variables."""

    penalty: Floats  # [variable]
    growth: Floats | float
    _multipliers: Floats | float = field(default=0.0, init=False)

    def __call__(self, state: Hedging) -> None:
        self._multipliers = self._multipliers + self.penalty * (state.choices - state.reference)
        self.penalty = self.penalty * self.growth
        state.extra = self._multipliers + self.penalty * (0.5 - state.reference)


def together(*steps: Step) -> Step:
    """The sum of the extra costs that several steps set."""

    def add_up(state: Hedging) -> None:
        total = np.zeros_like(state.extra)
        for step in steps:
            step(state)
            total += state.extra
        state.extra = total

    return add_up
