"""The instances of the paper's section 4.1."""

import numpy as np
from scipy.special import ndtr, ndtri

from solvers.core.arrays import Floats
from solvers.transshipment.problem import Booking, Problem


def draw_losses(mean: float, deviation: float, shape: tuple[int, ...], random: np.random.Generator) -> Floats:
    """Shares of capacity: normal, cut off at 0 and 1."""
    if not deviation:
        return np.full(shape, mean)
    low, high = ndtr((np.array([0, 1]) - mean) / deviation)
    return np.asarray((mean + deviation * ndtri(random.uniform(low, high, shape))).clip(0, 1))


def draw_gumbel(
    location: Floats, scale: Floats, low: float, high: float, count: int, random: np.random.Generator
) -> Floats:
    """[draw, *location's shape], cut off at the limits."""
    least, most = (np.exp(-np.exp((location - limit) / scale)) for limit in (low, high))
    return np.asarray(location - scale * np.log(-np.log(random.uniform(least, most, (count, *location.shape)))))


def draw_problem(
    sizes: tuple[int, int, int, int],
    scenarios: int,
    vary_utility: bool,
    vary_loss: bool,
    seed: int,
    by_hub: bool = False,
) -> tuple[Problem, Floats]:
    """Sizes are origins, customers, hubs and periods. Also returns each lane's fixed part of the utility.

    A source of uncertainty that is off takes its mean, so the variants of one seed differ in nothing else. With
    `by_hub`, all lanes of a hub share one draw of utility.
    """
    (origins, customers, hubs, periods), random = sizes, np.random.default_rng(seed)
    supply = random.uniform(900 * periods, 1000 * periods, origins).round()
    total = float(supply.sum())
    demand = (random.uniform(0.5, 1, customers) * total / customers).round()
    demand[-1] += total - demand.sum()
    capacity = np.ceil(4 * (1 + np.arange(hubs) * 3 // hubs + random.random(hubs)) * total / hubs / periods)
    base = random.uniform(1, 10, (origins, hubs, customers)).round(2)
    fixed_cost, (origin, hub, customer) = (0.3 * capacity * base.mean()).round(), np.indices(base.shape).reshape(3, -1)
    hub_mean, base = base.mean(axis=(0, 2))[hub], base.ravel()
    extra = draw_gumbel(hub_mean, 0.32 * hub_mean, 1, 20, scenarios, random)
    utility = base + (extra[:, hub * customers] if by_hub else extra)
    loss = capacity[:, None] * draw_losses(0.3, 2.0, (scenarios, hubs, periods), random)
    utility, loss = (
        own if varies else np.broadcast_to(own.mean(axis=0), own.shape)
        for own, varies in ((utility, vary_utility), (loss, vary_loss))
    )
    problem = Problem(
        supply, demand, capacity, fixed_cost, np.tile(fixed_cost[:, None], periods), origin, hub, customer,
        (1.3 * (hub_mean + base + 2 * (fixed_cost / capacity)[hub])).round(2), utility.round(2), loss.round(),
        np.full(scenarios, 1 / scenarios),
        *(Booking(np.full(hubs, each), np.full((hubs, periods), each)) for each in (False, True)),
    )  # fmt: skip
    return problem, base
