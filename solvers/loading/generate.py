"""The instances of the thesis's section 5.5.1."""

from typing import Literal

import numpy as np

from solvers.core.arrays import Floats
from solvers.loading.logsum import HIGHEST, LOWEST
from solvers.loading.problem import Problem

Rule = Literal["uncorrelated", "correlated", "proportional"]
Distribution = Literal["uniform", "gumbel"]
LARGEST = 1_000


def draw_problem(
    sizes: tuple[int, int, int], rule: Rule, share: float, swing: float, distribution: Distribution, seed: int
) -> Problem:
    """`sizes` count items, handlers and scenarios. `share` of all volume fits; `swing` is the thesis's K."""
    (items, handlers, days), random = sizes, np.random.default_rng(seed)
    volume, shape = random.integers(1, LARGEST + 1, items).astype(float), (items, 1 + handlers)
    profits = {
        "uncorrelated": random.integers(1, LARGEST + 1, shape).astype(float),
        "correlated": np.broadcast_to(volume[:, None] + LARGEST / 10, shape),
        "proportional": (volume[:, None] * random.uniform(1, 5, shape)).round(2),
    }[rule]
    highest = swing * (profits[:, :1] + profits[:, 1:]).mean()
    variation = draw_variations(0.0, highest, distribution, (days, handlers), random).round(2)
    return Problem(
        max(float(round(share * volume.sum())), 1.0), volume, profits[:, 0], profits[:, 1:], variation,
        np.full(days, 1 / days), np.zeros(items, bool), np.ones(items, bool),
    )  # fmt: skip


def draw_variations(
    low: float, high: float, distribution: Distribution, shape: tuple[int, int], random: np.random.Generator
) -> Floats:
    shares = random.random(shape)
    if distribution == "gumbel":
        first, last = np.exp(-np.exp([-LOWEST, -HIGHEST]))
        shares = (-np.log(-np.log(first + shares * (last - first))) - LOWEST) / (HIGHEST - LOWEST)
    return low + (high - low) * shares
