"""Reduces many scenarios to a few weighted representatives, by forward selection."""

import numpy as np

from solvers.core.arrays import Floats, Integers


def reduce_scenarios(features: Floats, probability: Floats, count: int) -> tuple[Integers, Floats]:
    """The scenarios kept, in order, each with the probability of all those that are nearest to it."""
    features = features - features.mean(axis=0)
    squares = np.square(features).sum(axis=1)
    distances = np.sqrt(np.maximum(squares[:, None] + squares - 2 * features @ features.T, 0.0))
    kept: list[int] = []
    nearest = np.full(len(features), np.inf)
    for _ in range(min(count, len(features))):
        losses = np.minimum(distances, nearest) @ probability
        losses[kept] = np.inf
        kept.append(int(losses.argmin()))
        nearest = np.minimum(nearest, distances[kept[-1]])
    order = np.array(sorted(kept))
    return order, np.bincount(distances[order].argmin(axis=0), probability, len(order)).astype(float)
