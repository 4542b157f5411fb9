"""The stops of one scenario that share their depots, and PyVRP's search on them."""

import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import LocalSearch, PerturbationManager, compute_neighbours

from solvers.core.limits import Limits
from solvers.routing.diagnosis import nearest_depots
from solvers.routing.problem import ANY_DEPOT, Orders, Problem, Route
from solvers.routing.scaling import Scaled, scale_task
from solvers.routing.timetable import day_cost

# We always hold feasible routes, so its advice that none may exist is wrong.
warnings.filterwarnings("ignore", category=PenaltyBoundWarning)

# A depot, and positions among the task's stops.
Tour = tuple[int, list[int]]


@dataclass
class Task:
    problem: Problem
    scenario: int
    stops: Orders
    tours: list[Tour] = field(init=False)
    cost: float = field(init=False)

    def __post_init__(self) -> None:
        """It starts with a van for each stop."""
        depots = nearest_depots(self.problem, self.scenario, self.stops).tolist()
        self.tours = [(depot, [stop]) for stop, depot in enumerate(depots)]
        self.cost = self.cost_of(self.tours)

    def routes(self, tours: list[Tour]) -> tuple[Route, ...]:
        customers, amounts = self.stops.customer.tolist(), self.stops.amount.tolist()
        return tuple(
            Route(depot, tuple(customers[at] for at in own), tuple(amounts[at] for at in own)) for depot, own in tours
        )

    def cost_of(self, tours: list[Tour]) -> float:
        return day_cost(self.problem, self.scenario, self.routes(tours))

    def search(
        self,
        limits: Limits,
        patience: int,
        start: list[Tour] | None,
        on_best: Callable[[list[Tour]], None] | None = None,
        **caps: float,
    ) -> list[Tour] | None:
        """The best tours that keep every limit, if any. It stops after `patience` iterations without better."""
        scaled = scale_task(self.problem, self.scenario, self.stops, **caps)
        data, random = scaled.data, pyvrp.RandomNumberGenerator(limits.seed % 2**32)
        local_search = LocalSearch(data, random, compute_neighbours(data), PerturbationManager())
        for operator in pyvrp.SolveParams().operators:
            if operator.supports(data):
                local_search.add_operator(operator(data))
        # PyVRP's own first penalties suit only data of the size of its benchmarks.
        sizes = [*scaled.penalties[0], *scaled.penalties[1:]]
        penalties = pyvrp.PenaltyManager(
            scaled.penalties, pyvrp.PenaltyParams(min_penalty=min(sizes) / 1e3, max_penalty=max(sizes) * 1e3)
        )
        if start is None:
            first = local_search(
                pyvrp.Solution.make_random(data, random), penalties.max_cost_evaluator(), exhaustive=True
            )
        else:
            first = pyvrp.Solution(
                data, [pyvrp.Route(data, own, int(scaled.depots.searchsorted(depot))) for depot, own in start]
            )
        watch = _Watch(scaled, limits, patience, on_best)
        options = pyvrp.IteratedLocalSearchParams(callbacks=watch)
        best = (
            pyvrp.IteratedLocalSearch(data, penalties, local_search, first, options)
            .run(watch, collect_stats=False)
            .best
        )
        return _tours(scaled, best) if best.is_feasible() else None


class _Watch(pyvrp.IteratedLocalSearchCallbacks):
    """Both the stopping criterion and the listener."""

    def __init__(
        self, scaled: Scaled, limits: Limits, patience: int, on_best: Callable[[list[Tour]], None] | None
    ) -> None:
        self._scaled, self._limits, self._patience, self._on_best = scaled, limits, patience, on_best
        self._started = self._reported = time.perf_counter()
        self._idle = 0

    def __call__(self, best_cost: float) -> bool:
        self._idle += 1
        return (
            self._idle >= self._patience
            or time.perf_counter() - self._started >= self._limits.seconds
            or self._limits.cancelled()
        )

    def on_best(self, best: pyvrp.Solution) -> None:
        self._idle = 0
        if self._on_best and best.is_feasible() and time.perf_counter() > self._reported + 1:
            self._on_best(_tours(self._scaled, best))
            self._reported = time.perf_counter()


def _tours(scaled: Scaled, solution: pyvrp.Solution) -> list[Tour]:
    return [
        (int(scaled.depots[route.start_depot()]), [each.idx for each in route if each.is_client()])
        for route in solution.routes()
    ]


def split_into_tasks(problem: Problem) -> list[list[Task]]:
    """By scenario. Depots are apart unless a customer may have any, and scenarios that are alike share their tasks."""
    known: dict[bytes, Task] = {}
    by_scenario = []
    for scenario, stops in enumerate(problem.stops):
        is_apart = (stops.depot != ANY_DEPOT).all()
        tasks = []
        for part in [stops.only(stops.depot == depot) for depot in np.unique(stops.depot)] if is_apart else [stops]:
            key = b"".join(
                each.tobytes()
                for each in (part.customer, part.depot, part.amount, problem.traffic[scenario, part.customer])
            )
            tasks.append(known.get(key) or known.setdefault(key, Task(problem, scenario, part)))
        by_scenario.append(tasks)
    return by_scenario


def patience_for(task: Task) -> int:
    """Iterations without a better plan, after which more are seldom of use."""
    count = len(task.stops)
    return math.ceil(min(20 * count**2, 600 * count))
