import numpy as np

from solvers.service_network import Legs, Penalty, Problem, Shipments


def small(seed):
    """With windows longer than the timetable, fractional times, and holding so dear that freight rides in circles."""
    random = np.random.default_rng(seed)
    terminals, periods, step = int(random.integers(2, 5)), int(random.integers(3, 7)), random.choice([1, 0.1])
    rows = []
    for service in range(count := int(random.integers(6, 16))):
        place, time = random.integers(terminals), random.integers(periods + 2)
        for _ in range(random.integers(1, 4)):
            end, duration = (place + random.integers(1, terminals)) % terminals, random.integers(1, 3)
            rows.append((service, place, end, time * step, duration * step, float(random.integers(4))))
            place, time = end, time + duration + random.integers(2)
    legs, size, days = (
        Legs(*map(np.array, zip(*rows, strict=True))),
        int(random.integers(1, 5)),
        int(random.integers(1, 5)),
    )
    available = random.integers(periods, size=size)
    shipments = Shipments(
        *random.integers(terminals, size=(2, size)),
        random.integers(0, 9, size) * 1.0,
        available * step,
        (available + random.integers(3, 11, size)) * step,
    )
    return Problem(
        periods * step, random.integers(0, 40, count) * 1.0, random.choice([4.0, 10, np.inf], count), legs, shipments,
        legs.duration * random.uniform(0.7, 1.9, (days, len(rows))), random.dirichlet(np.ones(days)),
        step * random.integers(2),
        random.choice([0, 0.4, 6]) / step, Penalty(3 / step, 9 / step, step / 2), Penalty(2 / step, 5 / step, step / 3),
    )  # fmt: skip
