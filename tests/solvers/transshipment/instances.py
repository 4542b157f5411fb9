from dataclasses import replace

import numpy as np

from solvers.transshipment import Booking
from solvers.transshipment.generate import draw_problem


def small(seed):
    """With missing lanes, tight or forced hubs, uneven costs, losing lanes and scenarios that cannot happen."""
    random = np.random.default_rng(seed)

    def sometimes(chance=0.5):
        return random.random() < chance

    sizes, days = tuple(random.integers(1, [4, 6, 5, 5])), int(random.integers(1, 5))
    problem = draw_problem(sizes, days, sometimes(0.8), sometimes(0.8), seed)[0]
    kept = random.random(len(problem.hub)) < random.choice([0.7, 1])
    kept[0], shape, scale = True, problem.period_cost.shape, random.choice([0.15, 0.3, 1])
    forced = random.random(shape) < 0.15 * sometimes(0.3)
    allowed, chance = forced | (random.random(shape) > 0.3 * sometimes()), random.dirichlet(np.ones(days))
    chance[1:] *= random.random(days - 1) > 0.1
    return replace(
        problem,
        **{name: getattr(problem, name)[kept] for name in ("origin", "hub", "customer")},
        external_cost=problem.external_cost[kept] * random.choice([0, 0.2, 1]),
        utility=problem.utility[:, kept] - random.choice([0, 0, 12]),
        capacity=problem.capacity * scale,
        loss=problem.loss * scale,
        period_cost=problem.period_cost * scale * (random.uniform(0, 2, shape) if sometimes() else 1),
        probability=chance / chance.sum(),
        lower=Booking(forced.any(axis=1) | (random.random(shape[0]) < 0.1), forced),
        upper=Booking(problem.upper.is_open, allowed),
    )
