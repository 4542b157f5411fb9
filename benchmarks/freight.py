"""The fleet, loading and tour models, beside their peers."""

from pathlib import Path

import numpy as np

from benchmarks.common import generated, header, loaded_problem, row
from benchmarks.public import falkenauer
from solvers import fleet, loading, tour
from solvers.core.limits import Limits
from solvers.core.result import Result
from solvers.tour.generate import draw_problem


def _outcome(result: Result) -> str:
    proof = "optimal" if result.status == "optimal" else f"gap {result.gap:.2%}"
    return f"{proof} in {result.seconds:.2f} s"


def _against(peer: Result, own: Result) -> str:
    found = f"{peer.objective / own.objective - 1:+.2%}" if peer.objective else "no plan"
    return f"{found} in {peer.seconds:.1f} s"


def run_fleet(data: Path) -> None:
    fleet.warm_up()
    header("set, seed", "auto", "progressive hedging")
    for family, spread in (("T10", "SP1"), ("T10", "SP3"), ("R2", "SP1"), ("R3", "SP1")):
        for seed in (1, 2):
            problem = loaded_problem(generated(seed, "fleet", family=family, spread=spread), "fleet")
            own, hedged = fleet.solve_auto(problem, Limits(10)), fleet.solve_hedging(problem, Limits(60))
            assert not any(fleet.verify(problem, each.plan, each.objective) for each in (own, hedged))
            row(f"{family}{f' {spread}' * (family == 'T10')}, {seed}", _outcome(own), _against(hedged, own))
    results = [(fleet.solve_auto(problem, Limits(10)), best) for problem, best in falkenauer(data)]
    proven = sum(own.status == "optimal" and own.objective == best for own, best in results)
    row(
        "Falkenauer u120",
        f"{proven} of 20 optima proven, in at most {max(own.seconds for own, _ in results):.2f} s",
        "",
    )


def run_loading() -> None:
    header("profits", "auto, slowest of three capacities", "extensive form in HiGHS", "log-sum")
    for rule in ("uncorrelated", "correlated", "proportional"):
        problems = [
            loaded_problem(generated(1, "loading", items=1000, profits=rule, capacity_share=share), "loading")
            for share in (0.1, 0.5, 0.9)
        ]
        own, problem = max(
            ((loading.solve_auto(each, Limits()), each) for each in problems), key=lambda pair: pair[0].seconds
        )
        rough = loading.solve_logsum(problem, Limits(), loading.Logit(problem.variation.min(), problem.variation.max()))
        row(rule, _outcome(own), _against(loading.solve_extensive(problem, Limits(60)), own), _against(rough, own))


def run_tour() -> None:
    tour.warm_up()
    header(
        "200 stops, 3 paths, 100 scenarios", "auto", "progressive hedging, 60 s", "auto, each direction its own speeds"
    )
    for spread in ("D1", "D2", "D3", "D4"):
        same, directed = (draw_problem((200, 3, 100), spread, "morning", flag, 1)[0] for flag in (False, True))
        own = tour.solve_auto(same, Limits(30))
        row(
            spread,
            _outcome(own),
            _against(tour.solve_hedging(same, Limits(60)), own),
            _outcome(tour.solve_auto(directed, Limits(30))),
        )
    points = np.random.default_rng(1).uniform(0, 14, (2000, 2))
    large = tour.Problem(np.linalg.norm(points[:, None] - points, axis=2)[None, None], np.ones((1, 2000)), np.ones(1))
    row("2,000 stops, one path", f"{_outcome(tour.solve_auto(large, Limits(60)))}", "", "")
