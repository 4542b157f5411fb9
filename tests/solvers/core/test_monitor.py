import math

import pytest

from solvers.core.limits import Limits
from solvers.core.monitor import Monitor
from solvers.core.result import Status


@pytest.mark.parametrize(
    ("objective", "bound", "status"),
    [
        (100, 99.5, Status.OPTIMAL),
        (100, 98.5, Status.FEASIBLE),
        (100, -math.inf, Status.FEASIBLE),
        (0, 0, Status.OPTIMAL),
        (math.inf, 5, Status.NO_PLAN),
        (math.inf, math.inf, Status.INFEASIBLE),
    ],
)
def test_the_status_follows_from_the_bound(objective, bound, status):
    monitor = Monitor(Limits(gap=0.01))
    monitor.offer_plan(objective, lambda: "plan")
    monitor.raise_bound(bound)
    assert monitor.result().status is status


def test_an_observer_can_build_an_earlier_result_later():
    builders = []
    monitor = Monitor(Limits(), lambda _, build: builders.append(build))
    for objective in (9, 12, 7):
        monitor.offer_plan(objective, lambda objective=objective: f"plan {objective}")
    assert [(build().objective, build().plan) for build in builders] == [(9, "plan 9"), (7, "plan 7")]
