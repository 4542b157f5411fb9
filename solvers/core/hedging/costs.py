"""Steps that change the scenarios' costs, so that they come to agree."""

from dataclasses import dataclass, field

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.hedging.engine import Hedging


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
