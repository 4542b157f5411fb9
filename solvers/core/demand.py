"""Correlated lognormal demand for two opposed groups of customers, through a Gaussian copula.

After Escobar-Vargas, Crainic, Rei and Wallace, "The Two-Echelon Multicommodity Location-Routing Problem
with Stochastic and Correlated Demands". The matrix has only two values off its diagonal, so it is
never built: its eigenvectors are the two groups' means and the deviations from them.
"""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Flags, Floats


@dataclass(frozen=True)
class Correlations:
    within: float
    between: float


def draw_demand_factors(
    is_second: Flags, count: int, variation: float, target: Correlations, seed: int
) -> tuple[Floats, Correlations]:
    """factors[scenario, customer] with mean 1, and the nearest correlations to the target that can exist."""
    random, variance = np.random.default_rng(seed), float(np.log1p(variation**2))
    sizes = np.maximum(np.bincount(is_second, minlength=2), 1)

    def in_normal_terms(correlation: float) -> float:
        return float(np.clip(np.log(max(1 + correlation * variation**2, 1e-300)) / variance, -1, 1))

    within = max(in_normal_terms(target.within), -1 / max(sizes.max() - 1, 1))
    mean_variances = np.maximum((1 + (sizes - 1) * within) / sizes, 0.0)
    limit = float(np.sqrt(mean_variances.prod()))
    between = float(np.clip(in_normal_terms(target.between), -limit, limit))

    common = random.standard_normal((count, 2))
    if count > 2:
        # Two columns carry all the correlation, so their sample moments are made exact.
        common = np.linalg.qr(common - common.mean(axis=0))[0] * np.sqrt(count)
    link = between / limit if limit else 0.0
    common[:, 1] = link * common[:, 0] + np.sqrt(max(1 - link**2, 0.0)) * common[:, 1]
    normal = np.sqrt(1 - within) * random.standard_normal((count, len(is_second)))
    for group, members in enumerate((~is_second, is_second)):
        if members.any():
            shift = np.sqrt(mean_variances[group]) * common[:, group] - normal[:, members].mean(axis=1)
            normal[:, members] += shift[:, None]
    factors = np.exp(np.sqrt(variance) * normal)
    reached = Correlations(*(float(np.expm1(variance * each)) / variation**2 for each in (within, between)))
    return factors / factors.mean(axis=0), reached
