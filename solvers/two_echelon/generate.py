"""Generated cities with the demand classes of the paper's section 6.1."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from solvers.core.arrays import Floats, Integers

DemandClass = Literal["CA", "CB", "CC", "CD"]
Correlation = Literal["none", "weak", "moderate", "strong"]
# The mean and the standard deviation of the logarithm of demand.
DEMAND_CLASSES = {"CA": (2.7, 0.4), "CB": (2.7, 0.1), "CC": (3.25, 0.4), "CD": (3.25, 0.1)}
LARGEST_CORRELATION = {"none": 0.0, "weak": 0.3, "moderate": 0.6, "strong": 1.0}


@dataclass(frozen=True)
class City:
    """In kilometres on a plane: customers in the middle, satellites in a ring, and CDCs outside."""

    centres: Floats
    satellites: Floats
    customers: Floats
    origin: Integers  # [customer]


def draw_city(centres: int, satellites: int, customers: int, random: np.random.Generator) -> City:
    def ring(count: int, inner: float, outer: float, is_even: bool) -> Floats:
        turns = (np.arange(count) + random.random(count)) / count + random.random() if is_even else random.random(count)
        radii = random.uniform(inner, outer, count)
        return (radii[:, None] * np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])).round(2)

    places = ring(centres, 32, 42, True), ring(satellites, 15, 26, True), ring(customers, 1, 30, False)
    return City(*places, random.permutation(customers) % centres)


def draw_correlations(count: int, level: Correlation, random: np.random.Generator) -> Floats:
    """Loadings on a few common factors, which always give a valid matrix; random entries almost never do."""
    loadings = random.standard_normal((count, 3))
    return np.asarray(loadings * np.sqrt(LARGEST_CORRELATION[level]) / np.linalg.norm(loadings, axis=1, keepdims=True))


def draw_demands(mean: Floats, deviation: Floats, loadings: Floats, count: int, random: np.random.Generator) -> Floats:
    """[scenario, customer], lognormal. Each customer's sample of logarithms has its mean and deviation exactly."""
    own = np.sqrt(np.maximum(1 - np.square(loadings).sum(axis=1), 0.0))
    normal = random.standard_normal((count, loadings.shape[1])) @ loadings.T + own * random.standard_normal(
        (count, len(mean))
    )
    normal = (normal - normal.mean(axis=0)) / normal.std(axis=0) if count > 1 else 0 * normal
    return np.asarray(np.exp(mean + deviation * normal))
