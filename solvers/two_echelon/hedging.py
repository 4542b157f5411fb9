"""The paper's progressive hedging. Our search solves its scenario problems and its restricted ones."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.hedging.costs import ScaledCosts
from solvers.core.hedging.engine import Candidate, Hedging, Step, hedge
from solvers.core.hedging.populations import Populations, Strategy
from solvers.core.limits import Limits
from solvers.core.monitor import Monitor, Observer
from solvers.core.result import Result
from solvers.core.threads import in_parallel
from solvers.two_echelon.diagnosis import find_obstacles
from solvers.two_echelon.problem import Design, Plan, Problem
from solvers.two_echelon.search import Search
from solvers.two_echelon.trials import HOT, Workshop

ALTERNATIVES = 5


@dataclass(frozen=True)
class HedgingOptions:
    strategy: Strategy = "clustering"
    iterations: int = 60
    rate: float = 1.1


def solve_hedging(
    problem: Problem, limits: Limits, observer: Observer[Plan] | None = None, options: HedgingOptions | None = None
) -> Result[Plan]:
    monitor, options = Monitor(limits, observer), options or HedgingOptions()
    if find_obstacles(problem):
        monitor.raise_bound(np.inf)
        return monitor.result()
    model = _Model(problem, monitor)
    upper = np.append(problem.may_open, problem.is_allowed).astype(float)
    state = Hedging.start(
        problem.probability, np.append(problem.must_open, 0 * problem.is_allowed).astype(float), upper
    )
    # Every customer has one site of each kind, so a constant on the allocation costs changes no choice.
    typical, allocation = (
        model.workshop.data.typical_cost,
        np.where(problem.is_allowed, problem.expected_allocation_cost, 0.0),
    )
    costs = ScaledCosts(np.append(np.maximum(problem.fixed_cost, typical), allocation + typical), options.rate)
    steps: list[Step] = [Populations(options.strategy, model), model.solve_restricted, costs]
    monitor.messages.append(hedge(state, model.solve_scenario, steps, options.iterations, monitor))
    return monitor.result()


class _Model:
    """A first stage is a vector: which sites are open, and then which serve each customer."""

    def __init__(self, problem: Problem, monitor: Monitor[Plan]) -> None:
        self._problem, self._monitor, self.workshop = problem, monitor, Workshop(problem, monitor)
        self._costs: dict[bytes, Floats] = {}
        self._restrictions: set[bytes] = set()
        centred = problem.demand - problem.probability @ problem.demand
        self._is_opposed = (centred.T * problem.probability) @ centred < 0

    def solve_scenario(self, scenario: int, state: Hedging, limits: Limits) -> list[Candidate]:
        own = self._problem.with_scenarios(np.array([scenario]), np.ones(1))
        sites, allocation = self._split(state.extra[scenario])
        fixed = np.maximum(own.fixed_cost + sites, 0.0)
        priced = replace(own, fixed_cost=fixed, allocation_cost=own.allocation_cost + allocation - allocation.min())
        search = Search(priced, Monitor(replace(limits, seed=limits.seed + state.iteration)))
        search.begin()
        search.run_round(1.0)
        candidates = []
        for trial in search.siting.ranked()[:ALTERNATIVES]:
            values = np.append(trial.design.is_open, trial.design.allocation).astype(float)
            candidates.append(Candidate(values, float(trial.state.cost[0]) + self._first_stage(trial.design)))
        return candidates

    def solve_restricted(self, state: Hedging) -> None:
        """With what all scenarios agree on fixed. The same restriction is solved only once."""
        lower, upper = state.agreed_bounds()
        if (key := lower.tobytes() + upper.tobytes()) not in self._restrictions:
            self._restrictions.add(key)
            restricted = replace(self._problem.allowing(self._split(upper)[1] > 0), must_open=self._split(lower)[0] > 0)
            search = Search(restricted, self._monitor)
            search.begin()
            search.run_round(3.0)

    def distances(self, stages: Floats) -> Floats:
        """(41): in each customer's satellite, and in how many there have demand that moves against its own."""
        satellites = np.array([self._design(stage).satellite for stage in stages])
        opposed = np.array([((own[:, None] == own) & self._is_opposed).sum(axis=1) for own in satellites])
        return np.asarray(sum((each[:, None] != each).mean(axis=2) for each in (satellites, opposed)) / 2)

    def similarities(self, stages: Floats) -> Floats:
        """(47)"""
        satellites = np.array([self._design(stage).satellite for stage in stages])
        sites = stages[:, self._problem.satellites]
        return np.asarray(sum((each[:, None] == each).mean(axis=2) for each in (satellites, sites)))

    def costs(self, stages: Floats) -> Floats:
        designs = [self._design(stage) for stage in stages]
        keys = [design.allocation.tobytes() for design in designs]
        new = {key: design for key, design in zip(keys, designs, strict=True) if key not in self._costs}
        self._costs.update(zip(new, in_parallel(self._cost, new.values(), self._monitor.limits.threads), strict=True))
        return np.array([self._costs[key] for key in keys])

    def _cost(self, design: Design) -> Floats:
        trial = self.workshop.polish(self.workshop.route(design, 0), 4 * self._problem.customer_count, HOT, 0)
        return np.asarray(trial.state.cost + self._first_stage(design))

    def _first_stage(self, design: Design) -> float:
        return float(
            self._problem.fixed_cost @ design.is_open + self.workshop.data.allocation_cost[design.allocation].sum()
        )

    def _design(self, stage: Floats) -> Design:
        problem, allocation = self._problem, self._split(stage)[1]
        satellite, centre = (kind[allocation[:, kind].argmax(axis=1)] for kind in (problem.satellites, problem.centres))
        return Design.of(problem, satellite, centre)

    def _split(self, vector: Floats) -> tuple[Floats, Floats]:
        sites = self._problem.site_count
        return vector[:sites], vector[sites:].reshape(-1, sites)
