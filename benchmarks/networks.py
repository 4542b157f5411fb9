"""The transshipment and service-network models, beside their peers and the published figures."""

import statistics

import numpy as np

from benchmarks.common import generated, header, loaded_problem, row
from solvers import service_network, transshipment
from solvers.core.highs import solve_program
from solvers.core.indicators import compute_indicators
from solvers.core.limits import Limits
from solvers.core.programs import ProgramBuilder
from solvers.transshipment.analyses import TwoStages

SIZES = [(2, 15, 10, 7), (2, 20, 10, 31), (3, 20, 12, 7), (3, 30, 12, 31), (3, 40, 20, 7), (5, 40, 17, 7)]
SECONDS = 120
VARIANTS = {"both": {}, "utility": {"vary_capacity": False}, "capacity": {"vary_utility": False}}
VARIANTS["both, by hub"] = {"utility_by_hub": True}
# Table 1 of Giusti, Manerba and Tadei: VSS, LUSS, LUDS and EVPI in per cent, for each variant.
PUBLISHED = {
    (2, 15, 10, 7): [(8.59, 8.59, 0.64, 23.82), (0.04, 0.04, 0.04, 9.32), (5.23, 5.23, 0.08, 8.54)],
    (3, 20, 12, 7): [(8.98, 8.98, 1.37, 25.76), (1.40, 1.40, 1.40, 12.06), (5.98, 5.98, 0.43, 11.12)],
}


def _hubs(sizes: tuple[int, ...], **settings: bool) -> transshipment.Problem:
    named = dict(zip(("origins", "customers", "sites", "periods"), sizes, strict=True))
    return loaded_problem(generated(1, "transshipment", **named, **settings), "transshipment")


def run_transshipment() -> None:
    transshipment.warm_up()
    header("origins-customers-hubs-periods", "auto's profit", "proven gap", "PH-LUDS", "HiGHS")
    gaps = []
    for sizes in SIZES:
        problem = _hubs(sizes)
        own, hedged = (
            transshipment.solve_auto(problem, Limits(SECONDS)),
            transshipment.solve_hedging(problem, Limits(SECONDS), variant="ph-luds"),
        )
        assert not any(transshipment.verify(problem, each.plan, each.objective) for each in (own, hedged))
        gaps.append(own.gap)
        peers = [
            f"{profit / own.objective - 1:+.2%}" if profit else "no plan"
            for profit in (hedged.objective, _highs_profit(problem))
        ]
        row(
            "-".join(map(str, sizes)),
            f"{own.objective:,.0f}",
            f"{own.gap:.2%}",
            f"{peers[0]} in {hedged.seconds:.0f} s",
            peers[1],
        )
    row("mean", "", f"{statistics.mean(gaps):.2%}", "", "")


def _highs_profit(problem: transshipment.Problem) -> float | None:
    """On the form with flows summed over the periods, given as arrays so that all the time is HiGHS's."""
    builder, (days, hubs, periods) = ProgramBuilder(), problem.loss.shape
    opened = builder.add_columns(problem.fixed_cost, is_integer=True)
    booked = builder.add_columns(problem.period_cost, is_integer=True).reshape(hubs, periods)
    rows = builder.add_rows(-np.inf, np.zeros(booked.shape)).reshape(booked.shape)
    builder.set(rows, booked, 1.0)
    builder.set(rows, opened[:, None], -1.0)
    chance = problem.probability[:, None]
    flows = np.array(
        [
            builder.add_columns(chance * cost, upper=np.inf).reshape(days, -1)
            for cost in (-problem.utility, problem.external_cost)
        ]
    )
    for amounts, ends in ((problem.supply, problem.origin), (problem.demand, problem.customer)):
        builder.set(builder.add_rows(*[np.tile(amounts, days)] * 2).reshape(days, -1)[:, ends], flows, 1.0)
    for own, room in ((flows[0], problem.working), (flows, problem.capacity[:, None])):
        rows = builder.add_rows(-np.inf, np.zeros(days * hubs)).reshape(days, hubs)
        builder.set(rows[:, problem.hub], own, 1.0)
        builder.set(rows[:, :, None], booked, -room)
    values = solve_program(program := builder.build(), Limits(SECONDS)).values
    return None if values is None else -float(program.cost @ values)


def run_indicators() -> None:
    transshipment.warm_up()
    header("size", "uncertain", *(f"{name}, ours (paper's)" for name in ("VSS", "LUSS", "LUDS", "EVPI")))
    for sizes, published in PUBLISHED.items():
        for (name, settings), theirs in zip(VARIANTS.items(), [*published, published[0]], strict=True):
            problem = _hubs(sizes, **settings)
            result = transshipment.solve_auto(problem, Limits(15, gap=0.005))
            figures = compute_indicators(TwoStages(problem), result, Limits(45, gap=0.005)).figures
            ours = [100 * figures[key].value / result.objective for key in ("vss", "luss", "luds", "evpi")]
            row(
                "-".join(map(str, sizes)),
                name,
                *(f"{own:.1f} ({other:.1f})" for own, other in zip(ours, theirs, strict=True)),
            )


def run_service_network() -> None:
    header("shipments", "auto, 30 scenarios", "auto, 1,000 scenarios", "PHM-D, 30 scenarios", "ratio")
    for shipments in (15, 20, 25, 50):
        few, many = (
            loaded_problem(generated(1, "service-network", shipments=shipments, scenarios=count), "service-network")
            for count in (30, 1000)
        )
        results = [
            [service_network.solve_auto(problem, Limits(seed=seed)) for seed in range(3)] for problem in (few, many)
        ]
        assert all(result.status == "optimal" for own in results for result in own)
        seconds, longer = (statistics.median(result.seconds for result in own) for own in results)
        hedged = service_network.solve_hedging(few, Limits(max(15 * seconds, 60)))
        is_capped = "Time ran out" in hedged.messages[0]
        found = f"{hedged.objective / results[0][0].objective - 1:+.2%}" if hedged.objective else "no plan"
        peer = f"{found}, {'stopped after' if is_capped else 'in'} {hedged.seconds:.0f} s"
        row(
            shipments,
            f"{seconds:.2f} s",
            f"{longer / seconds:.2f} times as long",
            peer,
            f"{'over ' * is_capped}{hedged.seconds / seconds:.0f} times faster",
        )
