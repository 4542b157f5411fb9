from dataclasses import replace

import numpy as np
import pytest

from solvers.core.limits import Limits
from solvers.service_network import solve_auto, solve_extensive, solve_hedging, verify
from solvers.service_network.analyses import fresh_times
from solvers.service_network.generate import draw_offsets
from tests.solvers.service_network.instances import small


@pytest.mark.parametrize("seed", range(100))
def test_auto_equals_the_extensive_form(seed):
    problem = small(seed)
    fast, plain = solve_auto(problem, Limits()), solve_extensive(problem, Limits())
    assert fast.status == plain.status in ("optimal", "infeasible")
    if fast.plan:
        assert fast.objective == pytest.approx(plain.objective, rel=2e-6)
        assert verify(problem, fast.plan, fast.objective) == verify(problem, plain.plan, plain.objective) == []


@pytest.mark.parametrize("uses_flows", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_hedging_finds_a_true_plan_and_claims_no_proof(seed, uses_flows):
    problem = small(seed)
    best, result = solve_auto(problem, Limits()), solve_hedging(problem, Limits(), uses_flows=uses_flows)
    assert (result.plan is None) == (best.plan is None) and result.status != "optimal"
    if best.plan:
        assert verify(problem, result.plan, result.objective) == []
        assert best.objective * (1 - 1e-6) <= result.objective <= 1.15 * best.objective


def test_the_check_finds_each_broken_rule():
    problem = next(
        each for each in map(small, range(99)) if len(getattr(solve_auto(each, Limits()).plan, "itineraries", ())) > 1
    )
    result = solve_auto(problem, Limits())
    plan, shipments = result.plan, problem.shipments
    broken = {
        "does not run": (problem, replace(plan, is_chosen=~plan.is_chosen)),
        "carries": (replace(problem, capacity=np.full_like(problem.capacity, 0.1)), plan),
        "not all sent": (problem, replace(plan, itineraries=plan.itineraries[1:])),
        "cannot catch": (replace(problem, shipments=replace(shipments, available=shipments.due)), plan),
        "in time": (replace(problem, shipments=replace(shipments, due=shipments.available)), plan),
        "The plan costs": (replace(problem, fixed_cost=problem.fixed_cost + 1), plan),
    }
    for words, case in broken.items():
        assert any(words in fault for fault in verify(*case, result.objective)), words


def test_travel_times_peak_at_the_usual_one_and_stay_in_their_range():
    offsets = draw_offsets(0.3, 0.3, 1.0, (200_000,), np.random.default_rng(1))
    counts, edges = np.histogram(offsets, 13, (-0.35, 0.95))
    assert -0.3 < offsets.min() < -0.28 and 0.98 < offsets.max() < 1 and edges[counts.argmax()] == pytest.approx(-0.05)
    assert draw_offsets(0.3, 0.3, 99, (200_000,), np.random.default_rng(1)).std() == pytest.approx(0.3, rel=0.01)


def test_fresh_days_resemble_those_given():
    random = np.random.default_rng(1)
    times = 3 + draw_offsets(0.3, 0.3, 5, (2000, 3), random)
    times[:, 1] += times[:, 0]
    times[:, 2] = 4
    fresh = fresh_times(small(0).with_times(times), 50_000, random)
    assert np.quantile(fresh, [0.1, 0.5, 0.9], axis=0) == pytest.approx(
        np.quantile(times, [0.1, 0.5, 0.9], axis=0), abs=0.04
    )
    assert np.corrcoef(fresh[:, :2].T)[0, 1] == pytest.approx(0.7, abs=0.04) and not np.isin(fresh[:, 0], times).any()
