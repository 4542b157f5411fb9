import numpy as np

from solvers.two_echelon import Problem, Vehicle, generate


def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def tiny(seed, most_customers=4):
    """Every rule binds now and then: capacities of each kind, origins, forced sites, traffic and one-way detours."""
    random = np.random.default_rng(seed)

    def sometimes(chance=0.5):
        return random.random() < chance

    centres, satellites, count, days = random.integers(1, [3, 4, most_customers + 1, 3])
    sites = centres + satellites
    kilometres = np.ceil(distances(random.uniform(0, 30, (sites + count, 2))))
    if sometimes(0.3):
        kilometres *= random.uniform(1, 1.6, kilometres.shape)
        for middle in range(len(kilometres)):
            kilometres = np.minimum(kilometres, kilometres[:, [middle]] + kilometres[middle])
    demand = random.integers(0, 10, (days, count)) * random.choice([1, 0.37])
    allocation = np.tile(random.integers(0, 6, sites) * float(sometimes()), (count, 1))
    for customer in np.flatnonzero(random.random(count) < random.choice([0, 0.5, 1])):
        allocation[customer, np.flatnonzero(np.arange(centres) != customer % centres)] = np.inf
    size = max(demand.max(), 1)
    return Problem(
        kilometres, demand, random.dirichlet(np.ones(days)),
        # Traffic that differs by customer could make a detour by way of one who gets nothing the cheaper way.
        np.ones((days, count)) * random.uniform(1, 2, (days, 1)), random.uniform(1, 2, days),
        np.arange(sites) >= centres, random.random(sites) < 0.1,
        np.where(random.random(sites) < 0.5, np.inf, (size * random.uniform(0.8, 3, sites)).round(1)),
        random.integers(0, 30, sites).astype(float), random.random(sites) * sometimes(0.3), allocation,
        Vehicle(round(size * random.uniform(0.8, 2.5), 1), 5.0 * sometimes(), 1.0),
        Vehicle(round(size * random.uniform(0.8, 3.5), 1), 15.0 * sometimes(), random.choice([0.5, 2.0])),
        random.choice([5.0, 15.0, 60.0]) if sometimes(0.7) else None,
    )  # fmt: skip


def paper_like(seed, customers=15, satellites=3, centres=2, scenarios=30, demand_class="CA", price=12.0):
    random = np.random.default_rng(seed)
    city, sites = generate.draw_city(centres, satellites, customers, random), centres + satellites
    mean, deviation = (np.full(customers, each) for each in generate.DEMAND_CLASSES[demand_class])
    demand = generate.draw_demands(
        mean, deviation, generate.draw_correlations(customers, "moderate", random), scenarios, random
    )
    allocation = np.zeros((customers, sites))
    allocation[:, :centres] = np.where(city.origin[:, None] == np.arange(centres), 0, np.inf)
    return Problem(
        np.ceil(distances(np.vstack([city.centres, city.satellites, city.customers]))),
        demand.round(),
        np.full(scenarios, 1 / scenarios),
        np.ones((scenarios, customers)),
        np.ones(scenarios),
        np.arange(sites) >= centres,
        np.zeros(sites, bool),
        np.full(sites, np.inf),
        30.0 * (np.arange(sites) >= centres),
        np.zeros(sites),
        allocation,
        Vehicle(50),
        Vehicle(200),
        price,
    )
