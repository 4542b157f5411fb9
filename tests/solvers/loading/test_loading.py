import itertools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.public import pisinger
from solvers.core.limits import Limits
from solvers.loading import Logit, Plan, Problem, knapsack, solve_auto, solve_extensive, solve_logsum, verify
from solvers.loading.generate import draw_problem, draw_variations


def tiny(seed):
    random = np.random.default_rng(seed)
    items, handlers, days = random.integers(1, [11, 4, 4])
    volume = random.uniform(0, 9, items).round(seed % 3)
    handling = np.where(
        random.random((items, handlers)) < 0.2, -np.inf, random.normal(0, 3, (items, handlers)).round(seed % 2)
    )
    profit, may = volume + 1 if seed % 4 == 0 else random.normal(3, 4, items), np.isfinite(handling).any(axis=1)
    return Problem(
        round(random.random() * volume.sum(), 1), volume, profit, handling, random.normal(0, 2, (days, handlers)),
        random.dirichlet(np.ones(days)), may & (random.random(items) < 0.1), may,
    )  # fmt: skip


def brute_force(problem):
    best = (problem.handling + problem.variation[:, None]).max(axis=2)
    profits = [
        problem.profit[own].sum() + problem.probability @ best[:, own].sum(axis=1)
        for own in map(np.array, itertools.product([False, True], repeat=len(problem.volume)))
        if problem.volume @ own <= problem.capacity + 1e-9
        and (problem.must_accept <= own).all()
        and (own <= problem.may_accept).all()
    ]
    return max(profits, default=None)


@pytest.mark.parametrize("seed", range(120))
def test_auto_and_the_extensive_form_equal_brute_force(seed):
    best = brute_force(problem := tiny(seed))
    for solve in (solve_auto, solve_extensive)[: 2 if seed < 30 else 1]:
        result = solve(problem, Limits())
        assert result.status == ("infeasible" if best is None else "optimal")
        if result.plan:
            assert (
                result.objective == pytest.approx(best, abs=1e-9)
                and verify(problem, result.plan, result.objective) == []
            )


@pytest.mark.parametrize("name", ["knapPI_1_1000_1000_1", "knapPI_3_1000_1000_1"])
def test_published_optima(public_data, name):
    problem, best = pisinger(public_data, name)
    result = solve_auto(problem, Limits())
    assert (result.status, result.objective) == ("optimal", best)


def test_dropping_fillings_keeps_the_bound_true(monkeypatch):
    problem = draw_problem((200, 2, 3), "correlated", 0.5, 0.3, "uniform", 1)
    best = solve_auto(problem, Limits())
    monkeypatch.setattr(knapsack, "MOST_AT_ONCE", 3)
    result = solve_auto(problem, Limits())
    assert result.status == "feasible" and result.objective <= best.objective < result.bound
    assert verify(problem, result.plan, result.objective) == []


def test_the_log_sum_is_what_gumbel_variations_give():
    problem = replace(
        draw_problem((30, 3, 4000), "uncorrelated", 0.4, 0.3, "gumbel", 1), probability=np.full(4000, 1 / 4000)
    )
    problem = replace(problem, variation=draw_variations(100, 1100, "gumbel", (4000, 3), np.random.default_rng(1)))
    logit, exact = Logit(100, 1100), solve_auto(problem, Limits())
    assert problem.profit + logit.best_handling(problem.handling) == pytest.approx(problem.expected_profits(), rel=0.01)
    shares = np.eye(3)[exact.plan.handler].mean(axis=0)
    assert logit.shares(problem.handling[exact.plan.is_accepted]) == pytest.approx(shares, abs=0.03)
    rough = solve_logsum(problem, Limits(), logit)
    assert (rough.status, rough.bound) == ("feasible", None) and rough.objective == pytest.approx(
        exact.objective, rel=1e-3
    )


def test_the_check_finds_each_broken_rule():
    problem = draw_problem((6, 2, 2), "uncorrelated", 0.5, 0.3, "uniform", 1)
    result = solve_auto(problem, Limits())
    broken = {
        "capacity": (replace(problem, capacity=1), result.plan),
        "forced": (replace(problem, must_accept=problem.may_accept), result.plan),
        "does not take": (replace(problem, handling=problem.handling - np.inf), result.plan),
        "earns": (problem, Plan(result.plan.is_accepted, 1 - result.plan.handler)),
    }
    for words, case in broken.items():
        assert words in verify(*case, result.objective)[0]
