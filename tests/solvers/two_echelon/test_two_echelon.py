import typing
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.instances import read_contardo
from solvers.core.hedging.populations import Strategy
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor
from solvers.two_echelon import (
    HedgingOptions,
    Problem,
    Vehicle,
    generate,
    solve_auto,
    solve_extensive,
    solve_hedging,
    verify,
)
from solvers.two_echelon.costing import cost_plan
from solvers.two_echelon.relaxation import radial_bound
from solvers.two_echelon.search import Search
from tests.solvers.two_echelon.instances import paper_like, tiny


def on_a_line(price):
    """The CDC at 0, the satellite at 10, and customers at 12 and 15 who need 6 and 5."""
    places = np.array([0.0, 10, 12, 15])
    return Problem(
        np.abs(places[:, None] - places),
        np.array([[6.0, 5.0]]),
        np.ones(1),
        np.ones((1, 2)),
        np.ones(1),
        np.array([False, True]),
        np.zeros(2, bool),
        np.full(2, np.inf),
        np.array([0, 7.0]),
        np.zeros(2),
        np.zeros((2, 2)),
        Vehicle(10),
        Vehicle(20),
        price,
    )


@pytest.mark.parametrize(("price", "cost"), [(None, 7 + 20 + 4 + 10), (3.5, 7 + 20 + 10 + 3.5), (1.0, 7 + 11)])
def test_a_second_van_or_one_unit_outsourced_or_all(price, cost):
    result = solve_auto(on_a_line(price), Limits())
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost))


@pytest.mark.parametrize("seed", range(60))
def test_auto_equals_the_extensive_form(seed):
    problem = tiny(seed)
    fast, plain = solve_auto(problem, Limits()), solve_extensive(problem, Limits())
    assert fast.status == plain.status in ("optimal", "infeasible")
    if fast.plan:
        assert fast.objective == pytest.approx(plain.objective, rel=2e-6)
        assert verify(problem, fast.plan, fast.objective) == verify(problem, plain.plan, plain.objective) == []


@pytest.mark.parametrize("seed", range(100, 160))
def test_the_heuristic_keeps_true_costs_and_the_bounds_hold(seed):
    problem = tiny(seed, most_customers=7)
    problem = replace(problem, van_traffic=np.random.default_rng(seed).uniform(1, 1.1 + seed % 2, problem.demand.shape))
    exact, search = solve_auto(problem, Limits(2)), Search(problem, Monitor(Limits(threads=1)))
    if exact.plan is None:
        assert exact.status == "infeasible"
        return
    search.begin()
    for effort in (1, 3, 9):
        search.run_round(effort)
    found = search.monitor.result()
    assert verify(problem, found.plan, found.objective) == []
    assert search.best.cost == pytest.approx(cost_plan(problem, search.workshop.plan(search.best)).objective, rel=0.02)
    assert radial_bound(problem, search.workshop.data, Limits()) <= exact.objective * (1 + 1e-6)
    assert exact.bound * (1 - 1e-6) <= found.objective <= exact.objective * 1.03


def test_the_papers_size_is_proven():
    problem = paper_like(0)
    result = solve_auto(problem, Limits())
    assert result.status == "optimal" and verify(problem, result.plan, result.objective) == []


@pytest.mark.parametrize("name", ["I1-8x3x2", "I1-15x5x3"])
def test_published_optima_are_proven(public_data, name):
    problem, published = read_contardo(public_data / "lrp2e" / name)
    result = solve_auto(problem, Limits())
    assert (result.status, result.objective) == ("optimal", pytest.approx(published, abs=0.01))


@pytest.mark.parametrize("strategy", typing.get_args(Strategy))
def test_hedging_comes_near_the_optimum_and_claims_no_proof(strategy):
    problem = paper_like(3, customers=7, scenarios=5)
    best, result = solve_auto(problem, Limits()), solve_hedging(problem, Limits(), options=HedgingOptions(strategy))
    assert (result.status, result.bound, verify(problem, result.plan, result.objective)) == ("feasible", None, [])
    assert (
        best.objective * (1 - 1e-9) <= result.objective <= best.objective * 1.02
        and "agreed on 100%" in result.messages[0]
    )


def test_a_cancelled_search_keeps_its_first_plan():
    problem = paper_like(0, customers=60, scenarios=5)
    result = solve_auto(problem, Limits(cancelled=lambda: True))
    assert result.status == "feasible" and verify(problem, result.plan, result.objective) == []


def test_the_check_finds_each_broken_rule():
    problem = on_a_line(None)
    result = solve_auto(problem, Limits())
    plan, day = result.plan, result.plan.days[0]
    broken = {
        "a van carries": (replace(problem, van=Vehicle(5.5)), plan),
        "a truck carries": (replace(problem, truck=Vehicle(10)), plan),
        "site 1 handles": (replace(problem, capacity=np.array([20, 10.0])), plan),
        "may not use site 0": (problem.allowing(np.array([False, True])), plan),
        "is on 0 trucks": (problem, replace(plan, days=(replace(day, trucks=()),))),
        "is on 2 vans": (problem, replace(plan, days=(replace(day, vans=day.vans * 2),))),
        "gets 3.0 of 6.0": (problem, replace(plan, days=(replace(day, carried=day.carried / 2),))),
        "does not stop": (problem, replace(plan, days=(replace(day, trucks=(replace(day.trucks[0], stops=()),)),))),
        "The plan costs": (replace(problem, fixed_cost=np.ones(2)), plan),
    }
    for words, case in broken.items():
        assert any(words in fault for fault in verify(*case, result.objective)), words


@pytest.mark.parametrize(("level", "largest"), generate.LARGEST_CORRELATION.items())
def test_generated_demand_has_its_class_and_its_correlations(level, largest):
    random = np.random.default_rng(1)
    loadings = generate.draw_correlations(15, level, random)
    logarithms = np.log(generate.draw_demands(np.full(15, 2.7), np.full(15, 0.4), loadings, 20_000, random))
    assert logarithms.mean(axis=0) == pytest.approx(2.7) and logarithms.std(axis=0) == pytest.approx(0.4)
    correlations = np.corrcoef(logarithms.T)[np.triu_indices(15, 1)]
    assert (correlations.min(), correlations.max()) == pytest.approx((-largest, largest), abs=0.06)
