"""The heuristic: rounds of growing effort, each over sites, then allocations, then routes."""

import itertools

import numpy as np

from solvers.core.monitor import Monitor
from solvers.core.reduction import reduce_scenarios
from solvers.core.threads import in_parallel
from solvers.two_echelon.costing import cost_plan
from solvers.two_echelon.problem import Design, Plan, Problem
from solvers.two_echelon.siting import Siting
from solvers.two_echelon.trials import HOT, WARM, Trial, Workshop

# Sites are chosen on this many scenarios that stand for the rest.
SKETCH_SCENARIOS = 3
FINALISTS = 8
GROWTH = 3
# The search has stalled when so many rounds in a row gain less than this share.
IDLE_ROUNDS, SMALL_GAIN = 3, 1e-4


class Search:
    def __init__(self, problem: Problem, monitor: Monitor[Plan]) -> None:
        self.problem, self.monitor, self.workshop = problem, monitor, Workshop(problem, monitor)
        self._threads, self._keys = monitor.limits.threads, itertools.count(10**6)
        self._is_sketched = len(problem.probability) > SKETCH_SCENARIOS
        self.siting = Siting(Workshop(_sketch(problem), monitor) if self._is_sketched else self.workshop, self._threads)
        self.best: Trial | None = None

    def begin(self) -> None:
        """A first plan, with every site at hand."""
        first = self.siting.workshop.rebuild(None, self.problem.may_open, self.problem.customer_count, 0)
        self.siting.add(first)
        self.consider(first.design, 0)

    def run(self) -> None:
        """Until time is up, the plan is proven, or the search stalls."""
        monitor, effort, idle = self.monitor, 1.0, 0
        while not (monitor.must_stop or monitor.is_proven):
            started, before = monitor.seconds, monitor.objective
            self.run_round(effort)
            has_gained = monitor.objective < before * (1 - SMALL_GAIN) or np.isinf(monitor.objective)
            idle = 0 if has_gained else idle + 1
            if idle >= IDLE_ROUNDS and effort >= GROWTH**3:
                return
            # The last round must end cold, so it takes the time that one and a bit would.
            rounds_left = 0.92 * monitor.seconds_left / max(monitor.seconds - started, 1e-3)
            effort *= GROWTH if rounds_left > 2 * GROWTH else rounds_left
            if effort < 0.3:
                return

    def run_round(self, effort: float) -> None:
        """Effort is roughly the moves for each customer in the trial of a set of sites."""
        siting, monitor = self.siting, self.monitor
        sweeps = int(effort * (self.problem.customer_count + 20)) + 1
        deadline = monitor.seconds + 0.4 * monitor.seconds_left
        start, short = siting.ranked()[0], int(sweeps / effort**0.5)
        seen: dict[bytes, Trial] = {}
        # More effort goes half into longer trials, and half into more descents.
        for descent in range(int(effort**0.5) or 1):
            own = siting.shaken(start, short) if descent else start
            for trial in siting.explore(own, short, lambda: monitor.must_stop or monitor.seconds > deadline):
                seen[trial.sites] = min(trial, seen.get(trial.sites, trial), key=lambda each: each.cost)
        others = sorted((trial for trial in seen.values() if trial.sites != start.sites), key=lambda trial: trial.cost)
        siting.race([start, *others[: FINALISTS - 1]], 3 * sweeps)
        leaders = siting.ranked()[:2]
        if self._is_sketched:
            starts = [self.workshop.route(trial.design, next(self._keys)) for trial in leaders]
            starts = [self.workshop.polish(trial, sweeps, WARM, next(self._keys), self._threads) for trial in starts]
            tasks = [
                (trial, next(self._keys))
                for trial in sorted([*starts, self.best or starts[0]], key=lambda trial: trial.cost)[:2]
            ]
            leaders = in_parallel(
                lambda task: self.workshop.improve(task[0], 3 * sweeps, WARM, task[1]), tasks, self._threads
            )
        self._offer(min(leaders, key=lambda trial: trial.cost))
        assert self.best
        self._offer(self.workshop.polish(self.best, 8 * sweeps, HOT, next(self._keys), self._threads))

    def consider(self, design: Design, moves: int) -> Trial:
        """Route an allocation in all scenarios."""
        key = next(self._keys)
        trial = self.workshop.polish(self.workshop.route(design, key), moves, HOT, key, self._threads)
        self._offer(trial)
        return trial

    def _offer(self, trial: Trial) -> None:
        if self.best is None or trial.cost < self.best.cost:
            self.best = trial
        if self.best is trial or np.isinf(self.monitor.objective):
            plan = self.workshop.plan(trial)
            self.monitor.offer_plan(cost_plan(self.problem, plan).objective, lambda: plan)


def _sketch(problem: Problem) -> Problem:
    """Where all must be carried, the busiest scenario is always among those kept."""
    totals = problem.demand.sum(axis=1)
    demand = np.column_stack([problem.demand, totals]) / max(problem.demand.mean(), 1e-300)
    features = np.column_stack([demand, problem.van_traffic / max(problem.van_traffic.mean(), 1e-300)])
    kept, probability = reduce_scenarios(features, problem.probability, SKETCH_SCENARIOS)
    if problem.outsourcing_cost is None and totals.argmax() not in kept:
        kept[totals[kept].argmax()] = totals.argmax()
    return problem.with_scenarios(kept, probability)
