import itertools
from dataclasses import replace

import numpy as np
import pytest

from solvers.core.limits import Limits
from solvers.transshipment import Booking, solve_auto, solve_extensive, solve_hedging, verify
from solvers.transshipment import extensive as extensive_module
from solvers.transshipment import pricing as pricing_module
from solvers.transshipment.flows import Flows
from solvers.transshipment.generate import draw_problem
from solvers.transshipment.pricing import Pricing
from tests.solvers.transshipment.instances import small


@pytest.mark.parametrize("seed", range(80))
def test_auto_equals_the_extensive_form(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(pricing_module, "MOST_LISTED", 1)
    if seed % 4 == 0:
        monkeypatch.setattr(extensive_module, "MOST_FLOWS_BY_PERIOD", 0)
    problem = small(seed)
    fast, plain = solve_auto(problem, Limits()), solve_extensive(problem, Limits())
    assert fast.status == plain.status in ("optimal", "infeasible") and fast.sense == "max"
    if fast.plan:
        assert fast.objective == pytest.approx(plain.objective, rel=2e-6) and fast.bound >= fast.objective
        assert verify(problem, fast.plan, fast.objective) == verify(problem, plain.plan, plain.objective) == []


@pytest.mark.parametrize("seed", range(12))
def test_any_prices_bound_every_booking(seed, monkeypatch):
    monkeypatch.setattr(pricing_module, "MOST_LISTED", [1, 128][seed % 2])
    problem, random = draw_problem((2, 3, 2, 4), 3, True, True, seed)[0], np.random.default_rng(seed)
    problem = replace(
        problem,
        capacity=problem.capacity / 3,
        loss=problem.loss / 3,
        period_cost=problem.period_cost * random.random((2, 4)),
    )
    flows = Flows(problem, 1)
    pricing, point = Pricing(problem, 1, flows.spread), np.linspace(1, 0, 8)
    pricing.prices = random.normal(random.choice([-12, 5]), 4, pricing.prices.shape)
    pricing.improve(point, 1 + 10 * seed)
    cut = pricing.cut(point)
    for booked in itertools.product([False, True], repeat=8):
        is_booked = np.reshape(booked, (2, 4))
        valuation, choice = flows.value(is_booked * 1.0), (np.arange(4) < is_booked.sum(axis=1)[:, None]).ravel()
        profit = problem.probability @ valuation.values - problem.cost_of(problem.booking(is_booked))
        assert not valuation.is_feasible or profit <= 1e-6 - cut.value(choice) - pricing.cost @ choice


def test_flows_that_go_on_from_an_old_basis_are_as_good_as_new_ones():
    problem, random = draw_problem((3, 12, 6, 5), 4, True, True, 1)[0], np.random.default_rng(1)
    warm = Flows(problem, 2)
    for _ in range(60):
        booked = (random.random((6, 5)) < 0.35) * random.choice([1, 0.6])
        assert warm.value(booked).values == pytest.approx(Flows(problem, 1).value(booked).values, rel=1e-7)


@pytest.mark.parametrize("variant", ["ph", "ph-bounds", "ph-luds"])
def test_hedging_comes_near_the_optimum_and_claims_no_proof(variant):
    problem = draw_problem((2, 6, 5, 4), 8, True, True, 3)[0]
    best, result = solve_auto(problem, Limits()), solve_hedging(problem, Limits(), variant=variant)
    assert (result.status, result.bound, verify(problem, result.plan, result.objective)) == ("feasible", None, [])
    # What every day's own plan agrees on gets fixed, and on so small a network one wrong hub costs 5%.
    assert 0.93 * best.objective <= result.objective <= best.objective * (1 + 1e-9)


def test_the_papers_smallest_size_is_proven_within_two_per_cent():
    problem = draw_problem((2, 15, 10, 7), 100, True, True, 1)[0]
    result = solve_auto(problem, Limits(gap=0.02))
    assert (
        result.status == "optimal" and 0 < result.gap <= 0.02 and verify(problem, result.plan, result.objective) == []
    )


def test_the_generator_keeps_the_papers_ranges_and_can_switch_a_source_off():
    (both, base), (steady, _) = (draw_problem((3, 20, 12, 7), 50, True, varies, 1) for varies in (True, False))
    assert both.supply.sum() == both.demand.sum() and 6300 <= both.supply.min() <= both.supply.max() <= 7000
    assert (both.utility - base).min() >= 0.99 and (both.utility - base).max() <= 20.01
    assert (both.loss / both.capacity[:, None]).mean() == pytest.approx(0.496, abs=0.015)
    assert not np.ptp(steady.loss, axis=0).any() and (steady.utility == both.utility).all()


def test_the_check_finds_each_broken_rule():
    problem = draw_problem((2, 3, 2, 3), 2, True, True, 1)[0]
    result = solve_auto(problem, Limits())
    plan = result.plan
    broken = {
        "working capacity": (replace(problem, loss=problem.loss + problem.working), plan),
        "sent more than": (replace(problem, capacity=problem.capacity / 99), plan),
        "origin 0 has": (replace(problem, supply=problem.supply + 1), plan),
        "customer 0 has": (replace(problem, demand=problem.demand + 1), plan),
        "not open": (problem, replace(plan, booking=Booking(np.zeros(2, bool), plan.booking.is_booked))),
        "was forced": (replace(problem, upper=problem.lower), plan),
        "The plan earns": (replace(problem, fixed_cost=problem.fixed_cost + 1), plan),
    }
    for words, case in broken.items():
        assert any(words in fault for fault in verify(*case, result.objective)), words
