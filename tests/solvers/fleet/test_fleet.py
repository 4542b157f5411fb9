import itertools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.public import falkenauer
from solvers.core.limits import Limits
from solvers.fleet import Problem, exact, solve_auto, solve_extensive, solve_hedging, verify, volume
from solvers.fleet.analyses import costs_by_count
from solvers.fleet.generate import draw_problem
from solvers.fleet.year import simulate_years


def tiny(seed):
    random = np.random.default_rng(seed)
    types, days = random.integers(1, 4, 2)
    parcels = tuple(-np.sort(-random.uniform(1, 9, random.integers(0, 7)).round(seed % 3)) for _ in range(days))
    least, capacity = random.choice([0.0, 0, 0, 1, 2], types), random.uniform(6, 18, types).round(seed % 2)
    cost = capacity * random.uniform(0.6, 1.4, types)
    return Problem(
        capacity, cost, least, least + random.choice([0, 1, 2, np.inf], types), parcels,
        random.choice([0, 0, 1, 2, np.inf], (days, types)), cost * random.uniform(0.8, 2.5, (days, types)),
        random.dirichlet(np.ones(days)), np.full(types, seed % 5 == 0),
    )  # fmt: skip


def fleets(volumes, capacity, loads=()):
    """The counts of every way to pack these parcels."""
    if not len(volumes):
        options = itertools.product(*(np.flatnonzero(capacity >= load - 1e-9) for load in loads))
        return {tuple(np.bincount(np.array(types, int), minlength=len(capacity))) for types in options}
    grown = [(*loads[:at], loads[at] + volumes[0], *loads[at + 1 :]) for at in range(len(loads))] + [
        (*loads, volumes[0])
    ]
    return set().union(*(fleets(volumes[1:], capacity, own) for own in grown if max(own) <= capacity.max() + 1e-9))


def brute_force(problem):
    options, best = (
        [np.reshape(list(fleets(own, problem.capacity)), (-1, len(problem.cost))) for own in problem.parcels],
        np.inf,
    )
    for booked in map(np.array, itertools.product(range(7), repeat=len(problem.cost))):
        if (((problem.least <= booked) & (booked <= problem.most)) | (problem.may_skip & (booked == 0))).all():
            spots = [np.maximum(own - booked, 0) for own in options]
            costs = [
                (spot @ problem.spot_cost[day])[(spot <= problem.spot_count[day]).all(axis=1)].min(initial=np.inf)
                for day, spot in enumerate(spots)
            ]
            best = min(best, problem.cost @ booked + problem.probability @ costs)
    return best


@pytest.mark.parametrize("seed", range(120))
def test_auto_and_the_extensive_form_equal_brute_force(seed):
    best = brute_force(problem := tiny(seed))
    for solve in (solve_auto, solve_extensive)[: 2 if seed < 30 else 1]:
        result = solve(problem, Limits())
        assert result.status == ("infeasible" if np.isinf(best) else "optimal")
        if result.plan:
            assert result.objective == pytest.approx(best) and verify(problem, result.plan, result.objective) == []


@pytest.mark.parametrize("seed", range(40))
def test_without_exact_packing_the_plans_are_valid_and_the_bound_is_true(seed, monkeypatch):
    monkeypatch.setattr(exact, "MOST_ARCS", -1)
    monkeypatch.setattr(volume, "LONGEST_LIST", [4, 3000][seed % 2])
    best = brute_force(problem := tiny(seed))
    for result in (solve_auto(problem, Limits()), solve_hedging(problem, Limits())):
        assert (result.plan is None) == np.isinf(best)
        if result.plan:
            assert (result.bound or 0) - 1e-9 <= best <= result.objective + 1e-9
            assert verify(problem, result.plan, result.objective) == []


def test_the_falkenauer_optima(public_data):
    for problem, best in falkenauer(public_data):
        result = solve_auto(problem, Limits())
        assert (result.status, result.objective) == ("optimal", best)


def test_hedging_comes_near_the_optimum_and_claims_no_proof():
    problem = draw_problem("T3", "SP2", 12, 3)
    best, result = solve_auto(problem, Limits()), solve_hedging(problem, Limits())
    assert (best.status, result.status, result.bound) == ("optimal", "feasible", None)
    assert best.objective <= result.objective <= 1.05 * best.objective


def test_other_counts_cost_more_and_other_years_move_the_right_way():
    problem = draw_problem("T3", "SP1", 10, 4)
    result = solve_auto(problem, Limits())
    plans = costs_by_count(problem, result.plan, Limits())[1]
    assert len(plans) > 5 and min(problem.cost_of(plan) for plan in plans.values() if plan) == result.objective
    high, low, crisis, recovery = simulate_years(problem, result.plan.booked, 0.3, Limits())
    assert {year.days for year in (high, low, crisis, recovery)} == {365}
    assert low.cost < crisis.cost < result.objective < recovery.cost < high.cost and low.booked_used < high.booked_used


def test_the_check_finds_each_broken_rule():
    problem = draw_problem("T3", "SP1", 8, 1)
    result = solve_auto(problem, Limits())
    broken = {
        "contract": replace(problem, most=0 * problem.most),
        "every parcel": replace(problem, parcels=problem.parcels[::-1]),
        "overloaded": replace(problem, capacity=problem.capacity - 9),
        "too few": replace(problem, spot_count=0 * problem.spot_count),
        "The plan costs": replace(problem, cost=problem.cost + 1),
    }
    for words, changed in broken.items():
        assert words in verify(changed, result.plan, result.objective)[0]
