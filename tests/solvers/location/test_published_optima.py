import pytest

from benchmarks.orlib import read_instances
from solvers.core.limits import Limits
from solvers.core.result import Status
from solvers.location import Settings, solve_auto


def test_all_optima_of_or_library(public_data):
    instances = list(read_instances(public_data / "orlib"))
    assert len(instances) == 49
    for name, problem, optimum in instances:
        result = solve_auto(problem, Settings(), Limits(gap=0))
        assert (name, result.status, result.objective) == (name, Status.OPTIMAL, pytest.approx(optimum, abs=0.01))
