import itertools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.public import tsplib
from solvers.core.limits import Limits
from solvers.tour import Plan, Problem, search, solve_auto, solve_extensive, solve_hedging, verify
from solvers.tour.generate import draw_problem
from solvers.tour.improving import Improver


def tiny(seed):
    random = np.random.default_rng(seed)
    stops, paths, days = random.integers(1, [9, 3, 4])
    cost = random.uniform(0, 9, (days if seed % 2 else 1, paths, stops, stops)).round(seed % 3)
    cost[random.random(cost.shape) < random.choice([0, 0.2, 0.5])] = np.inf
    cost = np.minimum(cost, cost.swapaxes(2, 3)) if seed % 4 < 2 else cost
    traffic = random.uniform(1, 2, (days, stops)) if seed % 5 < 2 else np.ones((days, stops))
    return Problem(cost, traffic, random.dirichlet(np.ones(days)))


def brute_force(problem):
    legs = problem.cost.min(axis=1) * (problem.traffic[:, :, None] + problem.traffic[:, None]) / 2
    orders = np.array([(0, *order, 0) for order in itertools.permutations(range(1, problem.stop_count))])
    return (
        (problem.probability @ legs[:, orders[:, :-1], orders[:, 1:]].sum(axis=2)).min()
        if problem.stop_count > 1
        else 0
    )


@pytest.fixture
def no_local_search(monkeypatch):
    """So that the tree has to find the round, and a cut that is not valid shows."""
    monkeypatch.setattr(Improver, "improve", lambda *_: None)
    monkeypatch.setattr(search, "MANY_STOPS", 10**9)
    monkeypatch.setattr(search, "IMPROVING_SHARES", (0, 0))
    monkeypatch.setattr(search, "TREE_EDGES", 2)


@pytest.mark.parametrize("seed", range(120))
def test_auto_and_the_flow_formulation_equal_brute_force(seed, request):
    if seed % 7 < 3:
        request.getfixturevalue("no_local_search")
    best = brute_force(problem := tiny(seed))
    for solve in (solve_auto, solve_extensive)[: 2 if seed < 30 else 1]:
        result = solve(problem, Limits())
        assert result.status == ("infeasible" if np.isinf(best) else "optimal")
        if result.plan:
            assert result.objective == pytest.approx(best) and verify(problem, result.plan, result.objective) == []


@pytest.mark.parametrize("seed", range(10))
def test_the_tree_alone_finds_what_the_local_search_does(seed, request):
    problem = draw_problem((45, 3, 30), "D1", "noon", seed % 2 > 0, seed)[0]
    helped = solve_auto(problem, Limits())
    request.getfixturevalue("no_local_search")
    alone = solve_auto(problem, Limits())
    assert helped.status == alone.status == "optimal" and alone.objective == pytest.approx(helped.objective, rel=2e-6)


@pytest.mark.parametrize("name", ["berlin52.tsp", "kroA100.tsp", "ch150.tsp", "a280.tsp", "ftv70.atsp"])
def test_published_optima(public_data, name):
    problem, best = tsplib(public_data, name)
    result = solve_auto(problem, Limits())
    assert (result.status, result.objective) == ("optimal", best)


def test_hedging_comes_near_the_optimum_and_claims_no_proof():
    problem = draw_problem((20, 3, 10), "D3", "morning", True, 1)[0]
    best, result = solve_auto(problem, Limits()), solve_hedging(problem, Limits())
    assert (result.status, result.bound, verify(problem, result.plan, result.objective)) == ("feasible", None, [])
    assert best.objective - 1e-9 <= result.objective <= 1.02 * best.objective


def test_with_no_time_there_is_a_round_and_no_proof():
    problem = draw_problem((150, 1, 1), "D3", "morning", False, 1)[0]
    result = solve_auto(problem, Limits(0))
    assert (result.status, result.bound, verify(problem, result.plan, result.objective)) == ("feasible", None, [])


def test_the_check_finds_each_broken_rule():
    problem = draw_problem((5, 2, 2), "D3", "morning", True, 1)[0]
    result = solve_auto(problem, Limits())
    plan = result.plan
    broken = {
        "each stop once": (problem, Plan(plan.order // 2, plan.path)),
        "not allowed": (replace(problem, is_allowed=np.eye(5, dtype=bool)), plan),
        "does not exist": (replace(problem, cost=problem.cost + np.inf), plan),
        "The plan costs": (problem, Plan(plan.order, 1 - plan.path)),
    }
    for words, case in broken.items():
        assert words in verify(*case, result.objective)[0]
