"""The method `auto`: branch-and-Benders-cut over the open sites."""

import math

import numpy as np

from solvers.core.arrays import Flags, Floats
from solvers.core.limits import Limits
from solvers.core.master import Cuts, Master
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.core.threads import ScenarioPool
from solvers.core.tree import Tree
from solvers.location.network import build_network
from solvers.location.problem import Plan, Problem, Settings
from solvers.location.recourse import ScenarioCuts, Scenarios

# More groups give stronger cuts but a slower master LP.
GROUPS = 3


def solve_auto(
    problem: Problem, settings: Settings, limits: Limits, observer: Observer[Plan] | None = None
) -> Result[Plan]:
    monitor = Monitor(limits, observer)
    network = build_network(problem, settings)
    scenarios = Scenarios(network, ScenarioPool(problem.scenario_count, limits.threads, network.cost.size))
    if np.isinf(scenarios.floors).any() or (network.lower > network.upper).any():
        monitor.raise_bound(math.inf)
    else:
        SiteSearch(scenarios, problem.probability, monitor).run()
    return monitor.result()


class SiteSearch:
    """Joins the scenario kernels to the tree."""

    def __init__(self, scenarios: Scenarios, probability: Floats, monitor: Monitor[Plan]) -> None:
        self._scenarios = scenarios
        self._network = network = scenarios.network
        self._probability = probability
        self._monitor = monitor
        count = min(GROUPS, len(probability))
        groups = np.arange(len(probability)) * count // len(probability)
        self._weights = (groups == np.arange(count)[:, None]) * probability
        floors = self._weights @ scenarios.floors
        self._master = Master(network.fixed_cost, floors, floors.sum() + np.median(network.fixed_cost))
        for weights, limit in network.requirements:
            self._master.require(weights, limit)

    @property
    def cutoff(self) -> float:
        return self._monitor.cutoff(self._monitor.objective)

    def run(self) -> None:
        tree = Tree(self._master, self, self._network.fixed_cost, self._monitor)
        tree.search(self._network.lower, self._network.upper)

    def estimate(self, point: Floats, is_candidate: Flags) -> Cuts:
        return self._combine(self._scenarios.estimate(point, is_candidate))

    def evaluate(self, choice: Flags) -> float:
        if not self._network.allows(choice):
            return math.inf
        totals, cuts = self._scenarios.solve(choice)
        for scenario in np.flatnonzero(np.isinf(totals))[:10]:
            self._master.require(cuts.savings[scenario], cuts.constants[scenario])
        if np.isinf(totals).any():
            return math.inf
        self._master.add_cuts(self._combine(cuts))
        total = float(self._network.fixed_cost @ choice + self._probability @ totals)
        self._monitor.offer_plan(total, lambda: self._scenarios.plan(choice))
        return total

    def round(self, point: Floats) -> Flags:
        """Open sources in order of their share: as many as the point has, then until demand fits."""
        network = self._network
        choice = network.lower > 0
        for source in np.argsort(-point, kind="stable"):
            if choice.sum() >= round(point.sum()) and network.allows(choice):
                break
            choice[source] = network.upper[source] > 0
        return choice

    def _combine(self, cuts: ScenarioCuts) -> Cuts:
        return Cuts(self._weights @ cuts.constants, self._weights @ cuts.savings)
